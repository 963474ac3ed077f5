import { entriesOf, isObject, type Json, type JsonObject, type Path, setMember, valueAt } from '../json/value.js';
import { sameJson } from './diff.js';
import { expandPointer, parsePointer } from './pointer.js';
import { reshaperFor } from './reshape/value.js';
import { settingAt } from './siblings.js';
import type { RepairStep, StepOf } from './steps.js';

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

function copy(value: Json): Json {
  if (Array.isArray(value)) return value.map(copy);
  return isObject(value) ? Object.fromEntries(entriesOf(value).map(([key, held]) => [key, copy(held)])) : value;
}

/** A private copy of a payload, which steps change one after another. It judges nothing: that is the guard's job. */
export class Draft {
  payload: Json;

  constructor(
    original: Json,
    private readonly region: string | undefined,
  ) {
    this.payload = copy(original);
  }

  /** A step skips places where it has nothing to do, so that it suits items that differ. */
  apply(step: RepairStep): Edit[] {
    const edit = this.editorFor(step);
    return expandPointer(this.payload, step.path).flatMap((path) => edit(path, valueAt(this.payload, path)) ?? []);
  }

  private editorFor(step: RepairStep): (path: Path, before: Json | undefined) => Edit | undefined {
    switch (step.op) {
      case 'rename':
        return (path, before) => (before === undefined ? undefined : this.move(path, before, step));
      case 'drop':
        return (path, before) => (before === undefined ? undefined : this.remove(path, before));
      case 'default':
        return (path, before) => ((before ?? null) === null ? this.put(path, before, copy(step.value)) : undefined);
      case 'set':
        return (path, before) => this.put(path, before, copy(step.value));
      default: {
        const reshape = reshaperFor(step, this.region);
        return (path, before) => {
          if (before === undefined || before === null) return undefined;
          const result = reshape(before, settingAt(this.payload, path));
          if ('obstacle' in result) return { path, obstacle: result.obstacle };
          const edit = this.put(path, before, result.value);
          return edit && { ...edit, doubt: result.doubt };
        };
      }
    }
  }

  private put(path: Path, before: Json | undefined, after: Json): Edit | undefined {
    if (sameJson(before, after)) return undefined;
    return this.write(path, after) ? { path, before, after } : { path, obstacle: 'has no place in the payload' };
  }

  private remove(path: Path, before: Json): Edit {
    const parent = valueAt(this.payload, path.slice(0, -1));
    if (!isObject(parent)) return { path, obstacle: 'is an element of a list, not a field' };
    delete parent[String(path.at(-1))];
    return { path, before };
  }

  private move(path: Path, before: Json, step: StepOf<'rename'>): Edit | undefined {
    if (step.to === step.path) return undefined;
    const from = parsePointer(step.path);
    const indexes = path.filter((_, depth) => from[depth] === '*');
    const to = parsePointer(step.to).map((part) => (part === '*' ? (indexes.shift() ?? part) : part));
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
