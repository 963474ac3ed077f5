import { NOTHING_TRIED } from '../../../domain/recovery/item.js';
import type { Turn } from '../../../recovery/item-transaction.js';
import { advance } from '../../../recovery/lifecycle/advance.js';
import { endAttempt } from '../../../store/attempts.js';
import type { Action, Job, RemedyOutcome } from '../rules/remedies/job.js';
import { endRemedy } from '../store/remedies.js';
import { changeJob, jobOf, remedyId, workAt } from './job.js';

const LABELS: Record<Job['phase'], (remedy?: string, workload?: string) => string> = {
  choose: () => 'choose a remedy',
  plan: (remedy, workload) => `plan ${remedy} for ${workload}`,
  apply: (remedy, workload) => `apply ${remedy} to ${workload}`,
  verify: (remedy, workload) => `check that ${workload} is well after ${remedy}`,
  undo: (remedy, workload) => `undo ${remedy} on ${workload}`,
};

const LEFT_BEHIND: Record<Action, string> = {
  apply: 'may have been applied, and has been neither verified nor undone',
  verify: 'was applied, and has been neither verified nor undone',
  undo: 'did not help, and may still be in place',
};

/** Begins a phase, with all its attempts ahead of it. */
export function enter(turn: Turn, phase: Job['phase']): void {
  changeJob(turn, { phase });
  turn.steer(NOTHING_TRIED);
  goOn(turn, turn.now);
}

export function goOn(turn: Turn, notBefore: number): void {
  const { phase, remedy, workload } = jobOf(turn.item);
  workAt(turn, notBefore, LABELS[phase](remedy, workload));
}

/** Frees the workload, and starts its cooldown. */
export async function end(turn: Turn, outcome: RemedyOutcome): Promise<void> {
  await endRemedy(turn.db, remedyId(turn.item), outcome, turn.now);
  changeJob(turn, { phase: 'choose', outcome });
}

export function handOver(turn: Turn, reason: string): Promise<void> {
  changeJob(turn, { phase: 'choose', handOver: reason });
  return advance(turn);
}

/** Stops a remedy where it is, marks the item, and says what that leaves behind. A retry takes it up again. */
export async function interrupt(turn: Turn, action: Action): Promise<string> {
  const { remedy, workload, call, isUnsure } = jobOf(turn.item);
  if (call) await endAttempt(turn.db, call.attemptId, { finishedAt: turn.now, outcome: 'unknown' });
  await end(turn, 'interrupted');
  changeJob(turn, { resumeAt: action, call: undefined, isUnsure: isUnsure || action === 'apply' });
  turn.doubt(turn.course.mark ? { kind: 'handed_back' } : { kind: 'outcome_unknown', at: turn.now });
  return `${remedy} on ${workload} ${LEFT_BEHIND[action === 'verify' && isUnsure ? 'apply' : action]}.`;
}
