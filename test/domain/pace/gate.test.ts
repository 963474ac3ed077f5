import fc from 'fast-check';
import { expect, test } from 'vitest';
import { admit, type CallOutcome, type Limits, newGate, release } from '../../../src/domain/pace/gate.js';

const LIMITS: Limits = {
  gate: 'g',
  target: 't',
  rates: [],
  concurrency: 8,
  timeoutMs: 1000,
  breaker: { failures: 5, cooldown: 3000 },
};
const ACCEPTED: CallOutcome = { kind: 'answered', exhaustedForMs: null };
const TICK_MS = 10;

/** Drains a backlog through the gate on a made-up clock, and returns every call. */
function drain(items: number, limits: Limits, answer: (now: number) => CallOutcome, latencyMs = 30) {
  const gate = newGate();
  const waiting = new Map(Array.from({ length: items }, (_, item) => [String(item), 0]));
  const calls: { holder: string; at: number; outcome: CallOutcome }[] = [];
  let underWay: typeof calls = [];
  for (let now = 1e12; waiting.size + underWay.length > 0; now += TICK_MS) {
    for (const { holder, outcome } of underWay.filter(({ at }) => at + latencyMs <= now)) {
      release(gate, limits, holder, outcome, now);
      if (outcome.kind !== 'answered') waiting.set(holder, now);
    }
    underWay = underWay.filter(({ at }) => at + latencyMs > now);
    for (const [holder, askAt] of [...waiting].slice(0, 2 * limits.concurrency)) {
      const admission = askAt <= now && admit(gate, limits, holder, now);
      if (!admission) continue;
      if (admission.kind !== 'go') waiting.set(holder, now + (admission.kind === 'wait' ? admission.ms : 100));
      else if (waiting.delete(holder)) underWay.push(calls[calls.push({ holder, at: now, outcome: answer(now) }) - 1]);
    }
    expect(underWay.length).toBeLessThanOrEqual(limits.concurrency);
  }
  return calls;
}

function fixedWindow(requests: number, perMs: number, saysWhen: boolean) {
  const counts = new Map<number, number>();
  return (now: number): CallOutcome => {
    const window = Math.floor(now / perMs);
    counts.set(window, (counts.get(window) ?? 0) + 1);
    if (Number(counts.get(window)) <= requests) return ACCEPTED;
    return { kind: 'throttled', retryAfterMs: saysWhen ? Math.ceil(((window + 1) * perMs - now) / 1000) * 1000 : null };
  };
}

test('no window ever holds more calls than any of its limits', () => {
  const rate = fc.record({ requests: fc.integer({ min: 2, max: 12 }), per: fc.constantFrom(500, 1000, 3000, 61_000) });
  const property = fc.property(
    fc.array(rate, { minLength: 1, maxLength: 2 }),
    fc.integer({ min: 1, max: 8 }),
    (rates, concurrency) => {
      const times = drain(14, { ...LIMITS, rates, concurrency }, () => ACCEPTED).map(({ at }) => at);
      for (const { requests, per } of rates) {
        for (let index = requests; index < times.length; index++)
          expect(times[index] - times[index - requests]).toBeGreaterThanOrEqual(per);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test.each([
  ['a configured limit', [{ requests: 4, per: 1000 }], fixedWindow(4, 1000, true), 1.15, 1.05],
  ['a limit that it has to find', [], fixedWindow(4, 1000, true), 1.5, 1.25],
  ['a limit that comes with no Retry-After', [], fixedWindow(4, 1000, false), 1.5, 1.25],
  ['a limit that allows bursts', [], fixedWindow(40, 10_000, true), 1.5, 1.25],
])('a backlog drains close to %s', (_, rates, api, timeFactor, callFactor) => {
  const calls = drain(200, { ...LIMITS, rates }, api);
  expect(Number(calls.at(-1)?.at) - calls[0].at).toBeLessThanOrEqual(timeFactor * 50_000);
  expect(calls.length).toBeLessThanOrEqual(callFactor * 200);
});

test('an outage gets one probe per cooldown, and the backlog is then released gradually', () => {
  const endsAt = 1e12 + 30_000;
  const calls = drain(40, LIMITS, (now) => (now < endsAt ? { kind: 'down', retryAfterMs: null } : ACCEPTED));
  const probes = calls.filter(({ at }) => at > 1e12 + 1000 && at < endsAt).map(({ at }) => at);
  for (let index = 1; index < probes.length; index++)
    expect(probes[index] - probes[index - 1]).toBeGreaterThanOrEqual(3000);
  const [probe, first, second] = calls.filter(({ at }) => at >= endsAt).map(({ at }) => at);
  expect(probes.length).toBeGreaterThan(5);
  expect(Math.min(first - probe, second - first)).toBeGreaterThanOrEqual(30);
});

test("a dead worker's slot is given to another once its lease ends", () => {
  const [gate, limits] = [newGate(), { ...LIMITS, concurrency: 1 }];
  expect([
    admit(gate, limits, 'dead', 0).kind,
    admit(gate, limits, 'next', 1000).kind,
    admit(gate, limits, 'next', 60_000).kind,
  ]).toEqual(['go', 'closed', 'go']);
});

test('targets that share a quota share its concurrency', () => {
  const gate = newGate();
  const ask = (target: string, holder: string) => admit(gate, { ...LIMITS, target, concurrency: 2 }, holder, 0).kind;
  expect([ask('a', '1'), ask('b', '2'), ask('b', '3'), ask('a', '4')]).toEqual(['go', 'go', 'closed', 'closed']);
});
