import { printParseErrorCode, visit } from 'jsonc-parser';
import { type Fault, faultAt } from './fault.js';
import { isPlain, isSpace, nextSeparator, placeIn, skipSpace } from './scan.js';
import { isObject, type Json, type JsonObject, numberFrom, RawNumber, setMember } from './value.js';

export const MAX_DEPTH = 64;

/** Text that is not JSON, or is nested too deeply. The message never quotes the text, which may hold a secret. */
export class JsonError extends Error {
  /** Absent where the text is only too deep. */
  fault?: Fault;
}

/** Parses strict JSON with no loss: numbers keep their digits, and `__proto__` is a key like any other. */
export function parseJson(text: string, maxDepth: number = MAX_DEPTH): Json {
  if (isPlain(text, maxDepth)) {
    try {
      return JSON.parse(text);
    } catch {
      // The slower parser says where it is broken, and quotes nothing.
    }
  }
  const top: Json[] = [];
  const open: (Json[] | JsonObject)[] = [top];
  let key = '';
  const add = (value: Json): void => {
    const parent = open.at(-1) ?? top;
    if (Array.isArray(parent)) parent.push(value);
    else setMember(parent, key, value);
  };
  const enter = (container: Json[] | JsonObject): void => {
    if (open.length > maxDepth) throw new JsonError(`is nested more than ${maxDepth} levels deep`);
    add(container);
    open.push(container);
  };
  visit(
    text,
    {
      onObjectBegin: () => enter({}),
      onArrayBegin: () => enter([]),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty: (name) => {
        key = name;
      },
      onLiteralValue: (value: Json, offset, length) =>
        add(typeof value === 'number' ? numberFrom(text.slice(offset, offset + length)) : value),
      onError: (code, offset) => {
        throw brokenAt(text, offset, printParseErrorCode(code));
      },
    },
    { disallowComments: true, allowTrailingComma: false, allowEmptyContent: false },
  );
  return top[0] ?? null;
}

/** `parseJson` for text that may well be something else, such as a reply's body. */
export function tryParseJson(text: string, maxDepth: number = MAX_DEPTH): Json | undefined {
  try {
    return parseJson(text, maxDepth);
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}

/** `JSON.stringify` that writes a RawNumber's digits as a number. Takes any tree of JSON-like values and dates. */
export function stringifyJson(value: unknown, indent = ''): string {
  if (!indent && !holdsRawNumber(value)) return JSON.stringify(value) ?? 'null';
  const write = (node: unknown, margin: string): string => {
    if (node instanceof RawNumber) return node.text;
    if (node instanceof Date || !(Array.isArray(node) || isObject(node))) return JSON.stringify(node) ?? 'null';
    const inner = margin && margin + indent;
    const parts: string[] = [];
    if (Array.isArray(node)) for (const element of node) parts.push(write(element, inner));
    else {
      for (const name of Object.keys(node)) {
        if (node[name] !== undefined) parts.push(`${JSON.stringify(name)}:${margin && ' '}${write(node[name], inner)}`);
      }
    }
    const body = parts.length > 0 ? inner + (parts.length > 1 ? parts.join(`,${inner}`) : parts[0]) + margin : '';
    return Array.isArray(node) ? `[${body}]` : `{${body}}`;
  };
  return write(value, indent && '\n');
}

function holdsRawNumber(node: unknown): boolean {
  if (typeof node !== 'object' || node === null) return false;
  if (Array.isArray(node)) return node.some(holdsRawNumber);
  return node instanceof RawNumber || Object.keys(node).some((name) => holdsRawNumber((node as JsonObject)[name]));
}

/** `stringifyJson` for an object that may hold several payloads: a step for each member, and each element of a list. */
export function* stringifyInSteps(value: unknown): Generator<undefined, string> {
  if (!isObject(value) || value instanceof Date) return stringifyJson(value);
  const members: string[] = [];
  for (const [name, member] of Object.entries(value)) {
    if (member === undefined) continue;
    const parts: string[] = [];
    for (const part of Array.isArray(member) ? member : [member]) {
      parts.push(stringifyJson(part));
      yield;
    }
    members.push(`${JSON.stringify(name)}:${Array.isArray(member) ? `[${parts.join()}]` : parts[0]}`);
  }
  return `{${members.join()}}`;
}

/**
 * The source text of each child of an outermost list or object, found without recursion, so that one child
 * can be too deep or too large without harm to the rest. An object's children alternate: key, value.
 * Only brackets and separators are checked here; `parseJson` judges each child.
 */
export function* childTexts(text: string): Generator<string> {
  for (const [start, end] of childSpans(text)) yield text.slice(start, end);
}

/** Where each of `childTexts` starts and ends. */
export function* childSpans(text: string): Generator<[start: number, end: number]> {
  let at = skipSpace(text, 0);
  if (text[at] !== '[' && text[at] !== '{') throw brokenAt(text, at);
  const closer = text[at] === '[' ? ']' : '}';
  const first = skipSpace(text, at + 1);
  if (text[first] === closer) at = first;
  for (let count = 0; text[at] !== closer; count++) {
    const start = skipSpace(text, at + 1);
    at = nextSeparator(text, start);
    const isKey = closer === '}' && count % 2 === 0;
    const isSeparated = isKey ? text[at] === ':' : text[at] === ',' || text[at] === closer;
    if (at === start || !isSeparated) throw brokenAt(text, at);
    let end = at;
    while (isSpace(text[end - 1])) end--;
    yield [start, end];
  }
  const rest = skipSpace(text, at + 1);
  if (rest < text.length) throw brokenAt(text, rest);
}

function brokenAt(text: string, offset: number, parserSays?: string): JsonError {
  const fault = faultAt(text, offset, parserSays);
  const { line, column } = placeIn(text, offset);
  const place = offset < text.length ? ` (line ${line}, column ${column})` : '';
  return Object.assign(new JsonError(`is not valid JSON: ${fault.cause}${place}`), { fault });
}
