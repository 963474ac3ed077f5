import { messageSignature } from '../../domain/classify/signature.js';
import type { Verdict } from '../../domain/classify/verdict.js';
import { exhaustedForMs } from '../../domain/classify/wait-hints.js';
import type { FailureError } from '../../domain/failure.js';
import { stringifyJson } from '../../domain/json/text.js';
import { maskJson } from '../../domain/mask/mask.js';
import { outcomeForGate } from '../../domain/pace/outcome.js';
import { type Mark, mayBeOwnWork } from '../../domain/recovery/doubt.js';
import type { AppliedRepair, Delivery, Intent } from '../../domain/recovery/item.js';
import { isStoredAnswer, spendsKey } from '../../domain/recovery/keys.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import { saysAlreadyDone } from '../../domain/recovery/recognise.js';
import { faultedFields } from '../../domain/repair/faults.js';
import { boundJson } from '../../services/http/bound.js';
import type { CallResult, Reply, UnclearReply } from '../../services/targets/call.js';
import { type AttemptEnd, endAttempt } from '../../store/attempts.js';
import type { Turn } from '../item-transaction.js';
import { limitsOfLane } from '../lanes.js';
import { advance } from '../lifecycle/advance.js';
import { diagnose, ownVerdict, rediagnose, sameFields, verdictOn } from '../lifecycle/diagnose.js';
import { succeed } from '../lifecycle/saga.js';
import { creditRepairs, failRepair, releaseTrials } from '../repairs/trial.js';
import { takeLateSuccess } from './late.js';
import { replaceKey } from './senders-key.js';
import { keepParked, returnSlot } from './slot.js';

const STORED_REPLY_CHARS = 8000;

/** Whatever the reply says, it is not the rules' to act on. The mark sends the item to its verify request or a person. */
const UNCLEAR: Verdict = { ...ownVerdict('unknown', 'unclear-reply'), action: 'retry', outcome: 'unknown' };

export async function recordResult(
  turn: Turn,
  intent: Intent,
  result: CallResult,
  secrets: readonly string[],
): Promise<void> {
  const isAwaited = turn.course.intent?.attemptId === intent.attemptId;
  if (isAwaited) turn.steer({ intent: undefined });
  if (result.ok) {
    const { status, body } = result.reply;
    const reply = body === undefined ? undefined : boundJson(maskJson(body, secrets), STORED_REPLY_CHARS);
    await endAttempt(turn.db, intent.attemptId, { finishedAt: turn.now, outcome: 'succeeded', status, reply });
    const delivery = { status, body: body === undefined ? undefined : stringifyJson(body) };
    return isAwaited ? afterSuccess(turn, intent, result.reply, delivery) : takeLateSuccess(turn, intent, delivery);
  }
  const { error, sent, unclear } = result;
  const ruled = verdictOn(turn, error, turn.now);
  const found = unclear ? { ...UNCLEAR, ...(error.status === 429 && limitIn(ruled)) } : ruled;
  const verdict: Verdict = sent ? found : { ...found, outcome: 'not_performed' };
  await endAttempt(turn.db, intent.attemptId, failedEnd(turn, error, verdict));
  if (isAwaited) return afterFailure(turn, intent, error, verdict, unclear);
  if (!sent) turn.note('late', 'The call that was given up on was never sent.');
}

/** A rate limit that struck half way through the work is still one for the target's pace. */
function limitIn({ retryAfterMs }: Verdict): Partial<Verdict> {
  return { category: 'rate_limit', retryAfterMs };
}

function failedEnd({ now }: Turn, error: FailureError, { outcome, category }: Verdict): AttemptEnd {
  return { finishedAt: now, outcome, status: error.status, category, error };
}

async function afterSuccess(turn: Turn, intent: Intent, reply: Reply, delivery: Delivery): Promise<void> {
  const { ledger, target, now } = turn;
  await creditRepairs(turn);
  const outcome = { kind: 'answered', exhaustedForMs: exhaustedForMs(reply, now), accepted: true } as const;
  await returnSlot(turn, limitsOfLane(ledger.config, intent.target), outcome);
  if (!target?.verify?.confirm) return succeed(turn, `${intent.target} accepted the call.`, delivery);
  // Until it is confirmed, the call is as doubtful as any other.
  mark(turn, intent);
  turn.steer({
    attempts: turn.course.attempts + 1,
    next: { kind: 'verify', notBefore: now, tries: 0, accepted: delivery },
  });
}

