import { tryParseJson } from '../json/text.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { asWords, pick, places } from './pick.js';

const BODY = places(
  ...['body', 'response.body', 'response.data', 'responseBody', 'cause.response.data'],
  ...['error', 'data', 'context.data', 'context.metadata'],
  ...['text', 'response.text', 'response_text', 'response_body', 'response.content'],
);

/** Kept from an error that is itself a reply's body. Only these, since the rest may describe the request. */
const BODY_MEMBERS = [
  ...['errors', 'issues', 'details', 'detail', 'title', 'type', 'reason', 'param', 'field', 'fields'],
  ...['decline_code', 'error_description', 'retry_after', 'retryAfter'],
];

const BODY_MESSAGE = places(
  ...['message', 'error.message', 'error_description', 'detail', 'title', 'error', 'reason'],
  ...['errors.0.message', 'errors.0.detail', 'errors.0', '0.message'],
);

/** The reply's body wherever the error keeps it, parsed if it is JSON text. */
export function readBody(error: JsonObject, embedded: Json | undefined): Json | undefined {
  const found = pick(error, BODY, (value) => (value === '' ? undefined : value)) ?? embedded;
  // OAuth's `error` is a word that belongs with the `error_description` beside it.
  const isOwnMember = found === error.error && asWords(error.error_description) !== undefined;
  if (found !== undefined && found !== '' && !isOwnMember) return parsed(found);
  const members = Object.entries(error).filter(
    ([key, value]) => value !== null && (BODY_MEMBERS.includes(key) || (isOwnMember && key === 'error')),
  );
  return members.length > 0 ? Object.fromEntries(members) : undefined;
}

/** n8n words a failed call as `422 - "<the body, as JSON>"`. */
export function readEmbeddedReply(message: string): { status: number; body: Json } | undefined {
  if (!/^[1-5]\d\d - ["{[]/.test(message)) return undefined;
  const body = tryParseJson(message.slice('422 - '.length));
  return body === undefined ? undefined : { status: Number(message.slice(0, 3)), body };
}

export function messageOfBody(body: Json | undefined): string | undefined {
  if (typeof body === 'string') return /^\s*</.test(body) ? undefined : asWords(body);
  return pick(body, BODY_MESSAGE, asWords);
}

/** The list or object that a string spells, or else the value as it is. */
export function parsed(value: Json): Json {
  if (typeof value !== 'string' || !/^\s*["{[]/.test(value)) return value;
  const inner = tryParseJson(value);
  if (typeof inner === 'string') return parsed(inner);
  return isObject(inner) || Array.isArray(inner) ? inner : value;
}
