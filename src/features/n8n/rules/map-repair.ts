import { isObject, type Json, type Path } from '../../../domain/json/value.js';
import { diffPayloads, sameJson } from '../../../domain/repair/diff.js';
import { parsePointer, placesIn } from '../../../domain/repair/pointer.js';

/**
 * Carries an item's repair back to the webhook body that the item came from. That works where the body holds the whole
 * item once, or else holds each changed value once under the same name. Anything else would be a guess.
 */
export function mapRepair(body: Json, before: Json, after: Json): Json | undefined {
  const places = placesIn(body);
  const [whole, twin] = places.filter(({ value }) => sameJson(value, before));
  if (whole) return twin ? undefined : withValue(body, whole.path, after);

  let mapped = body;
  for (const change of diffPayloads(before, after)) {
    const name = parsePointer(change.path).at(-1);
    const [place, other] = places.filter(
      ({ path, value }) => String(path.at(-1)) === name && sameJson(value, change.before),
    );
    if (!place || other || change.after === undefined) return undefined;
    mapped = withValue(mapped, place.path, change.after);
  }
  return mapped;
}

/** A copy with one value set, or removed where it is undefined. Objects on the way are made where they are missing. */
export function withValue(root: Json | undefined, path: Path, value: Json): Json;
export function withValue(root: Json | undefined, path: Path, value: Json | undefined): Json | undefined;
export function withValue(root: Json | undefined, [key, ...rest]: Path, value: Json | undefined): Json | undefined {
  if (key === undefined) return value;
  if (Array.isArray(root)) {
    const element = withValue(root[Number(key)], rest, value);
    return root.toSpliced(Number(key), 1, ...(element === undefined ? [] : [element]));
  }
  const members = new Map(Object.entries(isObject(root) ? root : {}));
  const member = withValue(members.get(String(key)), rest, value);
  if (member === undefined) members.delete(String(key));
  else members.set(String(key), member);
  return Object.fromEntries(members);
}
