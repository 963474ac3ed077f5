import type { Config } from '../../config/schema.js';
import { classify } from '../../domain/classify/classify.js';
import { messageSignature } from '../../domain/classify/signature.js';
import type { Report } from '../../domain/failure.js';
import { readReport } from '../../domain/intake/read-report.js';
import { IntakeError } from '../../domain/intake/refusals.js';
import { parseJson, tryParseJson } from '../../domain/json/text.js';
import { isObject, type Json, type JsonObject, valueAt } from '../../domain/json/value.js';
import { beginSaga, failedTarget } from '../../domain/recovery/saga.js';
import { automaticRepair } from '../../domain/repair/automatic.js';
import { type CompiledSchema, compileSchema } from '../../domain/repair/schema.js';
import { graver } from '../../domain/words.js';

export interface ClassifyOptions {
  source?: string;
  target?: string;
  explain?: boolean;
}

/** Intake insists on a source, which a file of errors need not name. */
const NO_SOURCE = '(no source)';

/** One line of `reprise classify`. The record is read as the server would read it. Throws an IntakeError for bad input. */
export function classifyRecord(text: string, config: Config, options: ClassifyOptions, now: number): JsonObject {
  const record = tryParseJson(text);
  const member = (name: string): Json | undefined => valueAt(record, [name]) ?? undefined;
  const report = readWithAnySource(text, options, config);
  const source = config.sources.get(report.source);
  const verdict = classify(report.error, { now, rules: config.rules });
  const schema = inlineSchema(member('schema'));
  // Without --source, the other members of a line with no payload may be labels or notes, and are no item to repair.
  const isGuessedItem = report.source === NO_SOURCE && member('error') !== undefined && member('payload') === undefined;
  const isRepairable = verdict.action === 'patch' && !isGuessedItem;

  const { category, action, retryAfterMs, rule, settled, outcome } = verdict;
  const line = {
    category,
    action,
    retryAfterMs,
    repairedPayload: isRepairable ? repair(report, config, schema) : null,
    settled,
  };
  if (!options.explain) return line;
  const payload = report.payload === undefined ? undefined : parseJson(report.payload);
  const severity = graver(verdict.severity, source?.severity);
  return { ...line, rule, severity, outcome, signature: messageSignature(report.error, payload) };
}

function readWithAnySource(text: string, { source, target }: ClassifyOptions, { reportShapes }: Config): Report {
  try {
    return readReport(text, { source, target }, [], reportShapes);
  } catch (error) {
    if (!(error instanceof IntakeError) || error.field !== 'source' || source) throw error;
    return readReport(text, { source: NO_SOURCE, target }, [], reportShapes);
  }
}

/** The schema that a record of `classify` or `eval` brings with it. */
export function inlineSchema(schema: unknown): CompiledSchema | undefined {
  if (schema === undefined) return undefined;
  if (!isObject(schema)) throw new IntakeError('schema must be a JSON Schema, as an object.', { field: 'schema' });
  try {
    return compileSchema(schema);
  } catch (error) {
    throw new IntakeError(`schema is ${(error as Error).message}.`, { field: 'schema' });
  }
}

function repair(report: Report, config: Config, inline: CompiledSchema | undefined): Json {
  if (report.payload === undefined || report.payloadDoubt) return null;
  const target = config.targets.get(targetName(report, config) ?? '');
  const repaired = automaticRepair({
    payload: parseJson(report.payload),
    error: report.error,
    schema: inline ?? (target?.schema && compileSchema(target.schema)),
    protect: target?.protect ?? [],
    region: target?.region,
  });
  return repaired ?? null;
}

function targetName({ target, saga, source }: Report, config: Config): string | undefined {
  const progress = saga && beginSaga(saga, config.sagas.get(saga.name)?.steps);
  return target ?? (progress && failedTarget(progress)) ?? config.sources.get(source)?.target;
}
