import type { FailureError } from '../failure.js';
import type { Action, Category, Severity } from '../words.js';
import type { Evidence } from './evidence.js';
import type { MailReply } from './status.js';

/** One way in which errors say a thing. */
export interface Wording {
  /**
   * Matches `plainWords`, where `^` and `$` with the flag `m` mean the ends of one message or member. It may hold no
   * unbounded gap and no nested repeat, which keeps matching linear.
   */
  pattern: RegExp;
  /** An error, or just its message, that the pattern matches. A test checks it, and which rule decides it. */
  example: string | FailureError;
  /** The earlier rule that decides the example instead. */
  outrankedBy?: string;
}

/** An entry of the tables in rules/. Every condition that it names must hold. */
export interface Rule {
  id: string;
  category: Category;
  action?: Action;
  severity?: Severity;
  status?: readonly number[];
  mailReply?: MailReply;
  header?: readonly [name: string, value: RegExp];
  /** Any one of `codes` and `text` is enough. */
  codes?: readonly string[];
  text?: readonly Wording[];
  /** One of these must be there as well. */
  also?: readonly Wording[];
  /** None of these may be there. Each example is an error that the rule would take if the row were gone. */
  unless?: readonly Wording[];
  /** The error asks something of a field that a repair could give. */
  faultsField?: true;
  /** The evidence is thin, so the verdict is not settled. */
  guess?: true;
  alreadyExists?: true;
  /** The call that this one repeats may yet succeed. */
  mayHaveActed?: true;
}

/** One pattern written in parts, for a wording whose lists of words do not fit on a line. */
export function inOrder(...parts: RegExp[]): RegExp {
  return new RegExp(parts.map(({ source }) => `(?:${source})`).join(''));
}

export function matches(rule: Rule, evidence: Evidence): boolean {
  const { words } = evidence;
  if (rule.status && !rule.status.includes(evidence.status)) return false;
  if (rule.mailReply && rule.mailReply !== evidence.mailReply) return false;
  if (rule.header && !rule.header[1].test(evidence.headers[rule.header[0]] ?? '')) return false;
  const isNamed =
    (!rule.codes && !rule.text) ||
    rule.codes?.some((code) => evidence.codes.has(code)) ||
    (rule.text && hasWording(words, rule.text));
  if (!isNamed || (rule.also && !hasWording(words, rule.also))) return false;
  if (rule.unless && hasWording(words, rule.unless)) return false;
  return !rule.faultsField || evidence.faultsField();
}

const joined = new WeakMap<readonly Wording[], RegExp[]>();

export function hasWording(words: string, wordings: readonly Wording[]): boolean {
  let patterns = joined.get(wordings);
  if (!patterns) {
    patterns = join(wordings);
    joined.set(wordings, patterns);
  }
  return patterns.some((pattern) => pattern.test(words));
}

/** One pass over the text for all the rows that have the same flags is faster than one for each row. */
function join(wordings: readonly Wording[]): RegExp[] {
  const patterns = wordings.map(({ pattern }) => pattern);
  return [...new Set(patterns.map(({ flags }) => flags))].map((flags) => {
    const sources = patterns.filter((pattern) => pattern.flags === flags).map(({ source }) => source);
    return new RegExp(sources.join('|'), flags);
  });
}
