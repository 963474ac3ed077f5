import { limitsFor } from '../../../config/settings.js';
import type { Target } from '../../../config/target.js';
import { exhaustedForMs } from '../../../domain/classify/wait-hints.js';
import { outcomeForGate } from '../../../domain/pace/outcome.js';
import { repeatRisk } from '../../../domain/recovery/doubt.js';
import { accessTo } from '../../../recovery/calls/access.js';
import { deadlineOf } from '../../../recovery/calls/deadline.js';
import { replyOf } from '../../../recovery/calls/result.js';
import { isWait, returnSlot, takeSlot, type Wait } from '../../../recovery/calls/slot.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { limitsOfLane } from '../../../recovery/lanes.js';
import { verdictOn } from '../../../recovery/lifecycle/diagnose.js';
import type { PreparedCall } from '../../../services/targets/prepare.js';
import { endAttempt, startAttempt } from '../../../store/attempts.js';
import { newId } from '../../../store/ids.js';
import { RemedyRefused } from '../rules/remedies/errors.js';
import type { Job } from '../rules/remedies/job.js';
import type { Errand, Recorder, Result } from './errand.js';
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
): Promise<Errand | Wait | undefined> {
  const { item, deps, now } = txn;
  const { call: lost, phase } = jobOf(item);
  if (lost) return void (await record(txn, await lose(txn, lost)));
  const target = deps.config.targets.get(name) as Target;
  const key = phase === 'undo' ? `${remedyId(item)}-undo` : remedyId(item);
  const risk = repeatRisk(item.progress.mark, target, key, now);
  if (risk) return void (await record(txn, { kind: 'unsure', reason: risk }));
  if (item.target !== name) return void txn.update({ target: name });

  const access = await accessTo(txn, target);
  if (!access || isWait(access)) return access;
  let request: PreparedCall;
  try {
    request = prepare(item, service, target, key, access.accessToken);
  } catch (error) {
    if (!(error instanceof RemedyRefused)) throw error;
    return void (await record(txn, { kind: 'refused', reason: error.message }));
  }
  const slot = await takeSlot(txn, limitsFor(deps.config, name, target));
  if (!slot || isWait(slot)) return slot;
  const deadline = deadlineOf(deps, target.timeout);
  const call = await commitTo(txn, name, target, key);
  goOn(txn, deadline);
  return {
    async run() {
      const answered = await sendRenewing(txn, target, request, access.version, deadline);
      return async (later) => record(later, await conclude(later, name, call, answered));
    },
  };
}

async function commitTo(txn: ItemTransaction, name: string, target: Target, key: string): Promise<Call> {
  const { item, now } = txn;
  const call = { attemptId: newId('attempt'), key, route: target.route };
  await startAttempt(txn.db, item.id, {
    id: call.attemptId,
    generation: item.generation,
    kind: jobOf(item).phase === 'undo' ? 'undo' : 'deliver',
    target: name,
    step: jobOf(item).remedy,
    idempotencyKey: key,
    startedAt: now,
  });
  changeJob(txn, { call });
  return call;
}

async function lose(txn: ItemTransaction, { attemptId, key, route }: Call): Promise<Result<void>> {
  const error = { code: 'RESULT_LOST', message: 'Reprise stopped during the call, so its result is not known' };
  await endAttempt(txn.db, attemptId, { finishedAt: txn.now, outcome: 'unknown', error });
  changeJob(txn, { call: undefined });
  return { kind: 'unavailable', problem: error.message, mayHaveActed: true, call: { key, route } };
}

async function conclude(
  txn: ItemTransaction,
  name: string,
  { attemptId, key, route }: Call,
  { answer, token }: Answered,
): Promise<Result<void>> {
  const { db, now } = txn;
  const limits = limitsOfLane(txn.deps.config, name);
  changeJob(txn, { call: undefined });
  if (token) txn.setProgress({ token });
  if (answer.ok) {
    await endAttempt(db, attemptId, { finishedAt: now, outcome: 'succeeded', status: answer.reply.status });
    await returnSlot(txn, limits, { kind: 'answered', exhaustedForMs: exhaustedForMs(answer.reply, now) });
    return { kind: 'done', value: undefined };
  }
  const { error, sent } = answer;
  const reply = replyOf(answer.unclear);
  const verdict = verdictOn(txn, error, now);
  const { category, retryAfterMs } = verdict;
  const outcome = sent ? verdict.outcome : 'not_performed';
  await endAttempt(db, attemptId, { finishedAt: now, outcome, status: error.status, category, error });
  await returnSlot(txn, limits, outcomeForGate(error, verdict, now));
  const problem = `${name}: ${error.message}`;
  return verdict.action === 'retry' || outcome === 'unknown' || token
    ? { kind: 'unavailable', problem, mayHaveActed: outcome === 'unknown', retryAfterMs, call: { key, route, reply } }
    : { kind: 'refused', reason: `${name} refused the call (${category}).`, problem };
}
