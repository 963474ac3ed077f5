import { describe, expect, it } from 'vitest';
import { classify } from '../../../src/domain/classify/classify.js';
import { evidenceOf } from '../../../src/domain/classify/evidence.js';
import { matches, type Rule, type Wording } from '../../../src/domain/classify/rule.js';
import { RULES } from '../../../src/domain/classify/rules/index.js';
import { MAY_HAVE_ACTED, UNREADABLE_ANSWER } from '../../../src/domain/classify/rules/outcomes.js';
import { DURING_HANDSHAKE } from '../../../src/domain/classify/rules/transport.js';
import type { FailureError } from '../../../src/domain/failure.js';

const errorOf = ({ example }: Wording): FailureError => (typeof example === 'string' ? { message: example } : example);
const wordsOf = (wording: Wording): string => evidenceOf(errorOf(wording)).words;

/** Each row once, with every rule that has it in that column. */
function rowsOf(column: 'text' | 'also' | 'unless'): (Wording & { rules: Rule[] })[] {
  return [...new Set(RULES.flatMap((rule) => rule[column] ?? []))].map((wording) => ({
    ...wording,
    rules: RULES.filter((rule) => rule[column]?.includes(wording)),
  }));
}

describe('the example beside a wording', () => {
  it.each([...rowsOf('text'), ...rowsOf('also')])('is decided by its rule: $pattern', (row) => {
    expect(wordsOf(row)).toMatch(row.pattern);
    expect(row.rules.some((rule) => matches(rule, evidenceOf(errorOf(row))))).toBe(true);
    const expected = row.outrankedBy ? [row.outrankedBy] : row.rules.map(({ id }) => id);
    expect(classify(errorOf(row), { now: 0 }).rule).toBeOneOf(expected);
  });

  it.each(rowsOf('unless'))('is an exception to its rule: $pattern', (row) => {
    const evidence = evidenceOf(errorOf(row));
    expect(evidence.words).toMatch(row.pattern);
    expect(row.rules.some((rule) => matches({ ...rule, unless: undefined }, evidence))).toBe(true);
    expect(row.rules.filter((rule) => matches(rule, evidence))).toEqual([]);
  });

  it.each([
    ...MAY_HAVE_ACTED.map((row) => ({ ...row, around: { status: 400 }, outcome: 'unknown' })),
    ...UNREADABLE_ANSWER.map((row) => ({ ...row, around: { code: 'invalid_value' }, outcome: 'unknown' })),
    ...DURING_HANDSHAKE.map((row) => ({ ...row, around: { code: 'ECONNRESET' }, outcome: 'not_performed' })),
  ])('turns the outcome to $outcome: $pattern', (row) => {
    expect(wordsOf(row)).toMatch(row.pattern);
    expect(classify({ message: 'Failed', ...row.around }, { now: 0 }).outcome).not.toBe(row.outcome);
    expect(classify({ ...errorOf(row), ...row.around }, { now: 0 }).outcome).toBe(row.outcome);
  });
});
