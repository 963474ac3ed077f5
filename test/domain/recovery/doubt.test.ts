import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  afterEvent,
  canVerify,
  type Doubt,
  type DoubtEvent,
  keyToVerify,
  mayBeOwnWork,
  type Route,
  repeatRisk,
} from '../../../src/domain/recovery/doubt.js';

const HOUR = 3_600_000;
const KEYED: Route = { origin: 'https://a.test', address: 'a', keyHeader: 'k', idempotency: 'key', keyLifetime: HOUR };
const after = (...events: DoubtEvent[]) => events.reduce<Doubt>(afterEvent, {});
const call = (more: object = {}): DoubtEvent => ({ kind: 'outcome_unknown', at: 0, key: 'one', route: KEYED, ...more });
const risk = ({ mark }: Doubt, route: Partial<Route> = {}, now = 1, key = 'one') =>
  repeatRisk(mark, { route: { ...KEYED, ...route }, timeout: 1000 }, key, now);

test.each([
  ['nothing has changed', {}, {}, undefined],
  ['the target has moved', {}, { address: 'b' }, 'another address'],
  ['the header has changed', {}, { keyHeader: 'x' }, 'another header'],
  ['keys have been added', { idempotency: 'none' }, {}, 'another idempotency setting'],
  ['it has been declared safe', { idempotency: 'none' }, { idempotency: 'safe' }, 'another idempotency setting'],
  ['it is no longer safe', { idempotency: 'safe' }, { idempotency: 'none' }, 'does not recognise'],
  ['a safe target has moved', { idempotency: 'safe' }, { idempotency: 'safe', address: 'b' }, 'another address'],
  ['keys were kept for less long', { keyLifetime: 1 }, {}, 'no longer keeps'],
  ['keys are kept for less long', {}, { keyLifetime: 1 }, 'no longer keeps'],
] as const)('a repeat needs the guarantee of then and of now: %s', (_, then, now, reason) => {
  expect(risk(after(call({ route: { ...KEYED, ...then } })), now)).toEqual(reason && expect.stringContaining(reason));
});

test('a mark dates from its oldest call, and keeps a key only if all calls had it', () => {
  expect(risk(after(call(), call({ at: HOUR })), {}, HOUR)).toContain('no longer keeps');
  expect(risk(after(call(), call({ key: 'two' })), {}, 1, 'two')).toContain('not known');
});

test('an acceptance covers one repeat, and lapses when the item is handed back', () => {
  const none = { idempotency: 'none' } as const;
  const accepted = [call(), { kind: 'risk_accepted' } as const];
  expect(risk(after(...accepted), none)).toBeUndefined();
  expect(risk(after(...accepted, call()), none)).toBeDefined();
  expect(risk(after(...accepted, { kind: 'handed_back' }), none)).toBeDefined();
});

test('an unclear reply is never repeated unasked, and a partial one is not settled by finding it', () => {
  const safe = { ...KEYED, idempotency: 'safe' } as const;
  const [unclear, partial] = ['unclear', 'partial'].map((reply) => after(call({ route: safe, reply })));
  expect([risk(unclear, safe), risk(partial, safe)]).toEqual([expect.any(String), expect.any(String)]);
  expect([unclear, partial].map(({ mark }) => mark && canVerify(mark, safe))).toEqual([true, false]);
  expect(mayBeOwnWork(partial, safe)).toBe(false);
});

test('a verify request says nothing of a call that went elsewhere, or with another payload', () => {
  const verifies = ({ mark }: Doubt, route = KEYED) => mark && canVerify(mark, route);
  expect(verifies(after(call()))).toBe(true);
  expect(verifies(after(call()), { ...KEYED, address: 'b' })).toBe(false);
  expect(verifies(after(call(), { kind: 'edited' }))).toBe(false);
  expect(verifies(after(call(), { kind: 'risk_accepted' }, call({ key: 'two' })))).toBe(false);
  expect(keyToVerify(after(call()).mark, { ...KEYED, keyHeader: 'x' })).toBeUndefined();
});

test('nothing but evidence clears a mark', () => {
  const kinds = ['key_shared', 'repaired', 'edited', 'verify_unsure', 'risk_accepted', 'handed_back'] as const;
  const events = fc.constantFrom(...kinds.map((kind) => ({ kind })), call({ key: 'two' }), {
    kind: 'route_known',
    route: KEYED,
  });
  fc.assert(fc.property(fc.array(events), (more) => after(call(), ...(more as DoubtEvent[])).mark !== undefined));
  expect([after(call(), { kind: 'resolved' }).mark, after(call(), { kind: 'verify_not_found' }).mark]).toEqual([
    undefined,
    undefined,
  ]);
});
