import type { FailureError, Report, ReportFacts } from '../failure.js';
import { childTexts } from '../json/text.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { IntakeError } from './refusals.js';

/** A payload as it will be delivered, and parsed. */
export interface Payload {
  text: string;
  value: Json;
}

/** What one shape of report says about the failure, before masking. */
export interface Reading {
  error: FailureError;
  /** The error as posted, in which the failed request's credentials may be seen. */
  postedError: Json | undefined;
  payload?: Payload;
  payloadDoubt?: string;
  /** The source to take where neither the body nor the query names one. */
  source?: string;
  facts?: ReportFacts;
  /** Likewise, where the body has no fields of these names. */
  fields?: Pick<Report, 'dedupeKey' | 'occurredAt'>;
  /** Every member of the body is the sender's data, even one called `source` or `saga`. */
  isBare?: boolean;
}

/** Reads a posted body, or gives nothing where it has another shape. `source` is the one that the query names. */
export type ReportShape = (body: JsonObject, text: string, source: string | undefined) => Reading | undefined;

export function requireError(value: Json | undefined, field: string): Json {
  if (isObject(value) || (typeof value === 'string' && value.trim() !== '')) return value;
  const cause =
    (value ?? null) === null ? 'is required' : typeof value === 'string' ? 'is blank' : 'has the wrong type';
  throw new IntakeError(`${field} ${cause}: say what went wrong, as a string or as an object with a message.`, {
    field,
  });
}

/** The members of a valid JSON object as they were written. */
export function* memberTexts(objectText: string): Generator<{ key: string; keyText: string; text: string }> {
  let keyText: string | undefined;
  for (const text of childTexts(objectText)) {
    if (keyText !== undefined) yield { key: JSON.parse(keyText), keyText, text };
    keyText = keyText === undefined ? text : undefined;
  }
}

/** Of a repeated key the last counts, as it does when the object is parsed. */
export function memberText(objectText: string, key: string): string {
  let text = 'null';
  for (const member of memberTexts(objectText)) if (member.key === key) text = member.text;
  return text;
}
