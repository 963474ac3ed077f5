import type { BatchSettings } from '../../config/batch.js';
import type { Target } from '../../config/target.js';
import { idIn, requestBody } from '../../domain/combined/match.js';
import { stringifyJson, tryParseJson } from '../../domain/json/text.js';
import type { Json } from '../../domain/json/value.js';
import { renderBody, TemplateError } from '../../domain/template.js';
import { type CallInput, type PreparedCall, prepareCall } from '../targets/prepare.js';

export type BatchTarget = Target & { batch: BatchSettings };

/** One item's part of a request to a batch endpoint. */
export interface Entry {
  value: Json;
  length: number;
  /** Under `batch.id`. */
  id?: string;
  secrets: string[];
}

/** A template may wrap a payload that is as deep as intake allows. */
const ENTRY_DEPTH = 128;

/** The entry is what a call of the item's own would have had as its body. Throws TemplateError. */
export function entryOf(target: BatchTarget, input: CallInput): Entry {
  const { body = 'null', secrets } = prepareCall({ ...target, encoding: 'json' }, input);
  const value = tryParseJson(body, ENTRY_DEPTH) ?? null;
  if (value === null) throw new TemplateError('The item has no JSON to put in a batch');
  const path = target.batch.id;
  const id = path && idIn(value, path);
  if (path && id === undefined) throw new TemplateError(`batch.id is "${path}", which this item does not have`);
  return { value, length: body.length, id, secrets };
}

/** `input` is that of any of the items, since they all have the same URL and headers. Throws TemplateError. */
export function prepareCombined(target: BatchTarget, entries: Entry[], input: CallInput, key: string): PreparedCall {
  const values = entries.map(({ value }) => value);
  const { items, envelope = {} } = target.batch;
  const payload = stringifyJson(requestBody(values, items, renderBody(envelope, { key })));
  const call = prepareCall({ ...target, body: undefined }, { ...input, payload, key, scope: { ...input.scope, key } });
  return { ...call, secrets: [...new Set([call, ...entries].flatMap(({ secrets }) => secrets))] };
}
