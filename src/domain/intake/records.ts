import { closingBracket, placeIn } from '../json/scan.js';
import { childSpans, JsonError, parseJson, tryParseJson } from '../json/text.js';
import { IntakeError, MAX_ITEM_BYTES } from './refusals.js';

export interface TextRecord {
  /** Not yet known to be valid JSON. */
  text: string;
  /** Where the record starts, from 1. */
  line: number;
  column?: number;
}

/** What cannot be read, and where. */
export interface Problem {
  line: number;
  column?: number;
  problem: string;
}

export function withColumn({ problem, column }: Problem): string {
  return column === undefined ? problem : `${problem.slice(0, -1)} (column ${column}).`;
}

type Span = readonly [start: number, end: number];

/** The members in which SQS, a Lambda event and Pub/Sub list their messages. */
const LIST_MEMBER = /^"(?:Messages|Records|receivedMessages)"$/;
const STARTS_A_LIST = /\[\s*\{/y;

/**
 * Cuts one JSON value, a JSON array, JSON Lines or a row of pretty-printed values into records, and a queue's reply
 * into its messages. They are made as they are read, so a caller that counts can stop early. An array whose own
 * brackets or commas are broken is refused whole, before any record is given, unless the caller asks to `salvage` it.
 * Blank text has no records. A caller that refuses more than `most` records says so, and an array is then checked no
 * further.
 */
export function splitRecords(
  text: string,
  most = Infinity,
  salvage = false,
): { batch: boolean; records: Iterable<TextRecord> } {
  const source = text.startsWith('\uFEFF') ? text.slice(1) : text;
  const records = (spans: (text: string) => Iterable<Span>): Iterable<TextRecord> => ({
    [Symbol.iterator]: () => withLines(source, opened(source, spans(source), most)),
  });
  try {
    if (isOneArray(source, most)) return { batch: true, records: records(childSpans) };
  } catch (error) {
    if (!salvage || !(error instanceof IntakeError)) throw error;
    return { batch: true, records: records(salvagedSpans) };
  }
  const [first, second] = valueSpans(source);
  if (!first || second) return { batch: second !== undefined, records: records(valueSpans) };
  const list = listIn(source, first, most);
  const spans = (): Iterable<Span> => (list ? entriesIn(source, list) : [first]);
  return { batch: list !== undefined, records: { [Symbol.iterator]: () => withLines(source, spans()) } };
}

/** Why a record is not JSON, and where that is in the whole text. */
export function faultOf({ text, line, column = 1 }: TextRecord): Problem | undefined {
  try {
    return void parseJson(text);
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    if (!error.fault) return { line, problem: `The item ${error.message}.` };
    const within = placeIn(text, error.fault.offset);
    return {
      line: line + within.line - 1,
      column: within.column + (within.line === 1 ? column - 1 : 0),
      problem: `The item is not valid JSON: ${error.fault.cause}.`,
    };
  }
}

/** Puts the entries of each list in its place. A broken list stays one record, which then says what is wrong. */
function* opened(text: string, spans: Iterable<Span>, most: number): Generator<Span> {
  let count = 0;
  for (const span of spans) {
    // Empty lists give no records, so a caller that counts could not stop at them.
    const list = count++ > most ? undefined : listIn(text, span, most);
    yield* list ? entriesIn(text, list) : [span];
  }
}

function* entriesIn(text: string, [from, to]: Span): Generator<Span> {
  for (const [start, end] of childSpans(text.slice(from, to))) yield [from + start, from + end];
}

function listIn(text: string, [start, end]: Span, most: number): Span | undefined {
  let list: Span | undefined;
  const value = text.slice(start, end);
  try {
    if (value.startsWith('{') && /"(?:Messages|Records|receivedMessages)"/.test(value)) {
      let [count, key] = [0, ''];
      for (const [from, to] of childSpans(value)) {
        if (count++ % 2 === 0) key = value.slice(from, to);
        else if (LIST_MEMBER.test(key) && value[from] === '[') list = [start + from, start + to];
        // A failure may have such a member among its data.
        if (count > 12 || /^"(?:error|payload|source|outcome)"$/.test(key)) return undefined;
      }
    }
    STARTS_A_LIST.lastIndex = start;
    if (STARTS_A_LIST.test(text) && isOnItsOwn(text, start)) list = [start, end];
    if (list) checkList(text.slice(...list), most);
    return list;
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}

/** As when the replies to several fetches are joined. An indented list, or one after a comma, is an entry of another. */
function isOnItsOwn(text: string, start: number): boolean {
  return start === 0 || text[start - 1] === '\n';
}

/** The entries of a list whose own commas or brackets are broken. Nothing is lost with those, so they are passed over. */
function* salvagedSpans(text: string): Generator<Span> {
  const isClosed = text.trimEnd().endsWith(']');
  let start = search(/[^\s,]/g, text, text.indexOf('[') + 1);
  while (start < text.length && search(/[^\s\]]/g, text, start) < text.length) {
    const close = text[start] === '{' ? closingBracket(text, start) + 1 : Infinity;
    const end = close <= text.length ? close : endByLayout(text, start);
    yield [start, end];
    start = search(/[^\s,]/g, text, end);
    // The entries that were cut off must be missed.
    if (start === text.length && !isClosed && end === close) yield [start, start];
  }
}

/** Throws where its own brackets or commas are broken. */
function checkList(text: string, most: number): void {
  let count = 0;
  for (const _ of childSpans(text)) if (++count > most) break;
}

function isOneArray(text: string, most: number): boolean {
  const start = search(/\S/g, text, 0);
  if (text[start] !== '[') return false;
  const end = closingBracket(text, start);
  if (search(/\S/g, text, end + 1) < text.length) return false;
  try {
    checkList(text, most);
    return true;
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    // Anything else that starts with a bracket may be a broken first line, or a line of a log.
    if (/^\s*\[[ \t]*(?:[{\r\n]|$)/.test(text)) throw new IntakeError(`The list ${error.message}.`);
    return false;
  }
}

function* valueSpans(text: string): Generator<Span> {
  // Where brackets have once misled, only the layout is trusted. Trying them again at each line would be quadratic.
  let misledUntil = 0;
  let start = search(/\S/g, text, 0);
  while (start < text.length) {
    let end: number | undefined;
    if (start >= misledUntil && (text[start] === '{' || text[start] === '[')) {
      const close = closingBracket(text, start) + 1;
      if (isWholeValue(text, start, close)) end = close;
      else misledUntil = close;
    }
    end ??= endByLayout(text, start);
    yield [start, end];
    start = search(/\S/g, text, end);
  }
}

const AFTER_VALUE = /[ \t]*(?:[\r\n{]|$)/y;

function isWholeValue(text: string, start: number, end: number): boolean {
  AFTER_VALUE.lastIndex = end;
  if (end > text.length || !AFTER_VALUE.test(text)) return false;
  const value = text.slice(start, end);
  if (!value.includes('\n') || value.length > MAX_ITEM_BYTES) return true;
  // Two broken lines can balance each other, and must not swallow the sound lines between them.
  return !/\n[{["]/.test(value) || tryParseJson(value) !== undefined;
}

/** The end of the line at `start`, and of the lines after it that are laid out as the inside of its value. */
function endByLayout(text: string, start: number): number {
  const end = search(/[\r\n]/g, text, start);
  const isOpen = /[{[]/.test(text.charAt(start)) && /[{[,:]/.test(text.slice(start, end).trimEnd().slice(-1));
  if (!isOpen) return end;
  // A line is inside if it is indented further, or starts with a closing bracket or a key.
  const margin = String.raw`[\r\n][ \t]{0,${indentAt(text, start)}}`;
  const outside = new RegExp(String.raw`${margin}(?![\s}\]]|"[^"\r\n]*"[ \t]*:|$)`, 'g');
  const inside = text.slice(start, search(outside, text, end)).trimEnd();
  return search(/[\r\n]/g, text, start + inside.length);
}

function indentAt(text: string, offset: number): number {
  let at = offset;
  while (text[at - 1] === ' ' || text[at - 1] === '\t') at--;
  return offset - at;
}

/** The offset of the next match, or the text's length. */
function search(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.exec(text)?.index ?? text.length;
}

function* withLines(text: string, spans: Iterable<Span>): Generator<TextRecord> {
  let line = 1;
  let lineStart = 0;
  let lineEnd = text.indexOf('\n');
  for (const [start, end] of spans) {
    for (; lineEnd >= 0 && lineEnd < start; lineEnd = text.indexOf('\n', lineStart))
      [line, lineStart] = [line + 1, lineEnd + 1];
    yield { text: text.slice(start, end), line, column: start - lineStart + 1 };
  }
}
