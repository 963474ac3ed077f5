import { describe, expect, it } from 'vitest';
import { classify } from '../../../src/domain/classify/classify.js';
import { evidenceOf } from '../../../src/domain/classify/evidence.js';
import { READINGS } from '../../../src/domain/classify/gist/readings.js';
import { VALUES, withoutValues } from '../../../src/domain/classify/masking.js';
import { matches, type Rule } from '../../../src/domain/classify/rule.js';
import { RULES } from '../../../src/domain/classify/rules/index.js';
import { MAY_HAVE_ACTED, STATEMENT_NOT_RUN, UNREADABLE_ANSWER } from '../../../src/domain/classify/rules/outcomes.js';
import { DURING_HANDSHAKE } from '../../../src/domain/classify/rules/transport.js';
import { MAIL_REPLIES, STATUS_IN_TEXT } from '../../../src/domain/classify/status.js';
import { BEFORE_A_WAIT, BEFORE_SECONDS } from '../../../src/domain/classify/wait-hints.js';
import type { Wording } from '../../../src/domain/classify/wording.js';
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

  it.each(STATEMENT_NOT_RUN)('shows that Postgres ran nothing, unless a 500 came with it: $example', (row) => {
    expect(classify(errorOf(row), { now: 0 }).outcome).toBe('not_performed');
    expect(classify({ ...errorOf(row), status: 500 }, { now: 0 }).outcome).toBe('unknown');
  });

  it.each(READINGS.flatMap(({ id, examples }) => examples.map((message) => ({ id, message }))))(
    'has the gist $id, which settles nothing: $message',
    ({ id, message }) => expect(classify({ message }, { now: 0 })).toMatchObject({ rule: id, settled: false }),
  );

  it.each(STATUS_IN_TEXT)('states the status 404: $example', (row) => {
    expect(row.example).toMatch(new RegExp(row.pattern, 'i'));
    expect(evidenceOf(errorOf(row)).status).toBe(404);
  });

  it.each(MAIL_REPLIES)('is a final reply of a mail server: $example', (row) => {
    expect(row.example).toMatch(row.pattern);
    expect(evidenceOf(errorOf(row)).mailReply).toBe('permanent');
  });

  it.each([...BEFORE_A_WAIT, ...BEFORE_SECONDS])('asks for a wait of 30 seconds: $example', (row) => {
    expect(row.example).toMatch(new RegExp(row.pattern, 'i'));
    expect(classify(errorOf(row), { now: 0 }).retryAfterMs).toBe(30_000);
  });

  it.each(VALUES)('loses its value: $example', ({ pattern, replacement, example, masked }) => {
    expect(example.replace(pattern, replacement)).toBe(masked);
    expect(withoutValues(example)).toBe(masked);
  });
});
