import { randomUUID } from 'node:crypto';

/** An integer that a number cannot hold travels digit for digit, and is a BigInt here. */

const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export function parse<T>(text: string): T {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${MARK}${token}"` : token,
  );
  return JSON.parse(marked, (_name, value) =>
    typeof value === 'string' && value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value,
  );
}

/** `adapt` gives what to write for a value, which it sees both before and after its `toJSON` is called. */
export function stringify(value: unknown, adapt?: (before: unknown, after: unknown) => unknown): string {
  const text = JSON.stringify(value, function (this: Record<string, unknown>, name, after) {
    const member = adapt ? adapt(this[name], after) : after;
    return typeof member === 'bigint' ? `${MARK}${member}` : member;
  });
  return text?.replace(MARKED, '$1') ?? 'null';
}

/** A copy that later changes do not reach. Throws where a retry would be given something else than this payload. */
export function snapshot(payload: unknown): unknown {
  const refuseLoss = (value: unknown, after: unknown): unknown => {
    if (isOpaque(value) || ArrayBuffer.isView(value))
      throw new TypeError(`it holds a ${(value as object).constructor.name}`);
    if (typeof value === 'number' && !Number.isFinite(value)) throw new TypeError(`it holds ${value}`);
    return after;
  };
  try {
    return parse(stringify(payload, refuseLoss));
  } catch (cause) {
    throw new TypeError(`The payload must be JSON, so that a retry gets the same: ${(cause as Error).message}`, {
      cause,
    });
  }
}

/** For what only adds to a report or an answer, and must not keep it from being sent. */
export function copyIfFits(value: unknown, mostBytes: number): unknown {
  try {
    const text = stringify(value, keepContent);
    return value !== undefined && Buffer.byteLength(text) <= mostBytes ? parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** JSON would hold it as `{}`. */
function isOpaque(value: unknown): boolean {
  return [Map, Set, ArrayBuffer, Blob, FormData, URLSearchParams].some((kind) => value instanceof kind);
}

function keepContent(_before: unknown, value: unknown): unknown {
  if (value instanceof Set) return [...value];
  if (value instanceof Map && [...value.keys()].every((key) => Object(key) !== key)) return Object.fromEntries(value);
  if (isOpaque(value)) throw new TypeError('Its content would be lost.');
  return value;
}
