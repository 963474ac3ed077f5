import { limitsFor } from '../../../config/settings.js';
import type { Target } from '../../../config/target.js';
import { exhaustedForMs } from '../../../domain/classify/wait-hints.js';
import { outcomeForGate } from '../../../domain/pace/outcome.js';
import { repeatRisk } from '../../../domain/recovery/doubt.js';
import { accessTo } from '../../../recovery/calls/access.js';
import type { OutsideWork } from '../../../recovery/calls/attempt.js';
import { beginAttempt, finishAttempt, RESULT_LOST, replyOf, verdictOnCall } from '../../../recovery/calls/attempt.js';
import { isWait, returnSlot, takeSlot, type Wait } from '../../../recovery/calls/slot.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { limitsOfLane } from '../../../recovery/lanes.js';
import type { ReadyCall } from '../../../services/targets/ready-call.js';
import { RemedyRefused } from '../rules/remedies/errors.js';
import type { Job } from '../rules/remedies/job.js';
import type { Recorder, Result } from './ask-runtime.js';
import { changeJob, jobOf, remedyId } from './job.js';
import { goOn } from './phases.js';
import { type Answered, prepare, type Service, sendRenewing } from './request.js';

type Call = NonNullable<Job['call']>;

/**
 * A remedy or its undo as one call to a target, under that target's pace, breaker and idempotency. The call is
 * committed first, so one that is found with no result is never made again unless the target can take a repeat.
 */
export async function callTarget(
  txn: ItemTransaction,
  service: Service,
  name: string,
  record: Recorder<void>,
): Promise<OutsideWork | Wait | undefined> {
  const { item, deps, now } = txn;
  const { call: lost, phase, remedy } = jobOf(item);
  if (lost) return void (await record(txn, await lose(txn, lost)));
  const target = deps.config.targets.get(name) as Target;
  const key = phase === 'undo' ? `${remedyId(item)}-undo` : remedyId(item);
  const risk = repeatRisk(item.progress.mark, target, key, now);
  if (risk) return void (await record(txn, { kind: 'unsure', reason: risk }));
  if (item.target !== name) return void txn.update({ target: name });

  const access = await accessTo(txn, target);
  if (!access || isWait(access)) return access;
  let request: ReadyCall;
  try {
    request = prepare(item, service, target, key, access);
  } catch (error) {
    if (!(error instanceof RemedyRefused)) throw error;
    return void (await record(txn, { kind: 'refused', reason: error.message }));
  }
  const slot = await takeSlot(txn, limitsFor(deps.config, name, target));
  if (!slot || isWait(slot)) return slot;
  const { route, timeout: timeoutMs } = target;
  const planned = { target: name, step: remedy, key, route, timeoutMs, probe: slot.probe };
  const { attemptId, deadline } = await beginAttempt(txn, { ...planned, kind: phase === 'undo' ? 'undo' : 'deliver' });
  const call = { attemptId, key, route };
  changeJob(txn, { call });
  goOn(txn, deadline);
  return {
    async run() {
      const answered = await sendRenewing(txn, target, request, access, deadline);
      return async (later) => record(later, await conclude(later, name, call, answered));
    },
  };
}

async function lose(txn: ItemTransaction, { attemptId, key, route }: Call): Promise<Result<void>> {
  await finishAttempt(txn, attemptId, { outcome: 'unknown', error: RESULT_LOST });
  changeJob(txn, { call: undefined });
  return { kind: 'unavailable', problem: RESULT_LOST.message, mayHaveActed: true, call: { key, route } };
}

async function conclude(
  txn: ItemTransaction,
  name: string,
  { attemptId, key, route }: Call,
  { answer, token }: Answered,
): Promise<Result<void>> {
  const { now } = txn;
  const limits = limitsOfLane(txn.deps.config, name);
  changeJob(txn, { call: undefined });
  if (token) txn.setProgress({ token });
  if (answer.ok) {
    await finishAttempt(txn, attemptId, { outcome: 'succeeded', status: answer.reply.status });
    await returnSlot(txn, limits, { kind: 'answered', exhaustedForMs: exhaustedForMs(answer.reply, now) });
    return { kind: 'done', value: undefined };
  }
  const { error } = answer;
  const reply = replyOf(answer.unclear);
  const verdict = verdictOnCall(txn, answer);
  const { category, retryAfterMs, outcome } = verdict;
  await finishAttempt(txn, attemptId, { outcome, status: error.status, category, error });
  await returnSlot(txn, limits, outcomeForGate(error, verdict, now));
  const problem = `${name}: ${error.message}`;
  return verdict.action === 'retry' || outcome === 'unknown' || token
    ? { kind: 'unavailable', problem, mayHaveActed: outcome === 'unknown', retryAfterMs, call: { key, route, reply } }
    : { kind: 'refused', reason: `${name} refused the call (${category}).`, problem };
}
