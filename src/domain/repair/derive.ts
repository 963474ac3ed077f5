import { isTooLargeToRepair, type RepairContext } from './context.js';
import { Draft } from './draft.js';
import { errorFaults } from './error-faults.js';
import { toPattern, toPointer } from './pointer.js';
import { valueRemedy } from './remedies.js';
import { renameRemedy } from './renames.js';
import { readOnlyFaults, schemaFaults } from './schema-faults.js';
import { applyStep, describeStep, MAX_STEPS, type RepairStep } from './steps.js';
import type { Fault } from './want.js';

export type { RepairContext };

/** One cure can bare the next fault: a field is checked only once it has its right name. */
const SCHEMA_ROUNDS = 4;

/**
 * The steps that cure every fault that the error and the schema find, or none where any is beyond the rules.
 * Some may be lossy: only the guard says whether they can go ahead unasked.
 */
export function deriveSteps(context: RepairContext): RepairStep[] {
  const { payload, schema, region } = context;
  if (isTooLargeToRepair(payload)) return [];
  const { demands, alternatives, hasStray } = errorFaults(context.error, payload);
  const draft = new Draft(payload);
  const steps: RepairStep[] = [];
  const cured = new Set<string>();
  const isCured = ({ path }: Fault): boolean => cured.has(toPointer(path));

  /** Says whether anything changed. Each place gets one cure a round. */
  const cure = (faults: Fault[]): boolean => {
    const missing = oncePerField(faults.filter(({ want }) => want.kind === 'missing'));
    const touched = new Set<string>();
    const tried = new Set<string>();
    for (const fault of faults) {
      if (steps.length > MAX_STEPS || touched.has(toPointer(fault.path))) continue;
      for (const step of remedyFor(fault, missing, { ...context, payload: draft.payload })) {
        const key = describeStep(step);
        const edits = tried.has(key) ? [] : applyStep(step, draft, region);
        tried.add(key);
        if (edits.length > 0) steps.push(step);
        for (const { path, to = path } of edits) touched.add(toPointer(path)).add(toPointer(to));
      }
    }
    for (const pointer of touched) cured.add(pointer);
    return touched.size > 0;
  };

  for (let round = 0; schema && round < SCHEMA_ROUNDS; round++) {
    if (!cure(schemaFaults(schema, draft.payload))) break;
  }
  cure(demands.flat().filter((fault) => !isCured(fault)));
  if (steps.length === 0) viable(alternatives).some(cure);
  if (steps.length === 0 && schema) cure(readOnlyFaults(schema, payload));
  const isComplete = !hasStray && demands.every((faults) => faults.some(isCured));
  return isComplete && steps.length <= MAX_STEPS ? steps : [];
}

/** No new form helps a field that the target does not know. */
function viable(alternatives: Fault[][]): Fault[][] {
  const isUnknown = ({ want }: Fault): boolean => want.kind === 'unknown_field';
  const unknown = new Set(alternatives.flatMap((faults) => faults.filter(isUnknown).map(({ pointer }) => pointer)));
  return alternatives.filter((faults) => faults.every((fault) => isUnknown(fault) || !unknown.has(fault.pointer)));
}

function oncePerField(faults: Fault[]): Fault[] {
  return [...new Map(faults.map((fault) => [toPattern(fault.path), fault])).values()].slice(0, MAX_STEPS);
}

function remedyFor(fault: Fault, missing: Fault[], context: RepairContext): RepairStep[] {
  const { want, pointer } = fault;
  const rename = renameRemedy(fault, missing, context);
  // A form's `tags[]` is a list, even with one value.
  if (rename) return rename.path.endsWith('[]') ? [rename, { op: 'wrap', path: rename.to }] : [rename];
  if (want.kind === 'read_only') return [{ op: 'drop', path: pointer }];
  if (want.kind === 'missing' && want.fallback !== undefined) {
    return [{ op: 'default', path: pointer, value: want.fallback }];
  }
  return valueRemedy(fault, context);
}
