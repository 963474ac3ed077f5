import { digest } from '../digest.js';
import { parseJson } from '../json/text.js';
import { isObject, valueAt } from '../json/value.js';

/** Names one record at one target. */
export function entityOf(target: string | undefined, entityKey: string): string {
  return digest([target, entityKey]);
}

export function entityKeyIn(payload: string | undefined, path: string | undefined): string | undefined {
  if (payload === undefined || path === undefined) return undefined;
  const value = valueAt(parseJson(payload), path.replace(/^payload\./, '').split('.'));
  return value === undefined || value === null || isObject(value) || Array.isArray(value) ? undefined : String(value);
}
