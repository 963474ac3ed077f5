import { ALERT_NAMES, BARE_ALERT, NAMED_ALERTS } from './patterns/alerts.js';
import { HARMLESS_ENTRIES, HARMLESS_LINES, HARMLESS_PHRASES } from './patterns/harmless.js';
import { PATTERN_GROUPS } from './patterns/index.js';
import { anyOf, type Pattern } from './patterns/pattern.js';
import { Shortlist } from './shortlist.js';
import type { FaultClass, OperatorPattern } from './symptom.js';

export interface Match {
  /** Null where an operator's pattern has silenced the entry. */
  class: FaultClass | null;
  rule: string;
}

/** A pattern with its wordings joined, since one search is cheaper than many. */
interface Rule extends Pick<Pattern, 'name' | 'when'> {
  class: FaultClass;
  text: RegExp;
  unless?: RegExp;
}

/** Of a longer entry the two ends are read: a trace names its error first, or last. */
const MOST_CHARS = 16_384;
/** A pattern's figures are compared in this many places of one entry. */
const MOST_PLACES = 100;
const UNEVEN_SPACE = /[^ -~]| {2}/;
const ALERT_CUE = /al(?:ert|arm)|firing|^[a-z0-9]{10,80}(?: \(|$)/;
const ALERT_RULES = ALERT_NAMES.map((names) => ({ class: names.class, text: anyOf(names.wordings, '') }));
const NAMED_ALERT = anyOf(NAMED_ALERTS, '');
const RULES = new Shortlist(
  PATTERN_GROUPS.flatMap((group) => group.patterns.map((pattern) => ruleOf(group.class, pattern))),
  (rule) => rule.text,
);
const HARMLESS_LINE = anyOf(HARMLESS_LINES, '');
const PHRASES = new Shortlist(
  HARMLESS_PHRASES.map((wordings) => anyOf(wordings, 'g')),
  (phrase) => phrase,
);
/** The patterns' expressions again, with the global flag. */
const EVERYWHERE = new Map<RegExp, RegExp>();
// biome-ignore lint/suspicious/noControlCharactersInRegex: colour codes start with an escape
const COLOURS = /\x1b\[[\d;]*[a-z]/gi;

export function withoutColours(text: string): string {
  return text.includes('\x1b') ? text.replace(COLOURS, '') : text;
}

/** What one entry's words say, by the operator's patterns and then by the built-in ones. */
export function matchText(entry: string, own: readonly OperatorPattern[]): Match | undefined {
  const ends = entry.length > MOST_CHARS ? `${entry.slice(0, MOST_CHARS / 2)}\n${entry.slice(-MOST_CHARS / 2)}` : entry;
  const lower = withoutColours(ends).toLowerCase();
  return matchOwn(lower, own) ?? matchBuiltIn(lower);
}

export function matchOwn(lower: string, own: readonly OperatorPattern[]): Match | undefined {
  if (own.length === 0) return undefined;
  const occurs = (phrase: string): boolean => lower.includes(phrase);
  const found = own.find(
    ({ contains, matches, unless }) =>
      (contains?.some(occurs) ?? true) && (matches?.test(lower) ?? true) && !unless?.some(occurs),
  );
  return found && { class: found.class, rule: found.name };
}

export function matchAlertName(name: string): Match | undefined {
  const squashed = name.toLowerCase().replace(/[^a-z]/g, '');
  const found = ALERT_RULES.find(({ text }) => text.test(squashed));
  return found && { class: found.class, rule: 'alert-name' };
}

function ruleOf(faultClass: FaultClass, { name, wordings, unless, when }: Pattern): Rule {
  return {
    class: faultClass,
    name,
    text: anyOf(wordings),
    unless: Array.isArray(unless) ? anyOf(unless) : unless,
    when,
  };
}

function matchBuiltIn(lower: string): Match | undefined {
  const whole = UNEVEN_SPACE.test(lower) ? lower.split('\n').map(evenlySpaced).join('\n') : lower.trim();
  // Most lines match nothing, and taking the harmless parts out costs more than finding that.
  const rules = RULES.for(whole);
  const first = firstMatch(rules, whole, whole);
  if (!first || HARMLESS_ENTRIES.some(({ text }) => text.test(whole))) return undefined;
  const reports = (whole.includes('\n') ? whole.split('\n') : [whole]).filter(isReport).join('\n');
  if (!reports) return undefined;
  const rest = PHRASES.for(reports).reduce(without, reports);
  return rest === whole ? first : firstMatch(rules, rest, whole);
}

function evenlySpaced(line: string): string {
  return line.replace(/\s{2,}|[^\S ]/g, ' ').trim();
}

function isReport(line: string): boolean {
  return !HARMLESS_LINE.test(line);
}

function without(text: string, phrase: RegExp): string {
  // A search that finds nothing is much cheaper than a replacement that does.
  return text.search(phrase) < 0 ? text : text.replace(phrase, '~');
}

function holds(rule: Rule, text: string, whole: string): boolean {
  if (!rule.text.test(text) || rule.unless?.test(whole)) return false;
  return !rule.when || occurrences(rule.text, text).some(rule.when);
}

function matchAlertIn(text: string): Match | undefined {
  const names = (NAMED_ALERT.exec(text) ?? BARE_ALERT.exec(text))?.slice(1).find(Boolean);
  return names?.split(' ').map(matchAlertName).find(Boolean);
}

function firstMatch(rules: Rule[], text: string, whole: string): Match | undefined {
  const named = ALERT_CUE.test(text) && matchAlertIn(text);
  if (named) return named;
  const found = rules.find((rule) => holds(rule, text, whole));
  return found && { class: found.class, rule: found.name };
}

/** In a table the row that is wrong may come after many that are right. */
function occurrences(pattern: RegExp, text: string): RegExpExecArray[] {
  const everywhere = EVERYWHERE.get(pattern) ?? new RegExp(pattern, `${pattern.flags}g`);
  EVERYWHERE.set(pattern, everywhere);
  const found: RegExpExecArray[] = [];
  everywhere.lastIndex = 0;
  for (let match = everywhere.exec(text); match && found.length < MOST_PLACES; match = everywhere.exec(text))
    found.push(match);
  return found;
}
