import { isObject, type Json, type Path, RawNumber, valueAt } from '../json/value.js';
import { toPointer } from './pointer.js';

/** `before` is absent for a field that was added, `after` for one that was removed. */
export interface Difference {
  path: string;
  before?: Json;
  after?: Json;
}

const MOST_DIFFERENCES = 20_000;

/** Where more differs than anyone could read, the one difference is the whole payload. */
export function diffPayloads(before: Json, after: Json): Difference[] {
  const found: Difference[] = [];
  for (const difference of differences(before, after, [])) {
    if (found.push(difference) > MOST_DIFFERENCES) return [{ path: '', before, after }];
  }
  return found;
}

/** Key order does not count; a number's spelling does. */
export function sameJson(a: Json | undefined, b: Json | undefined): boolean {
  return differences(a, b, []).next().done === true;
}

function* differences(before: Json | undefined, after: Json | undefined, path: Path): Generator<Difference> {
  if (before === after) return;
  if (before instanceof RawNumber && after instanceof RawNumber && before.text === after.text) return;
  if (Array.isArray(before) && Array.isArray(after)) {
    for (let index = 0; index < Math.max(before.length, after.length); index++) {
      yield* differences(before[index], after[index], [...path, index]);
    }
  } else if (isObject(before) && isObject(after)) {
    const added = Object.keys(after).filter((key) => !Object.hasOwn(before, key));
    for (const key of Object.keys(before).concat(added)) {
      const [was, is] = [valueAt(before, [key]), valueAt(after, [key])];
      if (was !== is) yield* differences(was, is, [...path, key]);
    }
  } else {
    yield { path: toPointer(path), ...(before !== undefined && { before }), ...(after !== undefined && { after }) };
  }
}
