import { isObject, type Path, valueAt } from '../json/value.js';
import type { RepairContext } from './context.js';
import { bareName } from './names.js';
import { toPattern } from './pointer.js';
import { splitField } from './read/complaint.js';
import { declaredNames, isDeclared } from './schema-faults.js';
import { tidyText } from './steps/text.js';
import type { StepOf } from './steps.js';
import type { Fault } from './want.js';

/** The rename that cures a fault: to the name that the target gives, or to another spelling of the same name. */
export function renameRemedy(fault: Fault, missing: Fault[], context: RepairContext): StepOf<'rename'> | undefined {
  const { path, want } = fault;
  const { payload, schema } = context;
  const parent = path.slice(0, -1);
  const key = String(path.at(-1));
  const rename = (from: Path, to: Path): StepOf<'rename'> => ({
    op: 'rename',
    path: toPattern(from),
    to: toPattern(to),
  });
  const respelt = (names: string[]): string | undefined => {
    const matches = new Set(names.filter((name) => name !== key && bareName(name) === bareName(key)));
    return matches.size === 1 ? [...matches][0] : undefined;
  };

  if (want.kind === 'renamed') return rename(path, newPlace(path, want.to));
  if (want.kind === 'unknown_field') {
    const wanted = missing.filter((other) => toPattern(other.path.slice(0, -1)) === toPattern(parent));
    const name = respelt([
      ...wanted.map((other) => String(other.path.at(-1))),
      ...(schema ? declaredNames(schema, parent) : []),
      ...(want.known ?? []),
      ...(tidyText(key) ? [tidyText(key)] : []),
    ]);
    return name === undefined ? undefined : rename(path, [...parent, name]);
  }
  if (want.kind !== 'missing' || valueAt(payload, path) !== undefined) return undefined;
  const siblings = valueAt(payload, parent);
  const name = respelt(isObject(siblings) ? Object.keys(siblings) : []);
  if (name === undefined || (schema && isDeclared(schema, [...parent, name]))) return undefined;
  return rename([...parent, name], path);
}

/** A new name is relative to the old one's parent, unless it repeats the way there. */
export function newPlace(path: Path, name: string): Path {
  const parent = path.slice(0, -1);
  const { keys } = splitField(name);
  const above = parent.filter((part) => typeof part === 'string');
  const repeats = keys.length > above.length && above.every((part, depth) => keys[depth] === part);
  return [...parent, ...keys.slice(repeats ? above.length : 0)];
}
