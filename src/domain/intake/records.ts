import { closingBracket } from '../json/scan.js';
import { childSpans, JsonError, tryParseJson } from '../json/text.js';
import { IntakeError, MAX_ITEM_BYTES } from './refusals.js';

export interface TextRecord {
  /** Not yet known to be valid JSON. */
  text: string;
  /** Where the record starts, from 1. */
  line: number;
}

type Span = readonly [start: number, end: number];

/**
 * Cuts one JSON value, a JSON array, JSON Lines or a row of pretty-printed values into records. They are made as they
 * are read, so a caller that counts can stop early. An array whose own brackets or commas are broken is refused whole,
 * before any record is given. Blank text has no records. A caller that refuses more than `most` records says so, and
 * an array is then checked no further.
 */
export function splitRecords(text: string, most = Infinity): { batch: boolean; records: Iterable<TextRecord> } {
  const source = text.startsWith('\uFEFF') ? text.slice(1) : text;
  const records = (spans: (text: string) => Iterable<Span>): Iterable<TextRecord> => ({
    [Symbol.iterator]: () => withLines(source, spans(source)),
  });
  if (isOneArray(source, most)) return { batch: true, records: records(childSpans) };
  const [, second] = valueSpans(source);
  return { batch: second !== undefined, records: records(valueSpans) };
}

function isOneArray(text: string, most: number): boolean {
  const start = search(/\S/g, text, 0);
  if (text[start] !== '[') return false;
  const end = closingBracket(text, start);
  if (search(/\S/g, text, end + 1) < text.length) return false;
  try {
    let count = 0;
    for (const _ of childSpans(text)) if (++count > most) break;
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
  let lineEnd = text.indexOf('\n');
  for (const [start, end] of spans) {
    for (; lineEnd >= 0 && lineEnd < start; lineEnd = text.indexOf('\n', lineEnd + 1)) line++;
    yield { text: text.slice(start, end), line };
  }
}
