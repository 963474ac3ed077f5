import { isObject, type Json, type JsonObject, textOf } from '../json/value.js';
import type { Sent } from './echo.js';
import type { Role } from './roles.js';
import { complains, type Tone, toneOf } from './words.js';

/** What one member says about the call. */
export type Sign =
  /** `success: true`, `status: "ok"`. */
  | 'ok'
  /** A code of 0 or 200, or an error member that says there is none. Some services use 0 for a failure. */
  | 'clear'
  | 'okMessage'
  /** `success: false`, `status: "failed"`, `code: 429`. */
  | 'failed'
  /** `status: "declined"`: a word that is hardly ever a record's own data. */
  | 'refused'
  | 'error'
  /** An error's text that does not complain, which a clear code beside it overrules. */
  | 'errorText'
  /** A list of errors, which is the service's even on a record. */
  | 'errorList'
  | 'someFailed'
  | 'partial'
  | 'someDone'
  | 'noneDone'
  /** `accepted: false`, `status: "skipped"`. */
  | 'notDone'
  | 'oddCode'
  | 'oddResultCode'
  /** `status: "out_of_stock"`, `code: "INVALID_DATA"`. */
  | 'oddWord'
  /** 1, 100, 1000 and the like mean success to some services and failure to others. */
  | 'roundCode'
  | 'otherCode'
  | 'complaint'
  /** A complaint in a member that is about the call, or one that says "declined". */
  | 'resultComplaint'
  | 'detailComplaint'
  | 'sentence'
  | 'detail'
  | 'warning';

export interface Reader {
  sent: Sent;
  roleOf(name: string): Role;
  /** A member's name as plain words. */
  plain(name: string): string;
  /** How much more text may be parsed as a document inside the reply. It keeps the work linear. */
  charsToUnpack: number;
}

const NO = /^(?:false|0|no|n|f)$/i;
const YES = /^(?:true|1|yes|y|t)$/i;
const NOTHING = /^(?:|0+|-|none|null|nil|false|no|n|n\/a|undefined|\[\]|\{\})$/i;
const WARNING = /^(?:w|warn|warning|info|information(?:al)?|notice|note)$/i;
const PASSED_OVER = /^(?:skipped|ignored|dropped|discarded|bounced|suppressed|false)$/i;
/** States that a call may well have asked for. */
const A_RECORDS_STATE =
  /^(?:inactive|disabled|locked|suspended|revoked|unknown|not.?(?:started|shipped|paid|required|set|run)|no.?show)$/i;

export function signOf(name: string, role: Role, value: Json, reader: Reader): Sign | undefined {
  if (role === 'error') return errorSign(name, value, reader);
  if (role === 'failed') return failedSign(name, value, reader);
  if (Array.isArray(value) && role === 'done') return value.length > 0 ? 'someDone' : 'noneDone';
  if (Array.isArray(value) && role === 'success') return value.length > 0 ? 'someDone' : 'noneDone';
  if (Array.isArray(value) || isObject(value) || value === null) return undefined;
  const text = String(value).trim();
  if (text === '') return undefined;
  switch (role) {
    case 'success':
      if (NO.test(text)) return 'failed';
      if (YES.test(text)) return 'ok';
      return Number(text) > 1 ? 'someDone' : stateSign(text);
    case 'done':
      if (/^\d+$/.test(text)) return text === '0' ? 'noneDone' : 'someDone';
      if (YES.test(text)) return 'someDone';
      if (/^flag$/i.test(name) && !NO.test(text)) return stateSign(text);
      // An upsert that found its record, or a write that changed nothing.
      return NO.test(text) ? (/creat|insert|updat|exist/i.test(name) ? 'noneDone' : 'notDone') : undefined;
    case 'state':
      if (/^(?:true|false)$/i.test(text)) return YES.test(text) ? 'ok' : 'failed';
      // An RPC's result may be the id of what it made.
      if (/^result$/i.test(name) && /^[1-9]\d*$/.test(text)) return isOdd(text) ? 'otherCode' : undefined;
      return codeSign(text, 'oddCode') ?? stateSign(reader.sent.unquoted(text));
    case 'otherState':
      if (['refusal', 'failure'].includes(toneOf(text))) return 'notDone';
      return isOdd(text) ? 'otherCode' : undefined;
    case 'otherCode':
      return isOdd(text) && !/zip|post|bank|area|country|auth|approv/i.test(name) ? 'otherCode' : undefined;
    case 'severity':
      if (WARNING.test(text)) return 'warning';
      if (/level/i.test(name) || !/^(?:e|fatal|failure)$|(?:error|exception)$/i.test(text)) return undefined;
      // A log entry has a level, and an alert has a severity.
      return /^severity$/i.test(name) ? 'notDone' : 'failed';
    case 'resultCode':
      return codeSign(text, 'oddResultCode') ?? stateSign(text);
    case 'code':
      return codeSign(text, 'oddCode') ?? wordedCodeSign(text);
    case 'message':
    case 'resultMessage':
      return messageSign(toneOf(reader.sent.unquoted(text)), role);
    case 'wrapper':
      return wrappedSign(name, reader.sent.unquoted(text));
    case 'detail':
    case 'prose':
      return detailSign(toneOf(reader.sent.unquoted(text)));
    default:
      return undefined;
  }
}

