import fc from 'fast-check';
import { expect, test } from 'vitest';
import { backoffMs } from '../../../src/domain/recovery/backoff.js';
import type { Item } from '../../../src/domain/recovery/item.js';
import { keyFor } from '../../../src/domain/recovery/keys.js';
import { plan, planPatch, type Situation } from '../../../src/domain/recovery/policy.js';
import { beginSaga, finishStep, turnBack } from '../../../src/domain/recovery/saga.js';
import { ACTIONS, CATEGORIES, MODES } from '../../../src/domain/words.js';

const NOW = 1e12;
const DAY = 86_400_000;
const STEPS = ['reserve', 'charge', 'ship'].map((name) => ({ name, target: name, undo: `undo-${name}` }));
const SAGA = beginSaga({ name: 'order', completed: [{ step: 'reserve' }] }, STEPS);
const OFFER = { steps: [], author: 'rules' as const, reusable: true, remember: true, payload: '"repaired"' };
const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined });
const itemWith = (progress: object) =>
  ({ id: 'f_1', error: { message: 'No' }, details: { idempotencyKey: 'own' }, progress }) as Item;

const situations = fc.record({
  item: fc
    .record({
      attempts: fc.nat(4),
      failedAt: fc.constant(NOW),
      mark: maybe(
        fc.record({
          since: fc.constantFrom(NOW, NOW - 2 * DAY),
          key: maybe(fc.constantFrom('own', 'other')),
          unverifiable: fc.boolean(),
        }),
      ),
      stuck: maybe(fc.constant('Stuck.')),
      saga: maybe(fc.constant(SAGA)),
    })
    .map(itemWith),
  verdict: fc.record({
    category: fc.constantFrom(...CATEGORIES),
    action: fc.constantFrom(...ACTIONS),
    settled: fc.boolean(),
    retryAfterMs: fc.option(fc.nat(DAY)),
  }),
  settings: fc.record({
    mode: fc.constantFrom(...MODES),
    retry: fc.constant({ maxAttempts: 3, baseDelay: 1000, maxDelay: 8000 }),
    disabled: fc.constant({}),
  }),
  target: maybe(
    fc.record({
      route: fc.record({ idempotency: fc.constantFrom('key', 'safe', 'none'), keyLifetime: fc.constant(DAY) }),
      timeout: fc.constant(30_000),
      verify: maybe(fc.constant({ delay: 0 })),
      oauth2: maybe(fc.constant({})),
      fallback: maybe(fc.constant('spare')),
    }),
  ),
  undoesUnasked: fc.boolean(),
  canConsult: fc.boolean(),
  now: fc.constant(NOW),
  jitter: fc.double({ min: 0, max: 1, noNaN: true }),
}) as unknown as fc.Arbitrary<Situation>;

const always = (check: (situation: Situation) => void) =>
  fc.assert(fc.property(situations, check), { seed: 3, numRuns: 5000 });

test('nothing automatic gets round a marked call', () =>
  always((situation) => {
    const { mark } = situation.item.progress;
    const { idempotency } = situation.target?.route ?? {};
    if (!mark) return;
    const isProtected = idempotency === 'safe' || (idempotency === 'key' && mark.key === 'own' && mark.since === NOW);
    expect(['fall_back', 'undo', ...(isProtected ? [] : ['deliver', 'refresh'])]).not.toContain(plan(situation).kind);
    if (situation.target && idempotency !== 'safe') expect(planPatch(situation, OFFER, []).kind).not.toBe('patch');
  }));

test('only auto mode acts unasked, and shadow mode does not even verify', () =>
  always((situation) => {
    const { mode } = situation.settings;
    if (mode === 'auto') return;
    const acts = ['deliver', 'refresh', 'patch', 'undo', ...(mode === 'shadow' ? ['verify'] : [])];
    for (const { kind } of [plan(situation), planPatch(situation, OFFER, [])]) expect(acts).not.toContain(kind);
  }));

test('a retry is within the cap, and never sooner than the target asked', () =>
  always((situation) => {
    const next = plan(situation);
    if (next.kind !== 'deliver') return;
    expect(situation.item.progress.attempts).toBeLessThan(3);
    if (situation.verdict.action === 'retry')
      expect(next.notBefore).toBeGreaterThanOrEqual(NOW + (situation.verdict.retryAfterMs ?? 0));
  }));

test.each([
  [0, null, 0, 1000],
  [3, null, 0, 8000],
  [3, null, 1, 4000],
  [900, null, 0, 60_000],
  [0, 90_000, 0, 90_000],
  [0, 90_000, 1, 91_000],
])('after %i attempts, asked to wait %s, with jitter %i, the backoff is %i ms', (attempts, asked, jitter, expected) => {
  expect(backoffMs({ maxAttempts: 8, baseDelay: 1000, maxDelay: 60_000 }, attempts, asked, jitter)).toBe(expected);
});

test('each step, each undo and each repaired payload has a key of its own', () => {
  const shipping = finishStep(SAGA, {});
  const items = [SAGA, shipping, turnBack(shipping), finishStep(turnBack(shipping), {})].map((saga) =>
    itemWith({ saga }),
  );
  const keys = items.flatMap((item) => [keyFor(item), keyFor(item, '1'), keyFor(item, '2')]);
  expect(keys[0]).toBe('own');
  expect(new Set(keys).size).toBe(keys.length);
});
