import type { FailureError } from '../failure.js';
import { stringifyJson } from '../json/text.js';
import { isObject, type Json, type JsonObject, valueAt } from '../json/value.js';
import { isSecretName } from '../mask/names.js';
import { messageOfBody, parsed, readBody, readEmbeddedReply } from './error-body.js';
import { readHeaders } from './error-headers.js';
import { asText, asWords, defined, pick, places } from './pick.js';

/** Where the contract, n8n and the common HTTP clients and SDKs keep each fact, the most trusted place first. */
const STATUS = places(
  ...['status', 'statusCode', 'status_code', 'httpCode', 'httpStatus', 'http_status'],
  ...['response.status', 'response.statusCode', 'response.status_code', '$metadata.httpStatusCode'],
  ...['cause.status', 'cause.statusCode', 'cause.response.status', 'context.metadata.status', 'error.status'],
);
const CODE = places(
  ...['code', 'errorCode', 'error_code', 'httpCode', 'cause.code', 'cause.cause.code', 'context.metadata.code'],
  ...['status', 'errorType', 'name'],
);
const NUMERIC_CODE = places('code', 'error.code');
const HEADERS = places('response.headers', 'headers', 'responseHeaders', 'cause.response.headers');
const MESSAGE = places('message', 'errorMessage', 'error_message', 'msg');
const MORE_WORDS = places('description', 'messages.0', 'messages.1', 'cause.message', 'cause.cause.message');
const STATUS_TEXT = places('statusText', 'response.statusText', 'response.statusMessage', 'response.reason');

/** Wrappers' names, which say nothing of the cause. Axios calls a 429 `ERR_BAD_REQUEST`. */
const EMPTY_CODE =
  /^(?:Error|AxiosError|Node(?:Api|Operation)Error|ERR_BAD_(?:REQUEST|RESPONSE)|error|fail(?:ed|ure)?)$/i;
/** n8n puts this in the place of a 429's reply. */
const N8N_ADVICE = /^Try spacing your requests out/;

/** Finds the facts in an error of any shape. It refuses nothing and masks nothing. */
export function readError(value: Json): FailureError {
  const error = innermost(asObject(value));
  const message = pick(error, MESSAGE, asWords);
  const words = [message, ...MORE_WORDS.map((place) => asWords(valueAt(error, place)))]
    .filter((text) => text !== undefined)
    .filter((text) => !N8N_ADVICE.test(text));
  const replies = words.map(readEmbeddedReply);
  const reply = replies.find((found) => found !== undefined);

  const givenStatus = pick(error, STATUS, asStatus) ?? reply?.status;
  const status = givenStatus ?? pick(error, NUMERIC_CODE, asErrorStatus);
  const code = pick(error, CODE, asCode) ?? (status === givenStatus ? pick(error, NUMERIC_CODE, asNumeral) : undefined);
  const body = readBody(error, reply?.body);
  const repeatsBody = (text: string, index: number): boolean => {
    const embedded = replies[index];
    return embedded ? stringifyJson(parsed(embedded.body)) === stringifyJson(body) : text !== message && text === body;
  };
  const prose = words.filter((text, index) => !repeatsBody(text, index));
  return defined({
    message: joinWords(prose) ?? describe(error, status, code, body) ?? message ?? 'No error message was given',
    status,
    code,
    headers: pick(error, HEADERS, readHeaders),
    body,
  });
}

function asObject(value: Json): JsonObject {
  if (isObject(value)) return value;
  return Array.isArray(value) ? { errors: value } : { message: asText(value) ?? null };
}

/** n8n wraps the error of a sub-workflow, once for each level. */
function innermost(error: JsonObject): JsonObject {
  const levels = [error];
  for (let level = error; isObject(level.errorResponse) && !level.httpCode; level = level.errorResponse) {
    levels.push(level.errorResponse);
  }
  return levels.length === 1 ? error : Object.fromEntries(levels.flatMap((level) => Object.entries(level)));
}

function asStatus(value: Json): number | undefined {
  const digits = /^([1-5]\d\d)(?:\.0)?(?: [A-Za-z ]*)?$/.exec(asText(value)?.trim() ?? '')?.[1];
  return digits === undefined ? undefined : Number(digits);
}

function asErrorStatus(value: Json): number | undefined {
  const status = asStatus(value);
  return status !== undefined && status >= 400 ? status : undefined;
}

function asCode(value: Json): string | undefined {
  const code = asWords(value);
  return code === undefined || /^\d{3}(?: |$)/.test(code) || EMPTY_CODE.test(code) ? undefined : code;
}

function asNumeral(value: Json): string | undefined {
  return /^-?\d+$/.exec(asText(value) ?? '')?.[0];
}

function joinWords(parts: string[]): string | undefined {
  const fresh = parts.filter(
    (part, index) => !parts.slice(0, index).some((earlier) => earlier.startsWith(part) || earlier.endsWith(part)),
  );
  return fresh.length > 0 ? fresh.join(': ') : undefined;
}

/** A message for an error that came without one. */
function describe(error: JsonObject, status?: number, code?: string, body?: Json): string | undefined {
  const said = messageOfBody(body) ?? messageOfBody({ ...error, message: null });
  if (said !== undefined) return said;
  if (status !== undefined) return `HTTP ${status} ${pick(error, STATUS_TEXT, asWords) ?? ''}`.trim();
  return asWords(error.stack)?.trim().split('\n', 1)[0] ?? code ?? asWords(error.name) ?? listStrings(error);
}

function listStrings(error: JsonObject): string | undefined {
  const members = Object.entries(error).filter(([key, value]) => asWords(value) && !isSecretName(key));
  return members.map(([key, value]) => `${key}: ${value}`).join(', ') || undefined;
}