function messageSign(tone: Tone, role: Role): Sign {
  if (tone === 'partial') return 'partial';
  if (complains(tone)) return tone === 'refusal' || role === 'resultMessage' ? 'resultComplaint' : 'complaint';
  return tone === 'success' ? 'okMessage' : 'sentence';
}

function detailSign(tone: Tone): Sign {
  return complains(tone) ? 'detailComplaint' : tone === 'success' ? 'okMessage' : 'detail';
}

/** A result that is a single value: an id, a text that the call asked for, or a verdict. */
function wrappedSign(name: string, text: string): Sign | undefined {
  if (text === 'false') return 'notDone';
  if (/^response$/i.test(name) && isOdd(text)) return 'otherCode';
  return text.length <= 300 && complains(toneOf(text)) ? 'complaint' : undefined;
}

/** A word of failure under a name that no rule knows, as in another language. */
export function straySign(value: Json): Sign | undefined {
  const isShort = typeof value === 'string' && value.length > 3 && value.length <= 30 && !/[@/.]/.test(value);
  return isShort && ['refusal', 'failure'].includes(toneOf(value)) ? 'oddWord' : undefined;
}

function isOdd(code: string): boolean {
  return !['clear', 'roundCode', undefined].includes(codeSign(code, 'oddCode'));
}

function codeSign(text: string, odd: Sign): Sign | undefined {
  const digits = /^HTTP\/[\d.]+ (\d{3})\b/.exec(text)?.[1] ?? text;
  if (/^(?:[A-Z]{0,2}0+|20[0-46]|S)$/.test(digits)) return 'clear';
  if (digits === '207') return 'partial';
  if (/^(?:4[0-5]\d|5[0-3]\d)$/.test(digits)) return 'failed';
  if (/^(?:1|[12]0{2,})$/.test(digits)) return 'roundCode';
  if (/^(?:-\d{1,9}|E|F|(?:E|ERR)[-_]?\d{1,9})$/.test(digits)) return 'oddResultCode';
  return /^(?:\d{1,9}|\d{3}(?:\.\d{3}){2}|[A-Z]\d{3,6})$/.test(digits) ? odd : undefined;
}

function stateSign(text: string): Sign | undefined {
  if (A_RECORDS_STATE.test(text)) return undefined;
  if (PASSED_OVER.test(text)) return 'notDone';
  if (WARNING.test(text)) return 'ok';
  const tone = toneOf(text);
  if (tone === 'partial') return /paid|ship|fulfil|refund|fill|captur|receiv/i.test(text) ? undefined : 'partial';
  if (tone === 'complaint') return /^invalid$/i.test(text) ? 'failed' : 'oddWord';
  return ({ refusal: 'refused', failure: 'failed', success: 'ok', neutral: undefined } as const)[tone];
}

/** A bare `code` may be a coupon's or a country's. */
function wordedCodeSign(text: string): Sign | undefined {
  const tone = text.length > 2 || /^ok$/i.test(text) ? toneOf(text) : 'neutral';
  if (tone === 'neutral') return undefined;
  return tone === 'success' ? 'clear' : 'oddWord';
}

function errorSign(name: string, value: Json, reader: Reader): Sign | undefined {
  if (Array.isArray(value) || isObject(value)) {
    if (!holdsError(name, value, reader)) return undefined;
    return /(?:errors|violations)$/i.test(name) ? 'errorList' : 'error';
  }
  const text = String(value ?? '').trim();
  if (/^(?:0+|200|false)$/i.test(text)) return 'clear';
  if (NOTHING.test(text)) return undefined;
  if (/^\d+$/.test(text) && /errors$/i.test(name)) return 'someFailed';
  const tone = toneOf(text);
  if (tone === 'success' && !YES.test(text)) return 'clear';
  return tone === 'neutral' && /\p{L}/u.test(text) ? 'errorText' : 'error';
}

function failedSign(name: string, value: Json, reader: Reader): Sign | undefined {
  if (!holdsError(name, value, reader)) return undefined;
  const isOfTheCall = /^fail(?:ed|ure)?$/i.test(name) && !Array.isArray(value) && !/^\d+$/.test(textOf(value));
  return isOfTheCall || value === true ? 'error' : 'someFailed';
}

/** Some services always send an error object, and say in it that there is none, or that it is only a warning. */
function holdsError(name: string, value: Json, reader: Reader): boolean {
  if (Array.isArray(value))
    return value.some(
      (entry) => (isObject(entry) && Object.keys(entry).length === 0) || holdsError(name, entry, reader),
    );
  if (isObject(value))
    return !isAllClear(value, reader) && Object.entries(value).some(([key, inner]) => holdsError(key, inner, reader));
  return value !== null && !NOTHING.test(String(value).trim()) && !reader.sent.has(name, value);
}

function isAllClear(error: JsonObject, reader: Reader): boolean {
  const signs = Object.entries(error)
    .filter(([, value]) => !Array.isArray(value) && !isObject(value))
    .map(([name, value]) => signOf(name, reader.roleOf(name), value, reader));
  if (signs.includes('warning')) return true;
  const isWorded = signs.some(
    (sign) => sign && ['complaint', 'resultComplaint', 'detailComplaint', 'error', 'failed'].includes(sign),
  );
  return !isWorded && signs.some((sign) => sign === 'clear' || sign === 'ok');
}
