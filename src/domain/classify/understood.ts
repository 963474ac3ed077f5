import type { Evidence } from './evidence.js';
import { hasRival } from './gist/gist.js';
import { READINGS, reads } from './gist/readings.js';
import { actionOf, isBareStatus, type Rule } from './rule.js';
import { RULES } from './rules/index.js';
import { STOCK_WORDS } from './stock-words.js';
import { hasWording, inOrder, oneOf, plainWords } from './wording.js';

const OTHER_SCRIPT = /[\u0370-\u1dff\u3040-\u9fff\uac00-\ud7af]{2}/;
const FOREIGN_WORD = inOrder(
  /\b/,
  oneOf(`der, das, ist, nicht, wurde, kann, fur, bitte, les, est, pas, une, pour, avec, los, las, una, por, para, que,
    nao, foi, esta, della, essere, het, niet, een, voor, nie, jest, inte, ikke, icin, bir, tidak, khong`),
  /\b/,
);

const EXCEPTION_CLASS = /^\S{1,120}(?: \S{1,40}){0,2} (?:error|exception)$/;

/** A gateway's page is the same whatever went wrong. */
const GATEWAY_STATUS = /^(?:50[234]|52\d)$/;

/** Whether the rule has read the error's own words or code, and has not merely matched beside text that it cannot read. */
export function isUnderstood(rule: Rule, evidence: Evidence): boolean {
  if (rule.guess) return false;
  if (rule.codes?.some((code) => evidence.codes.has(code))) return true;
  const isRead = (text: string): boolean => rule.text !== undefined && hasWording(text, rule.text);
  const agrees = (text: string): boolean => !isStock(text) && bearsOut(rule, text);
  const sentences = evidence.sentences();
  // The rule's words may be a wrapper around the cause, as in "fetch failed: …".
  const unread = sentences.flatMap((sentence) => sentence.split(': ')).filter((clause) => !isRead(clause));

  const foreign = unread.filter(isForeign);
  const readsCode = (): boolean => !rule.general && [...evidence.codes].some((code) => isRead(plainWords(code)));
  if (foreign.length > 0 && !foreign.some(agrees) && !readsCode()) return false;
  if (rule.category === 'validation' && evidence.faultsField()) return true;
  if (hasRival(evidence, rule, rule.general ? sentences : sentences.filter((each) => !isRead(each)))) return false;
  if (!isBareStatus(rule) && !rule.general) return true;
  if (evidence.isPage && GATEWAY_STATUS.test(String(evidence.status))) return true;
  return !unread.some(saysSomething) || sentences.some(agrees);
}

function isForeign(clause: string): boolean {
  return OTHER_SCRIPT.test(clause) || FOREIGN_WORD.test(clause);
}

/** The words beyond those that a client writes for any status. An id or a host's name is no word. */
function ownWords(sentence: string): string[] {
  return sentence.split(/[\s:,()[\]{}]+/).filter((word) => /^\p{L}{3,}$/u.test(word) && !STOCK_WORDS.has(word));
}

function isStock(sentence: string): boolean {
  return ownWords(sentence).length === 0;
}

function saysSomething(sentence: string): boolean {
  if (EXCEPTION_CLASS.test(sentence)) return false;
  return (sentence.includes(' ') && !isStock(sentence)) || OTHER_SCRIPT.test(sentence);
}

/** Whether some wording or reading of the sentence leads to the same action, for the same kind of reason. */
function bearsOut(rule: Rule, sentence: string): boolean {
  const action = actionOf(rule);
  const isAlike = (other: Pick<Rule, 'category' | 'action'>): boolean =>
    actionOf(other) === action && (action === 'retry' || other.category === rule.category);
  return (
    RULES.some((other) => other.text && !other.guess && isAlike(other) && hasWording(sentence, other.text)) ||
    READINGS.some((reading) => isAlike(reading) && reads(reading, sentence))
  );
}
