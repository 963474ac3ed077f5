import { anyOf } from '../patterns.js';

/** Errors put their reason where a secret could stand ("token: expired"). These tests tell the two apart. */

const REASON_WORDS = new Set(
  `a absent access an and are at auth authentication authorization bad based be big blank can cannot client context
  could credential credentials denied dial did disabled does empty error exceeded expected expired failed failure false
  field for forbidden format found get grant has have header in inactive incorrect insufficient invalid is jwt key long
  malformed may mismatch missing must needs nil no none not null of or permission post provided rejected request
  required revoked scheme scope short should signature small string the this timeout to token tokens too true unable
  unauthenticated unauthorized undefined unexpected unknown unsupported valid value was weak with wrong yes`.split(
    /\s+/,
  ),
);

const COMPLAINT = anyOf(
  [
    { text: /required/, example: 'is required' },
    { text: /invalid/, example: 'is invalid' },
    { text: /missing/, example: 'is missing' },
    { text: /expired/, example: 'has expired' },
    { text: /revoked/, example: 'was revoked' },
    { text: /incorrect/, example: 'is incorrect' },
    { text: /malformed/, example: 'is malformed' },
    { text: /must/, example: 'must have a digit' },
    { text: /should/, example: 'should have a digit' },
    { text: /too (?:short|long|weak|common|small|big)/, example: 'is too short' },
    { text: /(?:can(?:no|')t|may not) be/, example: 'cannot be blank' },
    { text: /(?:does not|doesn't|did not|do not) match/, example: 'does not match' },
    { text: /not (?:a )?(?:valid|allowed|found|provided|set)/, example: 'is not valid' },
    { text: /at (?:least|most)/, example: 'at least 8 characters' },
    { text: /already been/, example: 'has already been used' },
  ],
  { flags: 'i', before: String.raw`\b`, after: String.raw`\b` },
);
const LONGEST_COMPLAINT = 300;

/** `expired`, `invalid_grant` or `ECONNREFUSED`. */
export function isReasonWord(word: string): boolean {
  if (word.length > 40) return false;
  if (/^E(?:CONN[A-Z]+|TIMEDOUT|NOTFOUND|AI_AGAIN|ACCES|NOENT|PIPE|OF)$/.test(word)) return true;
  return word
    .toLowerCase()
    .split(/[_-]/)
    .every((part) => REASON_WORDS.has(part));
}

/** What a validator says about a field ("is too short"), as opposed to the field's value. */
export function isComplaint(text: string): boolean {
  if (text.length > LONGEST_COMPLAINT) return false;
  return text.includes(' ') ? COMPLAINT.test(text) : isReasonWord(text);
}
