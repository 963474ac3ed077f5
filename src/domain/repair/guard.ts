import type { Json, Path } from '../json/value.js';
import { isTooLargeToRepair, MAX_VALUES, type RepairContext } from './context.js';
import { sameJson } from './diff.js';
import { Draft } from './draft.js';
import { Faulted } from './faulted.js';
import { type Case, isLiteral, OBJECTIONS } from './objections.js';
import { toPattern } from './pointer.js';
import { protector } from './sensitive.js';
import { applyStep, MAX_STEPS, type RepairStep } from './steps.js';

export type RepairAuthor = 'rules' | 'claude' | 'operator';

export type Judgement =
  | { verdict: 'refuse'; reasons: string[] }
  | { verdict: 'apply' | 'propose'; payload: Json; reasons: string[]; reusable: boolean };

const MAX_REASONS = 10;
const NO_CHANGE = 'the steps change nothing';

/**
 * Tries the steps on a copy of one item and says whether the result may be sent, needs approval, or is of no use.
 * An operator's steps are their own approval: the reasons then only say what to look at in the preview.
 */
export function judgeRepair(steps: readonly RepairStep[], context: RepairContext, author: RepairAuthor): Judgement {
  if (steps.length > MAX_STEPS) return refusal([`a repair has at most ${MAX_STEPS} steps`]);
  if (steps.length === 0) return refusal([NO_CHANGE]);
  if (author !== 'operator' && isTooLargeToRepair(context.payload)) {
    return refusal([`the payload has more than ${MAX_VALUES} values, so only an operator's steps may change it`]);
  }
  const draft = new Draft(context.payload);
  const faulted = author === 'operator' ? undefined : new Faulted(context);
  const isProtected = protector(context.protect);
  const reasons = { refuse: new Set<string>(), propose: new Set<string>() };
  let reusable = true;

  for (const step of steps) {
    faulted?.lookAgain(draft.payload, step.path);
    const edits = applyStep(step, draft, context.region);
    for (const edit of edits) {
      if (edit.obstacle) return refusal([about(edit.path, edit.obstacle)]);
      if (edit.doubt) reasons.propose.add(about(edit.path, edit.doubt));
      if (!faulted) continue;
      const judged: Case = { step, context, faulted, isProtected, ...edit };
      for (const { verdict, reason, applies } of OBJECTIONS) {
        if (applies(judged)) reasons[verdict].add(about(edit.path, reason));
      }
      reusable &&= !holdsValue(judged);
      if (edit.to) faulted.include(edit.to);
    }
    if (reasons.refuse.size > 0) return refusal(reasons.refuse);
    // A literal that this item has no use for would still reach the next one.
    if (edits.length === 0 && faulted && (step.op === 'set' || step.op === 'default')) reusable = false;
  }

  const { payload } = draft;
  if (sameJson(payload, context.payload)) return refusal([NO_CHANGE]);
  const problems = context.schema?.problems(payload) ?? [];
  if (problems.length > 0) {
    return refusal(
      problems
        .slice(0, MAX_REASONS)
        .map(({ path, message }) => `the result fails the schema: ${path || 'it'} ${message}`),
    );
  }
  const verdict = faulted && reasons.propose.size > 0 ? 'propose' : 'apply';
  return { verdict, payload, reasons: [...reasons.propose].slice(0, MAX_REASONS), reusable };
}

/** Allowed values that neither the schema nor the error lists may have been copied from the item. */
function holdsValue(edit: Case): boolean {
  const { step, faulted, path } = edit;
  if (step.op !== 'match_enum') return isLiteral(edit);
  return !faulted.at(path).some(({ kind }) => kind === 'enum');
}

function about(path: Path, predicate: string): string {
  return `${toPattern(path) || 'the payload'} ${predicate}`;
}

function refusal(reasons: Iterable<string>): Judgement {
  return { verdict: 'refuse', reasons: [...reasons].slice(0, MAX_REASONS) };
}
