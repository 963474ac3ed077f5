import { limitsFor } from '../../../config/settings.js';
import type { Target } from '../../../config/target.js';
import { exhaustedForMs } from '../../../domain/classify/wait-hints.js';
import { outcomeForGate } from '../../../domain/pace/outcome.js';
import { repeatRisk } from '../../../domain/recovery/doubt.js';
import { accessTo } from '../../../recovery/calls/access.js';
import { deadlineOf } from '../../../recovery/calls/deadline.js';
import { replyOf } from '../../../recovery/calls/result.js';
import { isWait, returnSlot, takeSlot, type Wait } from '../../../recovery/calls/slot.js';
import type { Turn } from '../../../recovery/item-transaction.js';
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
  turn: Turn,
  service: Service,
  name: string,
  record: Recorder<void>,
): Promise<Errand | Wait | undefined> {
  const { item, ledger, now } = turn;
  const { call: lost, phase } = jobOf(item);
  if (lost) return void (await record(turn, await lose(turn, lost)));
  const target = ledger.config.targets.get(name) as Target;
  const key = phase === 'undo' ? `${remedyId(item)}-undo` : remedyId(item);
  const risk = repeatRisk(item.course.mark, target, key, now);
  if (risk) return void (await record(turn, { kind: 'unsure', reason: risk }));
  if (item.target !== name) return void turn.update({ target: name });

  const access = await accessTo(turn, target);
  if (!access || isWait(access)) return access;
  let request: PreparedCall;
  try {
    request = prepare(item, service, target, key, access.accessToken);
  } catch (error) {
    if (!(error instanceof RemedyRefused)) throw error;
    return void (await record(turn, { kind: 'refused', reason: error.message }));
  }
  const slot = await takeSlot(turn, limitsFor(ledger.config, name, target));
  if (!slot || isWait(slot)) return slot;
  const deadline = deadlineOf(ledger, target.timeout);
  const call = await commitTo(turn, name, target, key);
  goOn(turn, deadline);
  return {
    async run() {
      const answered = await sendRenewing(turn, target, request, access.version, deadline);
      return async (later) => record(later, await conclude(later, name, call, answered));
    },
  };
}

async function commitTo(turn: Turn, name: string, target: Target, key: string): Promise<Call> {
  const { item, now } = turn;
  const call = { attemptId: newId('attempt'), key, route: target.route };
  await startAttempt(turn.db, item.id, {
    id: call.attemptId,
    generation: item.generation,
    kind: jobOf(item).phase === 'undo' ? 'undo' : 'deliver',
    target: name,
    step: jobOf(item).remedy,
    idempotencyKey: key,
    startedAt: now,
  });
  changeJob(turn, { call });
  return call;
}

async function lose(turn: Turn, { attemptId, key, route }: Call): Promise<Result<void>> {
  const error = { code: 'RESULT_LOST', message: 'Reprise stopped during the call, so its result is not known' };
  await endAttempt(turn.db, attemptId, { finishedAt: turn.now, outcome: 'unknown', error });
  changeJob(turn, { call: undefined });
  return { kind: 'unavailable', problem: error.message, mayHaveActed: true, call: { key, route } };
}

async function conclude(
  turn: Turn,
  name: string,
  { attemptId, key, route }: Call,
  { answer, token }: Answered,
): Promise<Result<void>> {
  const { db, now } = turn;
  const limits = limitsOfLane(turn.ledger.config, name);
  changeJob(turn, { call: undefined });
  if (token) turn.steer({ token });
  if (answer.ok) {
    await endAttempt(db, attemptId, { finishedAt: now, outcome: 'succeeded', status: answer.reply.status });
    await returnSlot(turn, limits, { kind: 'answered', exhaustedForMs: exhaustedForMs(answer.reply, now) });
    return { kind: 'done', value: undefined };
  }
  const { error, sent } = answer;
  const reply = replyOf(answer.unclear);
  const verdict = verdictOn(turn, error, now);
  const { category, retryAfterMs } = verdict;
  const outcome = sent ? verdict.outcome : 'not_performed';
  await endAttempt(db, attemptId, { finishedAt: now, outcome, status: error.status, category, error });
  await returnSlot(turn, limits, outcomeForGate(error, verdict, now));
  const problem = `${name}: ${error.message}`;
  return verdict.action === 'retry' || outcome === 'unknown' || token
    ? { kind: 'unavailable', problem, mayHaveActed: outcome === 'unknown', retryAfterMs, call: { key, route, reply } }
    : { kind: 'refused', reason: `${name} refused the call (${category}).`, problem };
}