async function afterFailure(
  turn: Turn,
  intent: Intent,
  error: FailureError,
  verdict: Verdict,
  unclear?: UnclearReply,
): Promise<void> {
  const { course, target, now } = turn;
  const repair = course.repairs?.at(-1);
  const repairFailed = repair && verdict.action === 'patch' && isSameFault(turn, repair, error);
  await (repairFailed ? failRepair(turn) : releaseTrials(turn));
  const inOutage = await tellGate(turn, intent, error, verdict);

  const takesAway = isUndoing(turn.item) || target?.method === 'DELETE';
  if (target && mayBeOwnWork(course, target.route) && saysAlreadyDone(error, verdict, takesAway)) {
    const how = `${intent.target} says that it exists already, so the earlier call had taken effect.`;
    if (!target.verify) return succeed(turn, how);
    // The verify request can tell whose doing it is, and gives the result that a saga needs.
    if (!course.mark) mark(turn, intent);
  }
  if (verdict.outcome === 'unknown') mark(turn, intent, replyOf(unclear));
  if (unclear) turn.note('unclear', unclear.reason);
  turn.steer({ successHint: unclear?.suggestion });
  if (!turn.course.mark && isStoredAnswer(error) && spendsKey(error, verdict))
    replaceKey(turn, `${intent.target} has stored a refusal under the idempotency key`);
  if (!inOutage) turn.steer({ attempts: course.attempts + 1, parkedSince: undefined });
  await (repairFailed ? rediagnose(turn, now) : diagnose(turn, error, verdict, now));
  if (!inOutage || (await keepParked(turn))) await advance(turn);
}

/** True for a probe that found the target still down, which costs the item no attempt. */
async function tellGate(turn: Turn, intent: Intent, error: FailureError, verdict: Verdict): Promise<boolean> {
  const { course, now } = turn;
  const outcome = outcomeForGate(error, verdict, now);
  // A call that was turned away, or never arrived, cannot have failed for what it carried.
  const mayBePayloads = outcome.kind === 'down' && verdict.outcome === 'unknown';
  const told = mayBePayloads ? { ...outcome, failingSince: course.failingSince } : outcome;
  const isPayloads = await returnSlot(turn, limitsOfLane(turn.ledger.config, intent.target), told);
  if (mayBePayloads) turn.steer({ failingSince: course.failingSince ?? course.parkedSince ?? intent.startedAt });
  return intent.probe && outcome.kind === 'down' && !isPayloads;
}

export function replyOf(unclear: UnclearReply | undefined): Mark['reply'] {
  return unclear && (unclear.partial ? 'partial' : 'unclear');
}

/** The worker that made the call has died, or could not record what came of it. */
export async function loseCall(turn: Turn, intent: Intent): Promise<void> {
  const error = { code: 'RESULT_LOST', message: 'Reprise stopped during the call, so its result is not known' };
  const verdict: Verdict = { ...ownVerdict('timeout', 'result-lost'), action: 'retry', outcome: 'unknown' };
  await endAttempt(turn.db, intent.attemptId, failedEnd(turn, error, verdict));
  await releaseTrials(turn);
  mark(turn, intent);
  turn.steer({ intent: undefined, attempts: turn.course.attempts + 1 });
  await diagnose(turn, error, verdict, turn.now);
}

function mark(turn: Turn, { startedAt, key, route }: Intent, reply?: Mark['reply']): void {
  turn.doubt({ kind: 'outcome_unknown', at: startedAt, key, route, reply });
}

/** A repair is shared, so an error that is about something else in this one item must not count against it. */
export function isSameFault({ item }: Turn, repair: AppliedRepair, error: FailureError): boolean {
  const fields = faultedFields(error);
  if (fields.length > 0 || repair.fields.length === 0) return sameFields(repair.fields, fields);
  return messageSignature(error) === messageSignature(repair.before.error ?? item.error);
}
