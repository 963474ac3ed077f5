import { isObject, type Json, type JsonObject, valueAt } from '../../../../domain/json/value.js';

/** Symptoms come whole, in fragments and from every version, so a field of the wrong type counts as absent. */
export function textAt(value: Json | undefined, ...path: string[]): string | undefined {
  const found = valueAt(value, path);
  return (typeof found === 'string' && found.trim()) || undefined;
}

export function numberAt(value: Json | undefined, ...path: string[]): number | undefined {
  const found = valueAt(value, path);
  return typeof found === 'number' ? found : undefined;
}

/** An object is read in one step, and no real one has so many containers, conditions or taints. */
const MOST_OBJECTS = 100;

export function objectsAt(value: Json | undefined, ...path: string[]): JsonObject[] {
  const found = valueAt(value, path);
  return Array.isArray(found) ? found.slice(0, MOST_OBJECTS).filter(isObject) : [];
}

export function firstText(value: Json | undefined, names: readonly string[]): string | undefined {
  for (const name of names) {
    const found = textAt(value, name);
    if (found) return found;
  }
  return undefined;
}

const ZONED_TIME = /^\W?(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d))/;

/** The time that a text starts with. One with no zone is left unread, since its hour would be a guess. */
export function timeIn(text: string | undefined): number | undefined {
  const time = Date.parse(ZONED_TIME.exec(text ?? '')?.[1] ?? '');
  return time > 0 ? time : undefined;
}

export function sentence(...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join(': ');
}
