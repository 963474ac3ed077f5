import { isObject, type Json, type JsonObject, setMember } from './value.js';

/** The same value with its keys in order, so that two spellings of it hash alike. */
export function canonical(value: Json): Json {
  if (Array.isArray(value)) return value.map(canonical);
  if (!isObject(value)) return value;
  const ordered: JsonObject = {};
  for (const key of Object.keys(value).sort()) setMember(ordered, key, canonical(value[key] as Json));
  return ordered;
}
