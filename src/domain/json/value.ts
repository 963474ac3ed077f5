/** A number whose spelling a double would change: a 64-bit id, `10.50`, `1e3`. */
export class RawNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  /** `JSON.stringify` cannot write the digits as a number, and a string at least keeps them. */
  toJSON(): string {
    return this.text;
  }
}

export type Json = null | boolean | number | string | RawNumber | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

/** The way to a value inside a document. */
export type Path = readonly (string | number)[];

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof RawNumber);
}

/** The number that a valid JSON numeral spells, raw where a double would not spell it the same. */
export function numberFrom(text: string): number | RawNumber {
  const value = Number(text);
  return String(value) === text ? value : new RawNumber(text);
}

/** `String`, which itself throws where an object has a member called `toString`. */
export function textOf(value: Json | undefined): string {
  if (Array.isArray(value)) return value.map((element) => textOf(element ?? '')).join();
  return isObject(value) ? String({}) : String(value);
}

/** `Object.entries`, which itself takes several times as long for an object with very many members. */
export function entriesOf(object: JsonObject): [string, Json][] {
  return Object.keys(object).map((key) => [key, object[key] as Json]);
}

/** Plain assignment would treat `__proto__` as the prototype. */
export function setMember(object: JsonObject, key: string, value: Json): void {
  if (key === '__proto__') {
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    object[key] = value;
  }
}

/** Follows own members and list indexes only, so `constructor` or `length` finds nothing. */
export function valueAt(root: Json | undefined, path: Path): Json | undefined {
  let value = root;
  for (const part of path) {
    if (Array.isArray(value)) value = typeof part === 'number' || /^\d+$/.test(part) ? value[Number(part)] : undefined;
    else if (isObject(value) && Object.hasOwn(value, part)) value = value[part];
    else return undefined;
  }
  return value;
}

/** The same value with its keys in order, so that two spellings of it hash alike. */
export function canonical(value: Json): Json {
  if (Array.isArray(value)) return value.map(canonical);
  if (!isObject(value)) return value;
  const ordered: JsonObject = {};
  for (const key of Object.keys(value).sort()) setMember(ordered, key, canonical(value[key] as Json));
  return ordered;
}
