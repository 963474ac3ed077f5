import { backoffMs } from '../../../domain/recovery/backoff.js';
import type { Turn } from '../../../recovery/item-transaction.js';
import { advance } from '../../../recovery/lifecycle/advance.js';
import { close } from '../../../recovery/lifecycle/close.js';
import { isAction } from '../rules/remedies/job.js';
import type { BasePlan, Health, Undoing } from '../rules/remedies/runtime.js';
import { lastSeenAt } from '../rules/remedies/sightings.js';
import { judge, lookEveryMs } from '../rules/remedies/verify.js';
import type { Workload } from '../rules/remedies/workload.js';
import { lockPlace, sightingsOf } from '../store/faults.js';
import type { Result } from './errand.js';
import { changeJob, faultOf, jobOf, noteProblem, workloadOf } from './job.js';
import { end, enter, goOn, handOver, interrupt } from './phases.js';

export async function afterPlan(turn: Turn, result: Result<BasePlan>): Promise<void> {
  if (result.kind === 'unavailable') return tryAgain(turn, { ...result, mayHaveActed: false });
  if (result.kind !== 'done') return giveUpOn(turn, reasonOf(turn, result));
  changeJob(turn, { phase: 'choose', plan: result.value, problem: undefined });
  await advance(turn);
}

export async function afterApply(turn: Turn, result: Result<void>): Promise<void> {
  if (result.kind === 'unavailable') {
    if (result.mayHaveActed) changeJob(turn, { isUnsure: true });
    return tryAgain(turn, result);
  }
  if (result.kind === 'done') {
    changeJob(turn, { isUnsure: undefined, problem: undefined });
    turn.doubt({ kind: 'resolved' });
    turn.note('applied', 'The change was accepted. That is no recovery yet, so the workload is watched.');
  } else {
    const reason = reasonOf(turn, result);
    if (!jobOf(turn.item).isUnsure) return giveUpOn(turn, reason);
    turn.note('unsure', `${reason} It is not tried again, and the workload is watched.`);
  }
  changeJob(turn, { appliedAt: turn.now });
  enter(turn, 'verify');
}

export async function afterCheck(turn: Turn, result: Result<Health>): Promise<void> {
  const { db, item, now } = turn;
  const { verification = { appliedAt: now }, remedy } = jobOf(item);
  const workload = workloadOf(turn);
  if (!workload) return goOn(turn, now);
  // A signal that comes in now is either seen here, or finds the item closed and opens another.
  await lockPlace(db, faultOf(item).place);
  const lastFaultAt = lastSeenAt(await sightingsOf(db, item.id));
  const verdict = judge(verification, { health: healthIn(turn, result, workload), now, lastFaultAt }, workload.policy);
  if (verdict.kind === 'checking') {
    changeJob(turn, { verification: verdict.verification });
    return goOn(turn, now + lookEveryMs(workload.policy));
  }
  changeJob(turn, { verifiedAt: now });
  if (verdict.kind !== 'failed' || !jobOf(item).isUnsure) turn.doubt({ kind: 'resolved' });
  if (verdict.kind === 'failed') {
    changeJob(turn, { failure: `${remedy} did not heal ${workload.name}. ${verdict.reason}` });
    turn.note('unhealthy', verdict.reason);
    return enter(turn, 'undo');
  }
  await end(turn, 'verified');
  changeJob(turn, { problem: undefined });
  await close(turn, 'recovered', `${workload.name} has stayed healthy after ${remedy}.`);
}

function healthIn(turn: Turn, result: Result<Health>, { name }: Workload): Health {
  if (result.kind === 'done') return result.value;
  if (result.kind !== 'unavailable') return { state: 'failed', reason: reasonOf(turn, result) };
  noteProblem(turn, result.problem);
  return { state: 'pending', reason: `The state of ${name} cannot be read.` };
}

export async function afterUndo(turn: Turn, result: Result<Undoing>): Promise<void> {
  if (result.kind === 'unavailable') return tryAgain(turn, result);
  if (result.kind === 'unsure') return giveUpOn(turn, result.reason);
  const { failure } = jobOf(turn.item);
  if (result.kind === 'refused') {
    await end(turn, 'failed');
    return handOver(turn, `${failure} It has not been undone. ${reasonOf(turn, result)}`);
  }
  const { undone, note } = result.value;
  if (undone) {
    turn.doubt({ kind: 'resolved' });
    turn.note('undone', note);
  }
  await end(turn, undone ? 'undone' : 'failed');
  await handOver(turn, `${failure} ${note}`);
}

async function tryAgain(turn: Turn, result: Extract<Result<never>, { kind: 'unavailable' }>): Promise<void> {
  const { attempts } = turn.course;
  const { retry } = turn.settings;
  noteProblem(turn, result.problem);
  turn.steer({ attempts: attempts + 1 });
  // A key is kept from when the first call arrived, which was no earlier than the start of the remedy.
  const at = jobOf(turn.item).startedAt ?? turn.now;
  if (result.mayHaveActed) turn.doubt({ kind: 'outcome_unknown', at, ...result.call });
  const waitMs = backoffMs(retry, attempts, result.retryAfterMs ?? null, turn.ledger.random());
  if (attempts + 1 >= retry.maxAttempts) return giveUpOn(turn, `All ${retry.maxAttempts} attempts have failed.`);
  // The workload is held all the while, so a long wait is a person's to choose.
  if ((result.retryAfterMs ?? 0) > retry.maxDelay) return giveUpOn(turn, 'The target asks for too long a wait.');
  goOn(turn, turn.now + waitMs);
}

/** Hands the fault to a person, with the truth about how far its remedy got. */
export async function giveUpOn(turn: Turn, why: string): Promise<void> {
  const { phase, remedy, workload, isUnsure, call } = jobOf(turn.item);
  if (isAction(phase) && (phase !== 'apply' || isUnsure || call))
    return handOver(turn, `${await interrupt(turn, phase)} ${why}`);
  if (phase === 'apply') await end(turn, 'not_applied');
  await handOver(turn, `${remedy} was not applied to ${workload}. ${why}`);
}

function reasonOf(turn: Turn, { reason, problem }: { reason: string; problem?: string }): string {
  noteProblem(turn, problem);
  return reason;
}
