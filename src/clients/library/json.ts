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

/** `check` sees each value before its `toJSON` is called. */
export function stringify(value: unknown, check?: (value: unknown) => void): string {
  const text = JSON.stringify(value, function (this: Record<string, unknown>, name, member) {
    check?.(this[name]);
    return typeof member === 'bigint' ? `${MARK}${member}` : member;
  });
  return text?.replace(MARKED, '$1') ?? 'null';
}

/** A copy that later changes do not reach. Throws where a retry would be given something else than this payload. */
export function snapshot(payload: unknown): unknown {
  const refuseLoss = (value: unknown): void => {
    const isOpaque = [Map, Set, ArrayBuffer, Blob, FormData, URLSearchParams].some((kind) => value instanceof kind);
    if (isOpaque || ArrayBuffer.isView(value)) throw new TypeError(`it holds a ${(value as object).constructor.name}`);
    if (typeof value === 'number' && !Number.isFinite(value)) throw new TypeError(`it holds ${value}`);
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
    const text = stringify(value);
    return value !== undefined && Buffer.byteLength(text) <= mostBytes ? parse(text) : undefined;
  } catch {
    return undefined;
  }
}
