import type { FailureError } from '../failure.js';
import { stringifyJson } from '../json/text.js';
import { type Json, type Path, textOf, valueAt } from '../json/value.js';
import type { RepairContext } from './context.js';
import { sameJson } from './diff.js';
import { differsInUnit, isOpposite, mayBeNoElement, mayDifferInShape } from './doubts.js';
import type { Edit } from './draft.js';
import type { Faulted } from './faulted.js';
import { bareName, isMisspelling, isRelatedName } from './names.js';
import { fieldName, placesIn, toPattern } from './pointer.js';
import { newPlace } from './renames.js';
import { isDeclared, keywordAt } from './schema-faults.js';
import { holdsId, isIdAt, isSecretAt } from './sensitive.js';
import { definitionOf, type RepairStep } from './steps.js';

/** One edit by the rules or by Claude, with all that is needed to judge it. */
export interface Case extends Edit {
  step: RepairStep;
  context: RepairContext;
  faulted: Faulted;
  isProtected(path: Path): boolean;
}

export interface Objection {
  verdict: 'refuse' | 'propose';
  /** Completes a sentence about the field. */
  reason: string;
  applies(edit: Case): boolean;
}

export const OBJECTIONS: readonly Objection[] = [
  {
    verdict: 'refuse',
    reason: 'is not faulted by the error or the schema',
    applies: ({ faulted, path, to }) => !faulted.covers(path) && !(to && isAwaited(faulted, to)),
  },
  {
    verdict: 'refuse',
    reason: 'is a secret',
    applies: (edit) => !isReadOnlyDrop(edit) && reach(edit).some((path) => isSecretAt(edit.context.payload, path)),
  },
  {
    verdict: 'refuse',
    reason: 'is an id',
    applies: (edit) => changesId(edit) && definitionOf(edit.step).id === 'rewritten',
  },
  { verdict: 'propose', reason: 'is an id', applies: changesId },
  {
    verdict: 'propose',
    reason: 'would change its type, where the error is about its length or precision',
    applies: ({ step, faulted, path }) => {
      const wants = faulted.at(path).map(({ kind }) => kind);
      return (
        step.op === 'convert' &&
        !wants.includes('type') &&
        wants.some((kind) => kind === 'rounded' || kind === 'shorter')
      );
    },
  },
  {
    verdict: 'propose',
    reason: 'may be allowed in that case, but the target does not list its choices',
    applies: ({ step, faulted, path, before, context }) =>
      step.op === 'change_case' &&
      !(step.to === 'lower' && isLabel(before, context.error)) &&
      faulted.at(path).some(({ kind }) => kind === 'choice') &&
      !(context.schema && keywordAt(context.schema, path, 'enum')),
  },
  { verdict: 'propose', reason: 'is protected', applies: (edit) => reach(edit).some(edit.isProtected) },
  {
    verdict: 'propose',
    reason: 'would be lost, and the target does not call it read-only',
    applies: (edit) => edit.step.op === 'drop' && !isReadOnlyDrop(edit),
  },
  {
    verdict: 'propose',
    reason: 'is all that there is to send',
    applies: ({ step, path, context }) =>
      step.op === 'drop' && Object.keys(valueAt(context.payload, path.slice(0, -1)) ?? {}).length === 1,
  },
  { verdict: 'propose', reason: 'would get a value that the item does not hold', applies: isLiteral },
  { verdict: 'propose', reason: 'may not mean the same under its new name', applies: isDoubtfulRename },
  {
    verdict: 'propose',
    reason: 'may not be what the list should hold',
    applies: (edit) => edit.step.op === 'wrap' && !isDescribedElement(edit) && mayBeNoElement(edit),
  },
];

export function isLiteral({ step, path, context: { schema } }: Pick<Case, 'step' | 'path' | 'context'>): boolean {
  if (step.op !== 'default') return step.op === 'set';
  return !schema || !sameJson(keywordAt(schema, path, 'default'), step.value);
}

/** The edited place and all that is inside it, before and after. */
function reach({ path, to = path, before = null, after = null }: Case): Path[] {
  return [...placesIn(before, path), ...placesIn(after, to)].map((place) => place.path);
}

function isReadOnlyDrop({ step, faulted, path }: Case): boolean {
  return step.op === 'drop' && faulted.at(path).some(({ kind }) => kind === 'read_only');
}

function changesId(edit: Case): boolean {
  return (
    definitionOf(edit.step).id !== 'moved' &&
    !isReadOnlyDrop(edit) &&
    reach(edit).some((path) => holdsId(edit.context.payload, path))
  );
}

/** Whether the target misses this place, or an object that would hold it. */
function isAwaited(faulted: Faulted, to: Path): boolean {
  return to.some((_, depth) => faulted.at(to.slice(0, depth + 1)).some(({ kind }) => kind === 'missing'));
}

/** The result must pass the schema, so one that describes the elements leaves no doubt about their kind. */
function isDescribedElement({ path, context: { schema } }: Case): boolean {
  return schema !== undefined && typeof path.at(-1) === 'string' && isDeclared(schema, [...path, 0]);
}

function isDoubtfulRename({ path, to, before, faulted, context: { schema } }: Case): boolean {
  if (!to) return false;
  const [from, name] = [fieldName(path), fieldName(to)];
  const wants = faulted.at(path);
  if (differsInUnit(from, name) || (bareName(from) !== bareName(name) && isOpposite(from, name))) return true;
  const told = wants.find((want) => want.kind === 'renamed');
  if (told && toPattern(newPlace(path, told.to)) === toPattern(to)) {
    if (!schema && told.isSuccessor && mayDifferInShape(from, name, before)) return true;
    return told.isGuess && !isMisspelling(from, name) && bareName(from) !== `${bareName(name)}id`;
  }
  if (isIdAt(path) !== isIdAt(to)) return true;
  if (wants.some(({ kind }) => kind === 'unknown_field' || kind === 'renamed')) return false;
  // The target has nothing against the old name, so the field may be in use as it is.
  if (schema && isDeclared(schema, path)) return true;
  const isSibling = toPattern(path.slice(0, -1)) === toPattern(to.slice(0, -1));
  if (bareName(from) === bareName(name)) return !isSibling && (path.length === to.length || faulted.hasNamesake(path));
  return !isRelatedName(from, name) && !(wants.length > 0 && faulted.covers(to));
}

/** Django shows the choice `lead` as the label "Lead", which is what people copy. In a code the case may mean something. */
function isLabel(value: Json | undefined, error: FailureError | undefined): boolean {
  return /^\p{Lu}\p{Ll}{3,}$/u.test(textOf(value)) && /not a valid choice/.test(stringifyJson(error ?? null));
}
