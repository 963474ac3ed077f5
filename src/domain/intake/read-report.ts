import type { Report } from '../failure.js';
import { JsonError, parseJson } from '../json/text.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { maskError, maskText, secretValues } from '../mask/mask.js';
import { boundError } from './bound-error.js';
import { readDeadLetter } from './dead-letters/index.js';
import { type Fields, fitName, readFields, readTraceparent } from './fields.js';
import { causeFrom, type Statement, statementIn } from './no-cause.js';
import { defined } from './pick.js';
import { readError } from './read-error.js';
import { IntakeError, MAX_ITEM_BYTES } from './refusals.js';
import { requestSecrets } from './request-secrets.js';
import { memberText, type Reading, type ReportShape, requireError } from './shape.js';

/** From the request's query and headers. They fill what a body lacks. */
export interface Hints extends Statement {
  source?: string;
  target?: string;
  tenant?: string;
  idempotencyKey?: string;
  traceparent?: string;
  correlationId?: string;
  /** Items with no key are duplicates for good within one run, and never across two. */
  run?: string;
}

/** The run of every item that names none. Naming it only makes duplicates last. */
export const DEFAULT_RUN = 'default';

/** Reads one posted item of any shape, with its error masked and bounded. Throws an IntakeError for bad input. */
export function readReport(
  text: string,
  hints: Hints = {},
  secrets: readonly string[] = [],
  shapes: readonly ReportShape[] = [],
): Report {
  const body = parseItem(text);
  const statement = statementIn(hints.source && body.payload === undefined ? {} : body, hints);
  const letter = readDeadLetter(body, statement);
  // A broker's own `payload` is the message still encoded.
  const reading = letter?.payload
    ? letter
    : withPayload(letter ?? readShape(shapes, body, text, hints.source, statement), body, text);
  const ownFields = reading.isBare ? {} : body;
  const fields = readFieldsWithHints(ownFields, hints);

  const source = fields.source ?? reading.source;
  if (source === undefined) {
    const message = 'source is required: name the automation that failed, in the body or with ?source= in the URL.';
    throw new IntakeError(message, { field: 'source' });
  }
  const results = fields.saga?.completed.map(({ result }) => result ?? null) ?? [];
  const known = [...secretValues([reading.payload?.value ?? null, results]), ...requestSecrets(reading.postedError)];
  return defined({
    ...reading.fields,
    ...fields,
    source,
    payload: reading.payload?.text,
    payloadDoubt: reading.payloadDoubt ?? (fields.payloadDoubt && maskText(fields.payloadDoubt, secrets)),
    error: boundError(maskError(reading.error, [...secrets, ...known])),
    traceparent: readTraceparent(ownFields.traceparent) ?? readTraceparent(hints.traceparent),
    ...reading.facts,
  });
}

function parseItem(text: string): JsonObject {
  const bytes = Buffer.byteLength(text);
  if (bytes > MAX_ITEM_BYTES) {
    const message = `The item is ${bytes} bytes, over the limit of ${MAX_ITEM_BYTES} (1 MiB). Send a reference to large content instead.`;
    throw new IntakeError(message, { status: 413 });
  }
  let body: Json;
  try {
    body = parseJson(text);
  } catch (error) {
    throw error instanceof JsonError ? new IntakeError(`The item ${error.message}.`) : error;
  }
  if (isObject(body)) return body;
  throw new IntakeError('The item must be a JSON object, with a source and an error.');
}

/** In every shape, a `payload` is the sender's word on what to deliver. */
function withPayload(reading: Reading, body: JsonObject, text: string): Reading {
  if (body.payload === undefined) return reading;
  return { ...reading, payload: { text: memberText(text, 'payload'), value: body.payload }, payloadDoubt: undefined };
}

function readShape(
  shapes: readonly ReportShape[],
  body: JsonObject,
  text: string,
  source: string | undefined,
  statement: Statement,
): Reading {
  try {
    for (const read of shapes) {
      const reading = read(body, text, source);
      if (reading) return reading;
    }
    const postedError = requireError(body.error, 'error');
    return { error: readError(postedError), postedError };
  } catch (error) {
    // A missing error is most often a mistake, so the submitter must say that it is none.
    const isMeant = (body.error ?? '') === '' && (statement.error || statement.outcome);
    if (!isMeant || !(error instanceof IntakeError) || error.field !== 'error') throw error;
    const isBare = source !== undefined && body.payload === undefined;
    const payload = isBare ? { text: text.trim(), value: body } : undefined;
    return { error: causeFrom(statement), postedError: undefined, isBare, payload };
  }
}

function readFieldsWithHints(body: JsonObject, hints: Hints): Fields {
  const filled = { ...body };
  // A proxy may have set the correlation header, and the sender cannot shorten it.
  const usable = { ...hints, correlationId: hints.correlationId && fitName(hints.correlationId) };
  for (const key of ['source', 'target', 'tenant', 'idempotencyKey', 'correlationId'] as const) {
    if ((filled[key] ?? '') === '') filled[key] = usable[key] ?? null;
  }
  return readFields(filled);
}
