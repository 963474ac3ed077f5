import { NOTHING_TRIED } from '../../../domain/recovery/progress.js';
import { finishAttempt } from '../../../recovery/calls/attempt.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { advance } from '../../../recovery/lifecycle/advance.js';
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
export function enter(txn: ItemTransaction, phase: Job['phase']): void {
  changeJob(txn, { phase });
  txn.setProgress(NOTHING_TRIED);
  goOn(txn, txn.now);
}

export function goOn(txn: ItemTransaction, notBefore: number): void {
  const { phase, remedy, workload } = jobOf(txn.item);
  workAt(txn, notBefore, LABELS[phase](remedy, workload));
}

/** Frees the workload, and starts its cooldown. */
export async function end(txn: ItemTransaction, outcome: RemedyOutcome): Promise<void> {
  await endRemedy(txn.db, remedyId(txn.item), outcome, txn.now);
  changeJob(txn, { phase: 'choose', outcome });
}

export function handOver(txn: ItemTransaction, reason: string): Promise<void> {
  changeJob(txn, { phase: 'choose', handOver: reason });
  return advance(txn);
}

/** Stops a remedy where it is, marks the item, and says what that leaves behind. A retry takes it up again. */
export async function interrupt(txn: ItemTransaction, action: Action): Promise<string> {
  const { remedy, workload, call, isUnsure } = jobOf(txn.item);
  if (call) await finishAttempt(txn, call.attemptId, { outcome: 'unknown' });
  await end(txn, 'interrupted');
  changeJob(txn, { resumeAt: action, call: undefined, isUnsure: isUnsure || action === 'apply' });
  txn.doubt(txn.progress.mark ? { kind: 'handed_back' } : { kind: 'outcome_unknown', at: txn.now });
  return `${remedy} on ${workload} ${LEFT_BEHIND[action === 'verify' && isUnsure ? 'apply' : action]}.`;
}
