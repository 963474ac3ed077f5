import { isObject, type Json } from '../json/value.js';
import { MASK } from './spans.js';

/** An entry is told by what is near its top. That also keeps the work in proportion to the payload. */
const TELLING_DEPTH = 3;

/** What an edited entry holds of the values that only one of the entries had before. */
export interface Traces {
  /** One from the entry that stood in its place. */
  own: boolean;
  /** One from another. */
  foreign: boolean;
  /** One from another, whose place no longer has it. */
  moved: boolean;
}

/** Compares neighbouring entries before and after an edit, place by place. */
export function tracesOf(shown: readonly Json[], edited: readonly Json[]): Traces[] {
  const owners = new Map<string, number | undefined>();
  for (const [place, entry] of shown.entries()) {
    for (const value of valuesIn(entry)) owners.set(value, owners.has(value) ? undefined : place);
  }
  const held = edited.map((entry) => valuesIn(entry));
  return held.map((values, place) => {
    const traces = { own: false, foreign: false, moved: false };
    for (const value of values) {
      const owner = owners.get(value);
      if (owner === undefined) continue;
      traces[owner === place ? 'own' : 'foreign'] = true;
      traces.moved ||= !held[owner]?.has(value);
    }
    return traces;
  });
}

function valuesIn(value: Json, key = '', depth = 0, found = new Set<string>()): Set<string> {
  if (!Array.isArray(value) && !isObject(value)) {
    if (value !== MASK) found.add(`${key.slice(-40)}=${String(value).trim().toLowerCase()}`);
  } else if (depth < TELLING_DEPTH) {
    for (const [name, member] of Object.entries(value))
      valuesIn(member, isObject(value) ? name : key, depth + 1, found);
  }
  return found;
}
