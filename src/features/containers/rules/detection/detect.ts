import { isObject, type Json, type JsonObject } from '../../../../domain/json/value.js';
import { isAlert, readAlert } from './alertmanager.js';
import { atOnce } from './at-once.js';
import { isDockerObject, readDockerObject } from './docker.js';
import { firstText, timeIn } from './fields.js';
import { isEvent, isResource, readEvent, readResource } from './kubernetes.js';
import { parseInSteps } from './large-json.js';
import { matchText, withoutColours } from './match.js';
import { regex } from './patterns/pattern.js';
import { splitPrefix } from './prefix.js';
import { merged, subjectInLabels, subjectInText } from './subject.js';
import type { OperatorPattern, Subject, Symptom } from './symptom.js';

export interface Detection {
  /** Empty where the entry is healthy. A list or a notification can hold several. */
  symptoms: Symptom[];
  skipped?: 'broken_json';
}

/** Where structured logs and their shippers keep the words. Other fields hold users' data, which reports nothing. */
const MESSAGE_FIELDS = new Set([
  'message',
  'msg',
  'log',
  'line',
  'text',
  'textpayload',
  'body',
  'event',
  'short_message',
  '@m',
  '@message',
  'note',
  'err',
  'error',
  'error.message',
  'exception',
  'stack',
  'stack_trace',
  'stacktrace',
  'exc_info',
  'detail',
  'description',
  'summary',
  'stoppedreason',
  'statusreason',
  'errormessage',
  'error_message',
  'displaymessage',
]);
const STATE_FIELD = /reason|status|state|probe|probe_?type|probe_?result|oom_?killed|exit_?code|health(?:_?status)?/;
const DURATION_FIELD = /took|duration|time spent|expected-duration|threshold/;
const COUNT_FIELD = /(?:desired|available|ready|running)(?:_?(?:replicas|count))?/;
/** These are read with their names, which the patterns expect. */
const NAMED_FIELD = regex`^(?:${STATE_FIELD}|${DURATION_FIELD}|${COUNT_FIELD})$`;
const TIMING_FIELD = /^(?:latency|response_?time|p9[059])\w*?(_?ms)?$/;
const LEVEL_FIELDS = ['level', 'severity', 'lvl', 'log.level'];
/** Lists, watch notifications and shippers' envelopes. */
const WRAPPERS = [
  'items',
  'alerts',
  'lines',
  'object',
  'event',
  'data',
  'jsonPayload',
  'message',
  'log',
  'err',
  'error',
  'exception',
  'input',
  'status',
  'Status',
  'state',
  'containers',
  'events',
  'Events',
  'services',
  'tasks',
  'detail',
  'fields',
  'errorDetail',
  'errors',
];
const DEEPEST = 8;

