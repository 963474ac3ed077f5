import type { Json, JsonObject } from '../json/value.js';
import type { Records } from './finding.js';
import type { Role } from './roles.js';
import type { Reader } from './signs.js';
import { anyWord, plain, toneOf } from './words.js';

const MAX_WORD_CHARS = 40;

const REFUSED = /^(?:refused|declined?|rejected|denied|rjct|not ?auth(?:ed|ori[sz]ed)|not approved)$/;
/** Under these, a word of refusal is a label or a rule, and no verdict. */
const A_LABEL = /name|label|subject|title|tag|topic|category|content|text|policy|default|rule|filter|^on[_A-Z]/i;
const LATEST = /^last (?:event|status|state|result)$/;
const APPROVAL = /^(?:is )?(?:approved|authori[sz]ed|charged)$/;

const NEEDS_PAYER =
  anyWord(`(?:requires?|needs?|awaiting|pending)_(?:\\w+_)?(?:action|method|source|confirmation|authentication|3_?ds\\w*|otp|pin)
  (?:action|authentication|challenge|redirect|3_?ds\\w*|otp|pin)_(?:required|needed) (?:redirect|challenge|identify)_shopper send_(?:otp|pin)`);
const UNDONE = anyWord('cancell?ed canc void(?:ed)? reversed returned expired abandoned aborted');
const UNDER_WAY =
  anyWord(`pending processing progress transit waiting awaiting new open draft active initiated initiali[sz]ed issued unpaid
  due sale settled settling settlement capture authori[sz]ation auth charged refunded credited debited transferred executed
  booked cleared closed finished valid live requested reserved preauthori[sz]ed a`);

const OF_MONEY = /(?:^| )(?:amount|amt|currency)(?: |$)/;
const PAYMENT = '(?:payment|charge|refund|payout|transfer|transaction|txn)';
const OF_A_PAYMENT = new RegExp(`^(?:${PAYMENT} ?(?:id|ref|reference)|psp reference|auth(?:ori[sz]ation)? ?code)$`);
const A_PAYMENT = new RegExp(`^${PAYMENT}(?: intent)?$`);

interface Word {
  name: string;
  role: Role;
  value: Json;
  text: string;
}

/**
 * Whether an object that reports no error still shows that the thing did not go through: it was turned down, taken
 * back, or waits for the payer. None of this is certain, since the call may have asked for just that.
 */
export function fallsShort(object: JsonObject, reader: Reader, records: Records): boolean {
  const words = wordsOf(object, reader);
  const own = words.filter(({ name, value }) => !reader.sent.has(name, value));
  const states = own.filter(
    ({ role, text }) => (role === 'state' || role === 'resultCode') && /^\D+$|3 ?ds/.test(text),
  );
  const names = (): string[] => Object.keys(object).map(reader.plain);
  const isMoney = (): boolean => names().some((name) => OF_MONEY.test(name) || OF_A_PAYMENT.test(name));
  const isPayment = (): boolean =>
    names().some((name) => OF_MONEY.test(name)) &&
    (names().some((name) => OF_A_PAYMENT.test(name)) ||
      words.some(({ name, text }) => /^(?:object|entity|resource|type)$/i.test(name) && A_PAYMENT.test(text)));

  const isBadState = ({ role, text }: Word): boolean => {
    if (NEEDS_PAYER.test(text)) return isMoney() || role === 'resultCode';
    if (UNDONE.test(text))
      return (role === 'resultCode' || records === 'results' || isMoney()) && !reader.sent.asksToUndo(text);
    return isPayment() && /^[a-z ]+$/.test(text) && !UNDER_WAY.test(text) && toneOf(text) === 'neutral';
  };
  const isUnapproved = ({ name, text }: Word): boolean =>
    /^(?:0|false|n|no)$/.test(text) &&
    APPROVAL.test(reader.plain(name)) &&
    (isMoney() || words.every(({ role }) => role !== 'content')) &&
    !words.some(({ role, text: state }) => role === 'state' && UNDER_WAY.test(state));
  const isRefusal = ({ name, role, text }: Word): boolean =>
    REFUSED.test(text) && (role === 'aside' ? LATEST.test(reader.plain(name)) : !A_LABEL.test(name));
  return own.some(isRefusal) || own.some(isUnapproved) || states.some(isBadState);
}

function wordsOf(object: JsonObject, reader: Reader): Word[] {
  return Object.entries(object).flatMap(([name, value]) => {
    const isWord = typeof value === 'string' ? value.length <= MAX_WORD_CHARS : value === false || value === 0;
    if (!isWord) return [];
    const role = reader.roleOf(name);
    const isState = role === 'state' || role === 'resultCode';
    return {
      name,
      role,
      value,
      text: isState ? plain(String(value)) : String(value).toLowerCase().replaceAll('_', ' '),
    };
  });
}
