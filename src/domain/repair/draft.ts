import { entriesOf, isObject, type Json, type JsonObject, type Path, setMember, valueAt } from '../json/value.js';
import { sameJson } from './diff.js';
import { destinationOf } from './pointer.js';

/** What a step did at one place, or the `obstacle` that stopped it there. */
export interface Edit {
  path: Path;
  before?: Json;
  after?: Json;
  /** Where a rename put the value. */
  to?: Path;
  doubt?: string;
  obstacle?: string;
}

export function copy(value: Json): Json {
  if (Array.isArray(value)) return value.map(copy);
  return isObject(value) ? Object.fromEntries(entriesOf(value).map(([key, held]) => [key, copy(held)])) : value;
}

/** A private copy of a payload, which steps change one after another. It judges nothing: that is the guard's job. */
export class Draft {
  payload: Json;

  constructor(original: Json) {
    this.payload = copy(original);
  }

  put(path: Path, before: Json | undefined, after: Json): Edit | undefined {
    if (sameJson(before, after)) return undefined;
    return this.write(path, after) ? { path, before, after } : { path, obstacle: 'has no place in the payload' };
  }

  remove(path: Path, before: Json): Edit {
    const parent = valueAt(this.payload, path.slice(0, -1));
    if (!isObject(parent)) return { path, obstacle: 'is an element of a list, not a field' };
    delete parent[String(path.at(-1))];
    return { path, before };
  }

  move(path: Path, before: Json, step: { path: string; to: string }): Edit | undefined {
    if (step.to === step.path) return undefined;
    const to = destinationOf(path, step);
    const removed = this.remove(path, before);
    if (removed.obstacle) return removed;
    const occupant = valueAt(this.payload, to) ?? null;
    if (occupant !== null && !sameJson(occupant, before)) return { path, obstacle: 'would overwrite another field' };
    if (!this.write(to, before)) return { path, obstacle: 'has no place under its new name' };
    const place = to.map((part, depth) => (Array.isArray(valueAt(this.payload, to.slice(0, depth))) ? +part : part));
    return { path, before, after: before, to: place };
  }

  /** Creates the objects on the way, but never a list or an element of one. */
  private write(path: Path, value: Json): boolean {
    const key = path.at(-1);
    if (key === undefined) {
      this.payload = value;
      return true;
    }
    const above = path.slice(0, -1);
    if (valueAt(this.payload, above) === undefined && typeof key === 'string') this.write(above, {} as JsonObject);
    const parent = valueAt(this.payload, above);
    if (isObject(parent)) setMember(parent, String(key), value);
    else if (Array.isArray(parent) && valueAt(parent, [key]) !== undefined) parent[Number(key)] = value;
    else return false;
    return true;
  }
}
