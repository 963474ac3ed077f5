import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cuesOf } from '../../../src/features/containers/rules/detection/cues.js';
import { detectValue } from '../../../src/features/containers/rules/detection/detect.js';
import { matchAlertName } from '../../../src/features/containers/rules/detection/match.js';
import { ALERT_NAMES, NAMED_ALERTS } from '../../../src/features/containers/rules/detection/patterns/alerts.js';
import { inMs } from '../../../src/features/containers/rules/detection/patterns/durations.js';
import {
  FAULT_NAMES,
  HARMLESS_ENTRIES,
  HARMLESS_LINES,
  HARMLESS_PHRASES,
} from '../../../src/features/containers/rules/detection/patterns/harmless.js';
import { PATTERN_GROUPS } from '../../../src/features/containers/rules/detection/patterns/index.js';
import { anyOf, type Wording } from '../../../src/features/containers/rules/detection/patterns/pattern.js';
import { Shortlist } from '../../../src/features/containers/rules/detection/shortlist.js';
import { NEAR_MISSES, OBJECTS } from './wordings.js';

const PATTERNS = PATTERN_GROUPS.flatMap((group) =>
  group.patterns.map((pattern) => ({ ...pattern, class: group.class })),
);
const CASES = PATTERNS.flatMap((pattern) =>
  pattern.wordings.map((row) => [pattern.class, pattern.name, row.example, row] as const),
);
const EXCEPTIONS = [...new Set(PATTERNS.flatMap(({ unless }) => (Array.isArray(unless) ? unless : [])))];
const HARMLESS = [...HARMLESS_ENTRIES, ...HARMLESS_LINES, ...HARMLESS_PHRASES.flat(), ...FAULT_NAMES];

const asRead = (entry: string) => entry.toLowerCase().replace(/ +/g, ' ').replace(/^ /gm, '');
const expectToFit = (row: Wording) => expect(asRead(row.example)).toMatch(anyOf([row]));

describe('the table of patterns', () => {
  it.each(CASES)('finds %s by %s in %j', (faultClass, rule, entry, row) => {
    expectToFit(row);
    expect(detectValue(entry)).toMatchObject([{ class: faultClass, rule }]);
  });

  it.each(EXCEPTIONS)('makes an exception for $example', (row) => {
    const patterns = PATTERNS.filter(({ unless }) => Array.isArray(unless) && unless.includes(row));
    expectToFit(row);
    expect(asRead(row.example)).toMatch(anyOf(patterns.flatMap(({ wordings }) => wordings)));
    expect(detectValue(row.example)).toEqual([]);
  });

  it.each(HARMLESS)('sees no harm in $example', (row) => {
    expectToFit(row);
    expect(detectValue(row.example)).toEqual([]);
  });

  it.each(ALERT_NAMES.flatMap((names) => names.wordings.map((row) => ({ ...row, class: names.class }))))(
    'finds $class in the alert $example',
    (row) => {
      expectToFit(row);
      expect(matchAlertName(row.example)?.class).toBe(row.class);
    },
  );

  it.each(NAMED_ALERTS)('finds the name of an alert in $example', (row) => {
    expectToFit(row);
    expect(detectValue(row.example)).toMatchObject([{ rule: 'alert-name' }]);
  });

  it('has a case for every rule', () => {
    const rules = PATTERN_GROUPS.flatMap((group) => group.patterns.map(({ name }) => `${group.class} ${name}`));
    expect([...new Set(CASES.map(([faultClass, rule]) => `${faultClass} ${rule}`))].sort()).toEqual(rules.sort());
  });

  it.each(NEAR_MISSES)('leaves alone: %s', (entry) => expect(detectValue(entry)).toEqual([]));

  it('tells a clean-up from an image that is named after one', () => {
    const images = ['shop/tag-pruner:9', 'deleter:9'];
    for (const image of images) expect(detectValue(`No such image: ${image}`)).toMatchObject([{ class: 'image_pull' }]);
    expect(detectValue('Removing shop/cart:9: No such image')).toEqual([]);
  });

  it.each(OBJECTS)('finds %s in %j', (faultClass, object) => {
    expect(detectValue(object)[0]?.class ?? null).toBe(faultClass);
  });

  it.each([
    ['high_latency', 'LedgerCommitDurationHigh'],
    ['replica_mismatch', 'CartRolloutStuck (2 active)'],
    ['node_not_ready', '[FIRING:1] prod WorkerNodeDown'],
    ['crash_loop', 'The alert CartCrashLoop fired at noon'],
  ])('finds %s in the name of the alert %s', (faultClass, entry) => {
    expect(detectValue(entry)).toMatchObject([{ class: faultClass, rule: 'alert-name' }]);
  });

  it.each([
    ['1h2m3.5s', 3_723_500],
    ['1,250ms', 1250],
    ['2,5 seconds', 2500],
    ['3 minutes', 180_000],
  ])('reads the duration %s', (duration, ms) => expect(inMs(duration)).toBe(ms));
});

describe('a shortlist', () => {
  it.each([
    [/pods? evicted/, [' evicted']],
    [/(?:killed|died) (?:now)?/, ['killed', 'died']],
    [/(?!healthy)\d+ (?:slow)?/, undefined],
    [/failed|\d+/, undefined],
    [/failed/i, undefined],
  ])('takes the cues of %s to be %j', (expression, cues) => expect(cuesOf(expression)).toEqual(cues));

  it('keeps every row that matches, in order', () => {
    const word = fc.constantFrom('abc', 'bca', 'aab', 'c', 'a\\.b');
    const quantifier = fc.constantFrom('', '', '?', '*', '+', '{0,2}', '{2}', '+?');
    const atom = fc.oneof(
      word,
      fc.constantFrom('[a|)]', '.', '\\w'),
      fc.tuple(word, word).map(([one, other]) => `(?:${one}|${other})`),
    );
    const part = fc.oneof(
      fc.tuple(atom, quantifier).map((pair) => pair.join('')),
      fc.constantFrom('|', '(?!abc)', '(?<=bca)', '\\b'),
    );
    const expression = fc.array(part, { minLength: 1, maxLength: 4 }).map((parts) => new RegExp(parts.join('')));
    const text = fc.array(fc.constantFrom('abc', 'bca', 'aab', 'ab', 'c', 'a.b', ' ')).map((parts) => parts.join(''));
    fc.assert(
      fc.property(fc.array(expression), text, (rows, given) => {
        const matches = (row) => row.test(given);
        expect(new Shortlist(rows, (row) => row).for(given).filter(matches)).toEqual(rows.filter(matches));
      }),
      { numRuns: 1000 },
    );
  });
});
