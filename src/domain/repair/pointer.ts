import { entriesOf, isObject, type Json, type Path, valueAt } from '../json/value.js';

export function parsePointer(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((part) => (part.includes('~') ? part.replaceAll('~1', '/').replaceAll('~0', '~') : part));
}

export function toPointer(path: Path): string {
  return path.reduce<string>((pointer, part) => `${pointer}/${escaped(String(part))}`, '');
}

function escaped(part: string): string {
  return /[~/]/.test(part) ? part.replaceAll('~', '~0').replaceAll('/', '~1') : part;
}

/** The pointer that reaches the same field in every list element, and so in other items. */
export function toPattern(path: Path): string {
  return toPointer(path.map((part) => (typeof part === 'number' ? '*' : part)));
}

/** The nearest key on a path: the elements of `emails` go by that name too. */
export function fieldName(path: Path): string {
  return path.findLast((part) => typeof part === 'string') ?? '';
}

/** The places that a pointer names, with list indexes as numbers. Members may be absent, list elements may not. */
export function expandPointer(root: Json, pointer: string): Path[] {
  let paths: Path[] = [[]];
  for (const part of parsePointer(pointer)) {
    const inner: Path[] = [];
    for (const path of paths) {
      const parent = valueAt(root, path);
      if (!Array.isArray(parent)) {
        if (part !== '*' && (parent === undefined || isObject(parent))) inner.push([...path, part]);
      } else if (part === '*') for (const index of parent.keys()) inner.push([...path, index]);
      else if (valueAt(parent, [part]) !== undefined) inner.push([...path, Number(part)]);
    }
    paths = inner;
  }
  return paths;
}

export interface Place {
  path: Path;
  value: Json;
}

/** A value and everything inside it, outermost first. */
export function placesIn(value: Json, path: Path = [], limit: number = Number.POSITIVE_INFINITY): Place[] {
  const places: Place[] = [{ path, value }];
  for (const place of places) {
    const children = Array.isArray(place.value)
      ? place.value.entries()
      : entriesOf(isObject(place.value) ? place.value : {});
    for (const [key, child] of children) {
      if (places.length >= limit) return places;
      places.push({ path: [...place.path, key], value: child });
    }
  }
  return places;
}

export function wildcards(pointer: string): number {
  return parsePointer(pointer).filter((part) => part === '*').length;
}

/** Where a step puts the value at `path`: each `*` in `to` takes the index that the matching one in its `path` has. */
export function destinationOf(path: Path, step: { path: string; to: string }): Path {
  const from = parsePointer(step.path);
  const indexes = path.filter((_, depth) => from[depth] === '*');
  return parsePointer(step.to).map((part) => (part === '*' ? (indexes.shift() ?? part) : part));
}
