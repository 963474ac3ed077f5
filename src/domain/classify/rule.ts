import type { Action, Category, Severity } from '../words.js';
import type { Evidence } from './evidence.js';
import type { MailReply } from './status.js';
import { CATEGORY_DEFAULTS } from './verdict.js';
import { hasWording, type Wording } from './wording.js';

/** An entry of the tables in rules/. Every condition that it names must hold. Its wordings match `plainWords`. */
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
  /** Services put these words around faults of every kind, so the rest of the error has a say. */
  general?: true;
  alreadyExists?: true;
  /** The call that this one repeats may yet succeed. */
  mayHaveActed?: true;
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

export function actionOf({ category, action }: Pick<Rule, 'category' | 'action'>): Action {
  return action ?? CATEGORY_DEFAULTS[category].action;
}

/** Whether the rule reads nothing but the status. */
export function isBareStatus({ text, codes, header, mailReply, faultsField }: Rule): boolean {
  return !(text ?? codes ?? header ?? mailReply ?? faultsField);
}
