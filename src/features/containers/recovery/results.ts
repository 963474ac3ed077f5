import { countAttempt } from '../../../recovery/calls/attempt.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { advance } from '../../../recovery/lifecycle/advance.js';
import { close } from '../../../recovery/lifecycle/close.js';
import { isAction } from '../rules/remedies/job.js';
import type { BasePlan, Health, Undoing } from '../rules/remedies/runtime.js';
import { lastSeenAt } from '../rules/remedies/sightings.js';
import { judge, lookEveryMs } from '../rules/remedies/verify.js';
import type { Workload } from '../rules/remedies/workload.js';
import { lockPlace, sightingsOf } from '../store/faults.js';
import type { Result } from './ask-runtime.js';
import { changeJob, faultOf, jobOf, noteProblem, workloadOf } from './job.js';
import { end, enter, goOn, handOver, interrupt } from './phases.js';

export async function afterPlan(txn: ItemTransaction, result: Result<BasePlan>): Promise<void> {
  if (result.kind === 'unavailable') return tryAgain(txn, { ...result, mayHaveActed: false });
  if (result.kind !== 'done') return giveUpOn(txn, reasonOf(txn, result));
  changeJob(txn, { phase: 'choose', plan: result.value, problem: undefined });
  await advance(txn);
}

export async function afterApply(txn: ItemTransaction, result: Result<void>): Promise<void> {
  if (result.kind === 'unavailable') {
    if (result.mayHaveActed) changeJob(txn, { isUnsure: true });
    return tryAgain(txn, result);
  }
  if (result.kind === 'done') {
    changeJob(txn, { isUnsure: undefined, problem: undefined });
    txn.doubt({ kind: 'resolved' });
    txn.note('applied', 'The change was accepted. That is no recovery yet, so the workload is watched.');
  } else {
    const reason = reasonOf(txn, result);
    if (!jobOf(txn.item).isUnsure) return giveUpOn(txn, reason);
    txn.note('unsure', `${reason} It is not tried again, and the workload is watched.`);
  }
  changeJob(txn, { appliedAt: txn.now });
  enter(txn, 'verify');
}

export async function afterCheck(txn: ItemTransaction, result: Result<Health>): Promise<void> {
  const { db, item, now } = txn;
  const { verification = { appliedAt: now }, remedy } = jobOf(item);
  const workload = workloadOf(txn);
  if (!workload) return goOn(txn, now);
  // A symptom that comes in now is either seen here, or finds the item closed and opens another.
  await lockPlace(db, faultOf(item).place);
  const lastFaultAt = lastSeenAt(await sightingsOf(db, item.id));
  const verdict = judge(verification, { health: healthIn(txn, result, workload), now, lastFaultAt }, workload.policy);
  if (verdict.kind === 'checking') {
    changeJob(txn, { verification: verdict.verification });
    return goOn(txn, now + lookEveryMs(workload.policy));
  }
  changeJob(txn, { verifiedAt: now });
  if (verdict.kind !== 'failed' || !jobOf(item).isUnsure) txn.doubt({ kind: 'resolved' });
  if (verdict.kind === 'failed') {
    changeJob(txn, { failure: `${remedy} did not heal ${workload.name}. ${verdict.reason}` });
    txn.note('unhealthy', verdict.reason);
    return enter(txn, 'undo');
  }
  await end(txn, 'verified');
  changeJob(txn, { problem: undefined });
  await close(txn, 'recovered', `${workload.name} has stayed healthy after ${remedy}.`);
}

function healthIn(txn: ItemTransaction, result: Result<Health>, { name }: Workload): Health {
  if (result.kind === 'done') return result.value;
  if (result.kind !== 'unavailable') return { state: 'failed', reason: reasonOf(txn, result) };
  noteProblem(txn, result.problem);
  return { state: 'pending', reason: `The state of ${name} cannot be read.` };
}

export async function afterUndo(txn: ItemTransaction, result: Result<Undoing>): Promise<void> {
  if (result.kind === 'unavailable') return tryAgain(txn, result);
  if (result.kind === 'unsure') return giveUpOn(txn, result.reason);
  const { failure } = jobOf(txn.item);
  if (result.kind === 'refused') {
    await end(txn, 'failed');
    return handOver(txn, `${failure} It has not been undone. ${reasonOf(txn, result)}`);
  }
  const { undone, note } = result.value;
  if (undone) {
    txn.doubt({ kind: 'resolved' });
    txn.note('undone', note);
  }
  await end(txn, undone ? 'undone' : 'failed');
  await handOver(txn, `${failure} ${note}`);
}

async function tryAgain(txn: ItemTransaction, result: Extract<Result<never>, { kind: 'unavailable' }>): Promise<void> {
  const { retry } = txn.settings;
  noteProblem(txn, result.problem);
  const dueAt = countAttempt(txn, { doublings: txn.progress.attempts, retryAfterMs: result.retryAfterMs });
  // A key is kept from when the first call arrived, which was no earlier than the start of the remedy.
  const at = jobOf(txn.item).startedAt ?? txn.now;
  if (result.mayHaveActed) txn.doubt({ kind: 'outcome_unknown', at, ...result.call });
  if (dueAt === undefined) return giveUpOn(txn, `All ${retry.maxAttempts} attempts have failed.`);
  // The workload is held all the while, so a long wait is a person's to choose.
  if ((result.retryAfterMs ?? 0) > retry.maxDelay) return giveUpOn(txn, 'The target asks for too long a wait.');
  goOn(txn, dueAt);
}

/** Hands the fault to a person, with the truth about how far its remedy got. */
export async function giveUpOn(txn: ItemTransaction, why: string): Promise<void> {
  const { phase, remedy, workload, isUnsure, call } = jobOf(txn.item);
  if (isAction(phase) && (phase !== 'apply' || isUnsure || call))
    return handOver(txn, `${await interrupt(txn, phase)} ${why}`);
  if (phase === 'apply') await end(txn, 'not_applied');
  await handOver(txn, `${remedy} was not applied to ${workload}. ${why}`);
}

function reasonOf(txn: ItemTransaction, { reason, problem }: { reason: string; problem?: string }): string {
  noteProblem(txn, problem);
  return reason;
}
