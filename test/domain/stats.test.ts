import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { countersOf } from '../../src/domain/stats/counters.js';
import { binOf, fineBinOf, quantile, RECOVERY_BOUNDS } from '../../src/domain/stats/histogram.js';
import { coarsened, periodOf } from '../../src/domain/stats/period.js';
import { spellSeconds } from '../../src/domain/stats/spell.js';
import { CANARY_SOURCE } from '../../src/domain/words.js';

const move = { kind: 'moved', source: 'crm', seconds: 4, unaided: true, person: false, unconfirmed: false };
const labels = (change, name) =>
  countersOf({ ...move, ...change }).flatMap((figure) => (figure.name === name ? figure.label : []));

describe("an item's outcome", () => {
  test.each([
    [{ status: 'recovered' }, ['healed']],
    [{ status: 'recovered', unconfirmed: true }, ['unconfirmed']],
    [{ status: 'awaiting_approval', person: true }, ['escalated']],
    [{ status: 'dead_lettered', person: true }, ['escalated']],
    [{ status: 'recovered', elsewhere: true }, ['unhealed']],
    [{ status: 'compensated' }, ['unhealed']],
    [{ status: 'recovered', unaided: false }, []],
    [{ status: 'recovered', source: CANARY_SOURCE }, []],
  ])('of %j is %j', (change, outcome) => expect(labels(change, 'outcome')).toEqual(outcome));

  test('gives no time to recover, and no credit to Claude, unless it is confirmed', () => {
    const unconfirmed = { status: 'recovered', unconfirmed: true, confidence: 0.95 };
    expect(labels(unconfirmed, 'recovery_bin')).toEqual([]);
    expect(labels(unconfirmed, 'confidence')).toEqual(['not_recovered']);
  });
});

describe('a histogram', () => {
  const bounds = [1, 2, 10];
  const binned = (values, name) => values.map((seconds) => ({ label: name(RECOVERY_BOUNDS, seconds), value: 1 }));
  const percentile = (values, share, older = []) =>
    quantile(RECOVERY_BOUNDS, binned([...values, ...older], binOf), binned(values, fineBinOf), share);

  test('puts a value on a bound into that bin', () => {
    expect([0, 2, 2.1, 11].map((seconds) => binOf(bounds, seconds))).toEqual(['1', '2', '10', '+Inf']);
  });

  test('gives percentiles that are within 5% of the truth, even once they are spelled out', () => {
    const SECONDS = { ms: 0.001, s: 1, min: 60, h: 3600, d: 86_400 };
    const anyTime = fc.double({ min: -4, max: 17, noNaN: true }).map(Math.exp);
    const nearBound = fc.constantFrom(...RECOVERY_BOUNDS.flatMap((bound) => [bound, bound * 0.999, bound * 1.0001]));
    const times = fc.array(fc.oneof(anyTime, nearBound), { minLength: 1, maxLength: 30 });
    fc.assert(
      fc.property(times, fc.constantFrom(50, 95), (values, percent) => {
        const truth = values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1];
        const [amount, unit] = spellSeconds(percentile(values, percent / 100)).split(' ');
        expect(Math.abs((Number(amount) * SECONDS[unit]) / truth - 1)).toBeLessThan(0.05);
      }),
    );
  });

  test('still counts what was stored before there were fine bins', () => {
    expect([percentile([0], 0.5, [61, 62]), percentile([], 0.5)]).toEqual([90, null]);
  });
});

describe('a period', () => {
  const now = Date.parse('2026-03-10T12:34:56Z');
  const hoursAgo = (hours) => now - hours * 3_600_000;

  test.each([
    [1, 'minute', '2026-03-10T11:34:00.000Z'],
    [7 * 24, 'hour', '2026-03-03T12:00:00.000Z'],
    [9 * 24, 'day', '2026-03-01T00:00:00.000Z'],
  ])('of %i hours goes by the %s, and includes the present', (hours, step, start) => {
    const { grain, since, until } = periodOf({ since: hoursAgo(hours) }, now);
    expect([grain.name, new Date(since).toISOString(), until > now]).toEqual([step, start, true]);
  });

  test('does not overlap the one before it', () => {
    expect(periodOf({ since: hoursAgo(48), until: hoursAgo(24) }, now).until).toBe(periodOf({}, now).since);
  });

  test('is counted in coarser steps where the finer are no longer kept', () => {
    expect(periodOf({ since: hoursAgo(100), until: hoursAgo(99) }, now).grain.name).toBe('hour');
  });

  test('is read in whole days and the hours around them, with no gap', () => {
    const parts = coarsened(periodOf({ since: hoursAgo(72) }, now));
    const hour = (time) => new Date(time).toISOString().slice(8, 13);
    expect(parts.map(({ grain, since, until }) => `${grain.name} ${hour(since)} ${hour(until)}`)).toEqual([
      'hour 07T12 08T00',
      'day 08T00 10T00',
      'hour 10T00 10T13',
    ]);
  });

  test('has a bounded number of steps, however early it starts', () => {
    const { grain, since, until } = periodOf({ since: Date.parse('0001-01-01') }, now);
    expect((until - since) / grain.ms).toBeLessThan(4000);
  });
});
