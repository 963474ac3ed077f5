import { ownMessage } from '../classify/own-message.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { anyOf, pattern } from '../patterns.js';
import { documentOf } from './document.js';
import type { Sent } from './echo.js';
import { type Role, roleOf } from './roles.js';
import { alternatives, anyWord, complains, plain, toneOf } from './words.js';

const MAX_DEPTH = 5;
const MAX_MEMBERS = 2_000;
const MAX_SENTENCE_CHARS = 600;

const MONEY_MOVED = 'charged captured debited credited paid transferred settled refunded';
const EFFECT = alternatives(`${MONEY_MOVED} processed created inserted imported saved stored written committed applied
  sent delivered posted booked placed executed completed succeeded`);

const TALLY_OF = '(?:is|was|num|total|amount|payment|card|[a-z]+s)';
const TALLIED = `(?:${EFFECT}|accepted|successful|successes|success(?= count))`;

/** `charged`, `rows_inserted`, `successCount`. */
const A_TALLY = pattern({
  text: `^(?:${TALLY_OF} )?${TALLIED}(?: (?:count|amount|[a-z]+s))?$`,
  example: 'rows inserted',
});
/** A larger number under such a name is a time. */
const MAX_TALLY = 100_000_000;
const MOVED = new RegExp(`^(?:${alternatives(MONEY_MOVED)})$`, 'i');
const WENT_IN = new RegExp(`^(?:${EFFECT}|success|ok|20[01])$`, 'i');
/** These hold the request, an allowance, or what was there before. */
const OF_OTHER_WORK = /^(?:payload|body|values?)$|existing|current|usage|quota|[lL]imit/;
const TELLS: readonly Role[] = ['message', 'resultMessage', 'detail', 'prose', 'error', 'wrapper', 'state'];

const CLAUSE_END = /[.,;:!](?:\s|$)|\s-\s|\b(?:but|however|although|though|before|then|and)\b/i;
/** Further into a message, these words are as often a field's name or one of its choices. */
const OPENS_WITH_DONE = new RegExp(`\\w (?:${EFFECT})(?: ok)?$`);
const SAYS_DONE = new RegExp(
  alternatives(`\\b(?:was|were|been|successfully)_(?:${EFFECT})$ \\b(?:${EFFECT})_successfully \\bsuccessfully_(?:${EFFECT})\\b
    \\b(?:payment|card|customer|funds|amount)_(?:was_|were_|has_been_)?(?:charged|captured|debited|taken|made|went_through)\\b
    ^(?:${EFFECT})_[1-9] ^[1-9]\\d*_(?:\\w+_)?(?:${EFFECT})$`),
);
/** A condition, a rule, or a state that the call found. */
const NO_REPORT = anyWord(
  'already previously is are be being if when once until unless after since only you_(?:have_)?sent that 0 zero one_of',
);
const AFTER_PAYING =
  /\bafter (?:charging|capturing|debiting|(?:\w+ ){1,2}(?:was|had been) (?:charged|captured|debited))\b/;
const SOME_OF = anyOf([
  {
    text: /\bafter (?:[a-z]+ing )?[1-9]\d* (?:out )?of \d+ (?!attempts|tries|retries)/,
    example: 'stopped after sending 3 of 5 messages',
  },
  {
    text: String.raw`\b([1-9]\d*) (?:out )?of (?!\1 )\d+ (?:\w+ ){0,2}(?:${EFFECT})\b(?<!not \w+)`,
    example: '3 of 5 rows imported',
  },
]);

/** Whether a refusal also shows that some of the work was done: by a flag, a count, an entry's result or in words. */
export function showsWorkDone(body: Json | undefined, sent?: Sent): boolean {
  const document = documentOf(body);
  if (document.kind === 'text') return saysDone(document.text, sent);
  if (document.kind !== 'data') return false;
  // Beside "already paid", a flag or a state tells of an earlier call.
  const isRepeat = /already|duplicate/i.test(ownMessage(document.data) ?? '');
  let membersLeft = MAX_MEMBERS;

  const inNode = (node: Json, depth: number, inError: boolean, isEntry = false): boolean => {
    if (depth > MAX_DEPTH || membersLeft-- < 0) return false;
    if (Array.isArray(node)) return node.some((entry) => inNode(entry, depth + 1, inError, true));
    if (!isObject(node)) return typeof node === 'string' && inError && saysDone(node, sent);
    // A record quoted by an error is the one that stood in the way.
    if (inError && isRecord(node)) return false;
    return Object.entries(node).some(([name, value]) => {
      if (membersLeft-- < 0) return false;
      const role = roleOf(name);
      if (role === 'aside' || OF_OTHER_WORK.test(name) || (name === 'sent' && 'limit' in node)) return false;
      const isTally = A_TALLY.test(plain(name));
      if (Array.isArray(value) && isTally && !inError) return value.some(isMade);
      if (Array.isArray(value) || isObject(value)) return inNode(value, depth + 1, inError || role === 'error');
      if (sent?.has(name, value)) return false;
      const text = String(value);
      if (isTally) return text === 'true' ? !isRepeat : Number(text) > 0 && Number(text) < MAX_TALLY;
      if (!inError && role === 'success') return isEntry && text === 'true';
      if (!inError && role === 'state' && (isEntry ? WENT_IN : MOVED).test(text)) return isEntry || !isRepeat;
      return TELLS.includes(role) && saysDone(text, sent);
    });
  };
  return inNode(document.data, 0, false);
}

function isRecord(object: JsonObject): boolean {
  return 'id' in object && ('status' in object || 'object' in object) && !('message' in object || 'detail' in object);
}

/** Under a field's name, a list may hold the complaints about that field. */
function isMade(entry: Json): boolean {
  return typeof entry !== 'string' || !entry.includes(' ');
}

/** "Payment captured but the receipt failed", "Stopped after 40 of 50 rows". */
export function saysDone(sentence: string, sent?: Sent): boolean {
  const text = sentence.slice(0, MAX_SENTENCE_CHARS);
  const said = sent?.unquoted(text) ?? text;
  if (!said.includes(' ')) return false;
  const words = plain(said);
  if (SOME_OF.test(words) || (AFTER_PAYING.test(words) && !words.includes('cannot'))) return true;
  const clauses = said.split(CLAUSE_END).map(plain).filter(Boolean);
  // Alone, "Invoice paid" is as likely the reason for the refusal.
  return clauses.some(
    (clause, at) =>
      (SAYS_DONE.test(clause) || (at === 0 && clauses.length > 1 && OPENS_WITH_DONE.test(clause))) &&
      !NO_REPORT.test(clause) &&
      !complains(toneOf(clause)),
  );
}
