import { stringifyJson, tryParseJson } from '../../json/text.js';
import type { Json, JsonObject } from '../../json/value.js';
import { asText, asWords } from '../pick.js';
import { IntakeError } from '../refusals.js';
import type { Payload } from '../shape.js';

/** What another system's record of a failure holds. */
export interface Letter extends Content {
  /** In any shape that `readError` knows. Absent where the system keeps no cause. */
  error?: Json;
  /** What the system does say where it keeps no cause. */
  remark?: string;
  /** What stays the same each time that this record is fetched. */
  id?: (Json | undefined)[];
  /** When the work was first asked for. */
  time?: Json;
  /** The system's name for the kind of work, which serves as the source. */
  name?: Json;
}

export interface Content {
  payload?: Payload;
  payloadDoubt?: string;
}

export interface LetterFormat {
  /** Also the source, where nothing names one. */
  name: string;
  /** Gives nothing for a body of another format. */
  read(body: JsonObject): Letter | undefined;
}

export function fromValue(value: Json): Content {
  return { payload: { text: stringifyJson(value), value } };
}

/** A message's body: the JSON that it spells, as it was written, or else the text. */
export function fromBody(body: Json | undefined): Content {
  if (body === undefined || body === null || body === '') return { payloadDoubt: 'The dead letter has no body.' };
  if (typeof body !== 'string') return fromValue(body);
  const value = tryParseJson(body);
  if (value !== undefined) return { payload: { text: body.trim(), value } };
  if (/[\0\ufffd]/.test(body)) return { ...fromValue(body), payloadDoubt: 'The body is binary, and may be damaged.' };
  const payloadDoubt = /^\s*[{[]/.test(body) ? 'The body looks like JSON, but is broken or cut short.' : undefined;
  return { ...fromValue(body), payloadDoubt };
}

export function fromBytes(bytes: Buffer): Content {
  const text = bytes.toString();
  if (!/[\0\ufffd]/.test(text)) return fromBody(text);
  return { ...fromValue(bytes.toString('base64')), payloadDoubt: 'The body is binary, and is kept as base64.' };
}

export function fromBase64(data: Json | undefined): Content {
  const isBase64 = typeof data === 'string' && /^[\w+/\r\n-]*={0,2}$/.test(data.trim());
  return isBase64 ? fromBytes(Buffer.from(data, 'base64')) : fromBody(data);
}

/** An exception as a job queue keeps it. Nothing where it has neither a message nor a type. */
export function exception(message: Json | undefined, type?: Json, more: JsonObject = {}): Json | undefined {
  const [words, code] = [asText(message), asWords(type)];
  return (words ?? code) ? { message: words ?? code ?? null, code: code ?? null, ...more } : undefined;
}

const ERROR_HEADER =
  /^(?:x-|kafka_dlt-|nservicebus\.|mt-)?(?:last-?)?(?:error|exception(?:info)?|fault|failure)(?:[-_.]?(?:message|reason))?$/i;

/** A broker keeps no cause, but many consumers put one into a header before they give a message up. */
export function errorInHeaders(headers: Record<string, Json | undefined>): Json | undefined {
  return exception(Object.entries(headers).find(([name, value]) => ERROR_HEADER.test(name) && asWords(value))?.[1]);
}

/** Delivering work that is done, or that its queue will run again, would repeat it. */
export function notFailed(what: string): IntakeError {
  return new IntakeError(`The item has not failed for good: ${what}.`);
}
