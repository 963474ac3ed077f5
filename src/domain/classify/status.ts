import type { Fragment } from './fragments.js';
import { inOrder, oneOf, type Wording } from './wording.js';

/** Only statuses that services really send are believed when they are found in text. */
const KNOWN_STATUS = /^(?:30[12378]|40\d|41[0-7]|42[0-689]|431|451|499|50[0-578]|511|52\d|530)$/;

const STATUS_KEYS = new Set(['status', 'statuscode', 'httpcode', 'httpstatus', 'httpstatuscode', 'code', 'errorcode']);

const REASON_PHRASE = oneOf(
  `bad request, unauthori[sz]ed, payment required, forbidden, not found, method not allowed, not acceptable,
  request time, conflict, gone, precondition, (?:payload|request entity|content) too large, unsupported media,
  unprocessable, locked, too many requests, internal server, not implemented, bad gateway,
  service (?:temporarily )?unavailable, gateway time, client error, server error, moved permanently,
  (?:temporary|permanent) redirect`,
);

/** A number is a status only where the words around it say so: never inside an id, a port, an offset or a line. */
const NUMBER = /(?<![\w.-])([345]\d\d)(?![\w-]|[.,:]\d)/;
const PUNCTUATION = /["']?[ :=(["']{1,4}/;

/** The most plainly stated first. */
export const STATUS_IN_TEXT: readonly Wording[] = [
  {
    pattern: inOrder(
      /\b(?:status(?:[ _]?code)?|http(?:\/[\d.]{1,3})?(?:[ _]?(?:code|error|exception))?|response(?: code)?)/,
      /(?: of| was| is)?/,
      PUNCTUATION,
      NUMBER,
    ),
    example: 'The status was 404',
  },
  { pattern: inOrder(NUMBER, /[ :,()["'-]{1,4}/, REASON_PHRASE), example: 'Got 404 Not Found' },
  { pattern: inOrder(REASON_PHRASE, /[a-z ]{0,12}[([]/, NUMBER), example: 'Not Found (404)' },
  {
    pattern: inOrder(
      /error(?:[ _]?code)?|exception|\bcode|returned(?: an?)?|(?:responded|failed) with(?: an?)?/,
      PUNCTUATION,
      NUMBER,
      /(?! (?:rows|items|records|results|bytes|ms)\b)/,
    ),
    example: 'The server responded with a 404',
  },
  {
    pattern: inOrder(
      /^[([]?/,
      NUMBER,
      /$|[)\]:]| [-{<]| (?!(?:rows|items|records|results|bytes|characters|contacts|of|ms|is)\b)/,
    ),
    example: '404 - Nothing here',
  },
  { pattern: inOrder(NUMBER, / (?:status|error|response)\b/), example: 'Got a 404 response' },
  {
    pattern: inOrder(/error occurred|returned an error|response code|http response/, /[: ]{1,2}\(/, NUMBER, /\)/),
    example: 'An error occurred (404) on upload',
  },
];
const STATUS_PATTERNS = STATUS_IN_TEXT.map(({ pattern }) => new RegExp(pattern, 'gi'));

/** n8n words its errors by status and then leaves the status out. */
const STOCK_SENTENCES: readonly (readonly [RegExp, number])[] = [
  [/bad request - please check your parameters|your request is invalid or could not be processed/i, 400],
  [/authorization failed - please check your credentials/i, 401],
  [/payment required - perhaps check/i, 402],
  [/forbidden - perhaps check your credentials/i, 403],
  [/the resource you are requesting could not be found/i, 404],
  [/method not allowed - please check/i, 405],
  [/receiving too many requests from you|try spacing your requests out/i, 429],
  [/the service (?:was not able|failed) to process your request/i, 500],
  [/bad gateway - the service failed/i, 502],
  [/service unavailable - (?:perhaps )?try again later/i, 503],
  [/gateway timed out - perhaps/i, 504],
];

/** The HTTP statuses that an error states in its code, body or message, the most plainly stated first. */
export function statusesIn(fragments: readonly Fragment[]): number[] {
  const members = fragments.filter(({ key }) => STATUS_KEYS.has(key)).map(({ text }) => text);
  const sentences = fragments.filter(({ key, text }) => key === 'message' || text.length > 3).map(({ text }) => text);
  const inText = STATUS_PATTERNS.flatMap((pattern) =>
    sentences.flatMap((text) => [...text.matchAll(pattern)].map((match) => match[1] ?? '')),
  );
  const stated = [...members, ...inText].filter((digits) => KNOWN_STATUS.test(digits)).map(Number);
  if (stated.length > 0) return [...new Set(stated)];
  const implied = STOCK_SENTENCES.find(([sentence]) => sentences.some((text) => sentence.test(text)));
  return implied ? [implied[1]] : [];
}

export function isStockSentence(text: string): boolean {
  return STOCK_SENTENCES.some(([sentence]) => sentence.test(text));
}

export type MailReply = 'temporary' | 'permanent';

export const MAIL_REPLIES: readonly Wording[] = [
  { pattern: /(?<![\w.])([45])\d\d(?:[ -]|, b?["'])#?[45]\.\d{1,3}\.\d{1,3}(?![.\d])/, example: '550 5.1.1 Refused' },
  { pattern: /\be?smtp\b[^\n]{0,200}\n([45])[2-7]\d[ -]/i, example: '220 mx.example.com ESMTP\n550 Refused' },
  {
    pattern: inOrder(
      /\b(?:smtp(?!\.)|eenvelope|emessage|eauth|(?:mail|data) command failed|recipients were rejected|message failed)/,
      /[^\n]{0,80}?(?<![\w.]|\S:|port )(?!465)([45])[2-7]\d(?![\w.])/i,
    ),
    example: 'Mail command failed: 550 Refused',
  },
];

/** SMTP's codes look like HTTP's and mean the opposite: 4xx passes, 5xx is final. */
export function mailReplyIn(fragments: readonly Fragment[]): MailReply | undefined {
  const text = fragments.map((fragment) => fragment.text).join(' ');
  const digit = MAIL_REPLIES.map(({ pattern }) => pattern.exec(text)?.[1]).find(Boolean);
  if (digit === undefined) return undefined;
  return digit === '4' ? 'temporary' : 'permanent';
}