const LOOKS_LIKE_JSON = /^\s*(?:\{\s*(?:["}]|$)|\[\s*(?:\{|"[^"]*"\s*[,\]]))/;

/** Takes each symptom as it is found, so that a large body's symptoms are never all in memory. */
export type Found = (symptom: Symptom) => void;

/** One log entry, of one line or several: text, or JSON of any shape that `detectValue` takes. */
export function detectEntry(entry: string, own: readonly OperatorPattern[] = []): Detection {
  const symptoms: Symptom[] = [];
  const skipped = atOnce(searchEntry(entry, own, (symptom) => symptoms.push(symptom)));
  return skipped ? { symptoms, skipped } : { symptoms };
}

/** A log entry as a string, a structured log, a Kubernetes or Docker object, a notification, or a list of these. */
export function detectValue(value: Json | undefined, own: readonly OperatorPattern[] = [], depth = 0): Symptom[] {
  const symptoms: Symptom[] = [];
  atOnce(searchValue(value, own, (symptom) => symptoms.push(symptom), depth));
  return symptoms;
}

/** `detectEntry` in short steps. */
export function* searchEntry(
  entry: string,
  own: readonly OperatorPattern[],
  found: Found,
): Generator<undefined, Detection['skipped']> {
  const value = mayBeJson(entry) ? yield* parse(entry) : undefined;
  if (value !== undefined) yield* searchValue(value, own, found);
  else if (LOOKS_LIKE_JSON.test(entry)) return 'broken_json';
  else yield* searchText(entry, own, found, 0);
  return undefined;
}

/** `detectValue` in short steps. */
export function* searchValue(
  value: Json | undefined,
  own: readonly OperatorPattern[],
  found: Found,
  depth = 0,
): Generator<undefined, void> {
  if (depth > DEEPEST) return;
  if (typeof value === 'string') return yield* searchText(value, own, found, depth);
  if (Array.isArray(value)) {
    for (const element of value) {
      yield;
      yield* searchValue(element, own, found, depth + 1);
    }
  } else if (isObject(value) && value.type !== 'DELETED') {
    const symptoms = readKnownObject(value, own);
    if (symptoms) for (const symptom of symptoms) found(symptom);
    else yield* searchRecord(value, own, found, depth);
  }
}

function readKnownObject(object: JsonObject, own: readonly OperatorPattern[]): Symptom[] | undefined {
  if (isAlert(object)) return readAlert(object, own);
  if (isEvent(object)) return readEvent(object, own);
  if (isDockerObject(object)) return readDockerObject(object);
  return !Array.isArray(object.items) && isResource(object) ? readResource(object, own) : undefined;
}

/** A failed parse is slow, and "[INFO] ..." starts like a list. */
function mayBeJson(text: string): boolean {
  return LOOKS_LIKE_JSON.test(text) || (/^\s*"/.test(text) && /^".*",?$/s.test(text.trim()));
}

/** A list that is written with one element to a line is read line by line. */
function parse(text: string): Generator<undefined, Json | undefined> {
  return parseInSteps(text.trimEnd().replace(/,$/, ''));
}

function* searchText(
  text: string,
  own: readonly OperatorPattern[],
  found: Found,
  depth: number,
): Generator<undefined, void> {
  const { prefix, body } = splitPrefix(text);
  const inner = mayBeJson(body) ? yield* parse(body) : undefined;
  if (inner !== undefined)
    return yield* searchValue(inner, own, (symptom) => found(within(symptom, prefix)), depth + 1);
  const match = matchText(body, own);
  if (!match?.class) return;
  const evidence = withoutColours(text).trim();
  found({
    class: match.class,
    rule: match.rule,
    evidence,
    subject: subjectInText(evidence),
    namedIn: 'text',
    occurredAt: timeIn(evidence),
  });
}

/** A container can print anything, so fields found inside its line are trusted no more than its words. */
function within(symptom: Symptom, prefix: string): Symptom {
  if (!prefix) return symptom;
  return {
    ...symptom,
    subject: merged(subjectInText(prefix), symptom.subject),
    namedIn: 'text',
    occurredAt: symptom.occurredAt ?? timeIn(prefix),
  };
}

function* searchRecord(
  record: JsonObject,
  own: readonly OperatorPattern[],
  found: Found,
  depth: number,
): Generator<undefined, void> {
  let stated: Subject | undefined;
  let time: number | undefined;
  const foundInside: Found = (symptom) => {
    if (!stated) {
      stated = merged(subjectInLabels(record.kubernetes), subjectInLabels(record));
      time = timeIn(firstText(record, ['time', 'timestamp', '@timestamp', 'ts']));
    }
    const isStated = Boolean(stated.pod ?? stated.deployment ?? stated.container);
    found({
      ...symptom,
      ...(isStated ? { subject: stated, namedIn: 'fields' } : { subject: merged(stated, symptom.subject) }),
      occurredAt: symptom.occurredAt ?? time,
    });
  };
  const words = wordsOf(record);
  if (words) yield* searchText(words, own, (symptom) => foundInside({ ...symptom, namedIn: 'text' }), depth);
  // Where its own words report a fault, what it wraps is not read.
  if (stated) return;
  for (const name of WRAPPERS) {
    const member = record[name];
    // Beside a message, `data` and `input` are what the program was working on.
    if (member === undefined || (words && (typeof member === 'string' || name === 'data' || name === 'input')))
      continue;
    yield;
    yield* searchValue(member, own, foundInside, depth + 1);
  }
}

/** A structured log as the plain line that it would have been. */
function wordsOf(record: JsonObject): string {
  const messages: string[] = [];
  const details: string[] = [];
  for (const [key, value] of Object.entries(record)) {
    if (typeof value === 'object') continue;
    const name = key.toLowerCase();
    if (typeof value === 'string' && MESSAGE_FIELDS.has(name)) messages.push(value.trimEnd());
    else if (NAMED_FIELD.test(name)) details.push(`${key}=${value}`);
    else if (TIMING_FIELD.test(name)) details.push(`latency=${value}${name.endsWith('ms') ? 'ms' : ''}`);
  }
  const [only = ''] = messages;
  if (LOOKS_LIKE_JSON.test(only)) return only;
  const level = firstText(record, LEVEL_FIELDS);
  return messages.length + details.length === 0 ? '' : [level, ...messages, ...details].filter(Boolean).join(' ');
}
