import { skipSpace } from '../../../../domain/json/scan.js';
import { childSpans, JsonError } from '../../../../domain/json/text.js';
import { type Json, type JsonObject, setMember } from '../../../../domain/json/value.js';
import { MAX_LINE_BYTES } from './lines.js';

/** A long list is parsed in runs of this size. Parsed, JSON may take twenty times the memory of its text. */
const RUN_CHARS = 256 * 1024;
/** Nothing deeper is searched for faults. */
const DEEPEST = 8;

/** A list that holds no element itself: they are parsed as it is iterated. */
export class LongList extends Array<Json> {
  /** Runs of elements as valid JSON text, and each element that is too large for a run. */
  readonly pieces: (string | [Json])[] = [];
  total = 0;

  override *[Symbol.iterator](): ArrayIterator<Json> {
    for (const piece of this.pieces) yield* elementsOf(piece);
  }
}

/** How much more the objects around the long lists and long texts may hold. */
interface Allowance {
  chars: number;
}

/**
 * `JSON.parse` in short steps and little memory. Returns undefined for broken JSON, and for objects that are larger
 * than a line may be even without their long lists and texts.
 */
export function* parseInSteps(text: string): Generator<undefined, Json | undefined> {
  try {
    return yield* parseValue(text, 0, { chars: 2 * MAX_LINE_BYTES });
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof JsonError) return undefined;
    throw error;
  }
}

function* parseValue(text: string, depth: number, allowance: Allowance): Generator<undefined, Json> {
  const first = text.length > MAX_LINE_BYTES ? text[skipSpace(text, 0)] : undefined;
  if (first !== '[' && first !== '{') return JSON.parse(text);
  if (depth > DEEPEST) return null;
  yield;
  return yield* (first === '[' ? parseList : parseObject)(text, depth, allowance);
}

function* parseList(text: string, depth: number, allowance: Allowance): Generator<undefined, Json> {
  const list = new LongList();
  const add = (piece: string | [Json]): void => {
    list.total += elementsOf(piece).length;
    list.pieces.push(piece);
  };
  let run: { start: number; end: number } | undefined;
  for (const [start, end] of childSpans(text)) {
    if (run && end - run.start > RUN_CHARS) {
      add(text.slice(run.start, run.end));
      run = undefined;
      yield;
    }
    if (end - start <= MAX_LINE_BYTES) run = { start: run?.start ?? start, end };
    else add([yield* parseValue(text.slice(start, end), depth + 1, allowance)]);
  }
  if (run) add(text.slice(run.start, run.end));
  return list;
}

function* parseObject(text: string, depth: number, allowance: Allowance): Generator<undefined, Json> {
  const object: JsonObject = {};
  let key: Json | undefined;
  for (const [start, end] of childSpans(text)) {
    if (end - start <= MAX_LINE_BYTES) allowance.chars -= end - start + 1;
    if (allowance.chars < 0) throw new JsonError('is too large');
    const value = yield* parseValue(text.slice(start, end), depth + 1, allowance);
    if (key === undefined) key = value;
    else {
      if (typeof key !== 'string') throw new JsonError('has a key that is not a string');
      setMember(object, key, value);
      key = undefined;
      yield;
    }
  }
  return object;
}

function elementsOf(piece: string | [Json]): Json[] {
  return typeof piece === 'string' ? JSON.parse(`[${piece}]`) : piece;
}
