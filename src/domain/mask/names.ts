import { anyOf } from '../patterns.js';

/** A name is secret when it ends in one of these, however it is cased or separated: `x-api-key`, `dbPassword`. */
const SECRET_ENDINGS = [
  'pass(?:word|wd|phrase|code)s?(?:hash|digest|confirm|confirmation)?',
  'secrets?(?:value|string|keybase)?',
  'token',
  '(?:access|refresh|api|auth|bearer)tokens',
  '(?:api|access|secret|private|signing|encryption|license|licence|subscription|account|master|auth|app|' +
    'application|consumer|client|session|service|servicerole|shared|ssh|hmac|functions|admin|webhook)keys?',
  'authori[sz]ation',
  'credentials?',
  'cookies?',
  'bearer',
  'signature(?:256|v\\d)?',
  'connectionstring',
  'sessionid|sessid',
  'clientassertion|codeverifier',
  '(?:card|cc)(?:number|num|no)|creditcard',
  '(?:security|verification|recovery|backup|mfa|2fa|auth|authori[sz]ation)codes?',
  'cv[cv]2?',
  'socialsecuritynumber',
];
const SECRET_ENDING = new RegExp(`(?:${SECRET_ENDINGS.join('|')})\\d?$`);

/** Too short to be told from the end of another word (`bypass`, `oauth`), so they count only as a whole last word. */
const SECRET_LAST_WORD = /(?:^| )(?:pass|pwd|auth|jwt|otp|totp|pin|ssn|sig|hmac)$/;

/** In a payload `key` is an ordinary name, but a vendor's header such as `X-Crm-Key` is nearly always a credential. */
const VENDOR_KEY = /^x (?!.*(?:idempotency|cache|partition|routing|surrogate|event) key$).+ key$/;

/** Cursors, counts and flags that only end like a secret. */
const HARMLESS_ENDING = anyOf([
  { text: /(?:page|next|continuation|pagination|sync|cursor|idempotency|max|per)token$/, example: 'nextpagetoken' },
  { text: /allowcredentials$/, example: 'allowcredentials' },
  { text: /(?:email|method|function)signature$/, example: 'emailsignature' },
]);
const HARMLESS_FIRST_WORD = /^(?:has|is|use|requires?|needs?) /;

/** Only a name's end decides, so a huge name costs no more than a short one. */
const TELLING_LENGTH = 64;

/** Whether a field, header or parameter of this name holds a credential or a card's details. */
export function isSecretName(name: string): boolean {
  const words = wordsOf(name.slice(-TELLING_LENGTH));
  const joined = words.includes(' ') ? words.replaceAll(' ', '') : words;
  if (!SECRET_ENDING.test(joined) && !SECRET_LAST_WORD.test(words) && !VENDOR_KEY.test(words)) return false;
  return !HARMLESS_ENDING.test(joined) && !HARMLESS_FIRST_WORD.test(words);
}

function wordsOf(name: string): string {
  if (/^[a-z\d]*$/.test(name)) return name;
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, ' ')
    .trim();
}
