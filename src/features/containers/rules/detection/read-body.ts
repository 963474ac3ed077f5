import { IntakeError } from '../../../../domain/intake/refusals.js';
import { textMasker } from '../../../../domain/mask/text.js';
import { atOnce } from './at-once.js';
import { type Found, searchEntry, searchValue } from './detect.js';
import { EntryJoiner } from './entries.js';
import { LongList, parseInSteps } from './large-json.js';
import { type Line, LineSplitter } from './lines.js';
import type { OperatorPattern, Symptom } from './symptom.js';
import { describeSkipped, emptyTally, type Tally } from './tally.js';

export interface SymptomReport {
  /** Their evidence is masked and short enough to store. */
  symptoms: Symptom[];
  tally: Tally;
}

export interface ReadOptions {
  patterns?: readonly OperatorPattern[];
  /** Credentials that the config holds. */
  secrets?: readonly string[];
  /** When the sender saw these entries. It dates the symptoms that have no time of their own. */
  seenAt: number;
}

const MOST_EVIDENCE_CHARS = 2000;
/** Far more than is kept, since a secret that is cut in two is no longer recognised. */
const MOST_MASKED_CHARS = 64_000;
const CHUNK_BYTES = 16 * 1024;

/** Any body of `POST /v1/signals`, whatever its content type: one JSON value, or lines of text and JSON. */
export function readSymptoms(body: Uint8Array, options: ReadOptions): SymptomReport {
  const symptoms: Symptom[] = [];
  const tally = atOnce(searchBody(body, options, (symptom) => symptoms.push(symptom)));
  return { symptoms, tally };
}

/** `readSymptoms` in short steps, and in memory that does not grow with the number of lines or symptoms. */
export function* searchBody(
  body: Uint8Array,
  { patterns = [], secrets = [], seenAt }: ReadOptions,
  found: Found,
): Generator<undefined, Tally> {
  const tally = emptyTally();
  const mask = textMasker(secrets);
  const storable = (text: string): string => shorten(mask(text.slice(0, MOST_MASKED_CHARS)));
  const store: Found = ({ evidence, subject, occurredAt = seenAt, ...rest }) => {
    tally.faults++;
    found({
      ...rest,
      evidence: storable(evidence),
      subject: Object.fromEntries(Object.entries(subject).map(([kind, name]) => [kind, storable(name)])),
      occurredAt: Math.min(occurredAt, seenAt),
    });
  };

  const whole = yield* parseInSteps(new TextDecoder().decode(body));
  if (whole !== undefined) {
    tally.entries = whole instanceof LongList ? whole.total : Array.isArray(whole) ? whole.length : 1;
    yield* searchValue(whole, patterns, store);
    return tally;
  }
  for (const entries of entriesByChunk(body)) {
    for (const entry of entries) {
      const skipped = entry.skipped ?? (yield* searchEntry(entry.text, patterns, store));
      tally.entries++;
      if (skipped) tally.skipped[skipped]++;
      yield;
    }
    yield;
  }
  if (tally.entries === 0)
    throw new IntakeError('The body is empty. Send log lines, a Kubernetes object or an Alertmanager notification.');
  if (Object.values(tally.skipped).reduce((sum, count) => sum + count) === tally.entries)
    throw new IntakeError(`Nothing in the body can be read. ${describeSkipped(tally)}`);
  return tally;
}

function* entriesByChunk(body: Uint8Array): Generator<Line[]> {
  const splitter = new LineSplitter();
  const joiner = new EntryJoiner();
  const joined = (lines: Line[]): Line[] => lines.flatMap((line) => joiner.push(line));
  for (let at = 0; at < body.length; at += CHUNK_BYTES)
    yield joined(splitter.push(body.subarray(at, at + CHUNK_BYTES)));
  yield [...joined(splitter.end()), ...joiner.flush()];
}

/** Postgres stores neither a zero character nor half of a pair. */
function shorten(text: string): string {
  const short = text.length > MOST_EVIDENCE_CHARS ? `${text.slice(0, MOST_EVIDENCE_CHARS - 1)}…` : text;
  return short.replaceAll('\0', '').toWellFormed();
}
