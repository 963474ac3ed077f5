import { messageSignature } from '../../domain/classify/signature.js';
import type { Verdict } from '../../domain/classify/verdict.js';
import { exhaustedForMs } from '../../domain/classify/wait-hints.js';
import type { FailureError } from '../../domain/failure.js';
import { stringifyJson } from '../../domain/json/text.js';
import { maskJson } from '../../domain/mask/mask.js';
import type { Limits } from '../../domain/pace/gate.js';
import { outcomeForGate } from '../../domain/pace/outcome.js';
import { type Mark, mayBeOwnWork } from '../../domain/recovery/doubt.js';
import { isStoredAnswer, spendsKey } from '../../domain/recovery/keys.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import type { AppliedRepair, Delivery, Intent } from '../../domain/recovery/progress.js';
import { saysAlreadyDone } from '../../domain/recovery/recognise.js';
import { faultedFields } from '../../domain/repair/faults.js';
import { boundJson } from '../../services/http/bound.js';
import type { CallResult, Reply, UnclearReply } from '../../services/targets/call.js';
import { type AttemptEnd, attemptsOf } from '../../store/attempts.js';
import { changeGate } from '../../store/gates.js';
import type { ItemTransaction } from '../item-transaction.js';
import { limitsOfLane } from '../lanes.js';
import { advance, succeed } from '../lifecycle/advance.js';
import { diagnose, ownVerdict, rediagnose, sameFields } from '../lifecycle/diagnose.js';
import { creditRepairs, failRepair, releaseTrials } from '../repairs/trial.js';
import { finishAttempt, RESULT_LOST, replyOf, verdictOnCall } from './attempt.js';
import { takeLateSuccess } from './late.js';
import { replaceKey } from './senders-key.js';
import { keepParked, returnSlot } from './slot.js';

const STORED_REPLY_CHARS = 8000;

/** Whatever the reply says, it is not the rules' to act on. The mark sends the item to its verify request or a person. */
const UNCLEAR: Verdict = { ...ownVerdict('unknown', 'unclear-reply'), action: 'retry', outcome: 'unknown' };

export async function recordResult(
  txn: ItemTransaction,
  intent: Intent,
  result: CallResult,
  secrets: readonly string[],
): Promise<void> {
  // A frozen worker's late reply must not bring back what has been erased.
  if (txn.item.details.erasure) return;
  const isAwaited = txn.progress.intent?.attemptId === intent.attemptId;
  if (isAwaited) txn.setIntent(undefined);
  else if (await wasRecalled(txn, intent)) return;
  if (result.ok) {
    const { status, body, ref } = result.reply;
    const reply = body === undefined ? undefined : boundJson(maskJson(body, secrets), STORED_REPLY_CHARS);
    await finishAttempt(txn, intent.attemptId, { outcome: 'succeeded', status, reply });
    const delivery = { status, body: body === undefined ? undefined : stringifyJson(body), ref };
    return isAwaited ? afterSuccess(txn, intent, result.reply, delivery) : takeLateSuccess(txn, intent, delivery);
  }
  const { error, sent, unclear } = result;
  if (result.putOff) {
    await finishAttempt(txn, intent.attemptId, { outcome: 'not_performed', error });
    return isAwaited ? putOff(txn, intent) : undefined;
  }
  const ruled = verdictOnCall(txn, result);
  const verdict = unclear ? { ...UNCLEAR, ...(error.status === 429 && limitIn(ruled)) } : ruled;
  await finishAttempt(txn, intent.attemptId, failedEnd(error, verdict));
  if (isAwaited) return afterFailure(txn, intent, error, verdict, unclear);
  if (!sent) txn.note('late', 'The call that was given up on was never sent.');
}

/** The item's next step is still this call. Its slot is given back with no word to the pace or the breaker. */
async function putOff(txn: ItemTransaction, intent: Intent): Promise<void> {
  await releaseTrials(txn);
  const limits = limitsOfCall(txn, intent);
  if (!limits) return;
  await changeGate(txn.db, limits.gate, (gate) => {
    gate.leases = gate.leases.filter(({ holder }) => holder !== txn.item.id);
  });
}

/** Nothing for one of several items in a call, whose slot is returned once for them all. */
function limitsOfCall({ deps }: ItemTransaction, { target, combined }: Intent): Limits | undefined {
  return (combined?.size ?? 1) > 1 ? undefined : limitsOfLane(deps.config, target);
}

/** Another worker has found this call's result and recorded it. */
async function wasRecalled({ db, item }: ItemTransaction, { attemptId }: Intent): Promise<boolean> {
  const attempt = (await attemptsOf(db, item.id, 10)).find(({ id }) => id === attemptId);
  return attempt?.outcome === 'succeeded';
}

/** A rate limit that struck half way through the work is still one for the target's pace. */
function limitIn({ retryAfterMs }: Verdict): Partial<Verdict> {
  return { category: 'rate_limit', retryAfterMs };
}

function failedEnd(error: FailureError, { outcome, category }: Verdict): Omit<AttemptEnd, 'finishedAt'> {
  return { outcome, status: error.status, category, error };
}

async function afterSuccess(txn: ItemTransaction, intent: Intent, reply: Reply, delivery: Delivery): Promise<void> {
  const { target, now } = txn;
  await creditRepairs(txn);
  const outcome = { kind: 'answered', exhaustedForMs: exhaustedForMs(reply, now), accepted: true } as const;
  await returnSlot(txn, limitsOfCall(txn, intent), outcome);
  if (!target?.verify?.confirm) return succeed(txn, `${intent.target} accepted the call.`, delivery);
  // Until it is confirmed, the call is as doubtful as any other.
  mark(txn, intent);
  txn.setProgress({
    attempts: txn.progress.attempts + 1,
  });
  txn.setNext({ kind: 'verify', notBefore: now, tries: 0, accepted: delivery });
}

async function afterFailure(
  txn: ItemTransaction,
  intent: Intent,
  error: FailureError,
  verdict: Verdict,
  unclear?: UnclearReply,
): Promise<void> {
  const { progress, target, now } = txn;
  const repair = progress.repairs?.at(-1);
  const repairFailed = repair && verdict.action === 'patch' && isSameFault(txn, repair, error);
  await (repairFailed ? failRepair(txn) : releaseTrials(txn));
  const inOutage = await tellGate(txn, intent, error, verdict);

  const takesAway = isUndoing(txn.item) || target?.method === 'DELETE';
  if (target && mayBeOwnWork(progress, target.route) && saysAlreadyDone(error, verdict, takesAway)) {
    const how = `${intent.target} says that it exists already, so the earlier call had taken effect.`;
    if (!target.verify) return succeed(txn, how);
    // The verify request can tell whose doing it is, and gives the result that a saga needs.
    if (!progress.mark) mark(txn, intent);
  }
  if (verdict.outcome === 'unknown') mark(txn, intent, replyOf(unclear));
  if (unclear) txn.note('unclear', unclear.reason);
  txn.setProgress({ successHint: unclear?.suggestion });
  if (!txn.progress.mark && isStoredAnswer(error) && spendsKey(error, verdict))
    replaceKey(txn, `${intent.target} has stored a refusal under the idempotency key`);
  if (!inOutage) txn.setProgress({ attempts: progress.attempts + 1, parkedSince: undefined });
  await (repairFailed ? rediagnose(txn, now) : diagnose(txn, error, verdict, now));
  if (!inOutage || (await keepParked(txn))) await advance(txn);
}

/** True for a probe that found the target still down, which costs the item no attempt. */
async function tellGate(txn: ItemTransaction, intent: Intent, error: FailureError, verdict: Verdict): Promise<boolean> {
  const { progress, now } = txn;
  const outcome = outcomeForGate(error, verdict, now);
  // A call that was turned away, or never arrived, cannot have failed for what it carried.
  const mayBePayloads = outcome.kind === 'down' && verdict.outcome === 'unknown';
  const told = mayBePayloads ? { ...outcome, failingSince: progress.failingSince } : outcome;
  const isPayloads = await returnSlot(txn, limitsOfCall(txn, intent), told);
  if (mayBePayloads)
    txn.setProgress({ failingSince: progress.failingSince ?? progress.parkedSince ?? intent.startedAt });
  return intent.probe && outcome.kind === 'down' && !isPayloads;
}

/** The worker that made the call has died, or could not record what came of it. */
export async function loseCall(txn: ItemTransaction, intent: Intent): Promise<void> {
  const verdict: Verdict = { ...ownVerdict('timeout', 'result-lost'), action: 'retry', outcome: 'unknown' };
  await finishAttempt(txn, intent.attemptId, failedEnd(RESULT_LOST, verdict));
  await releaseTrials(txn);
  mark(txn, intent);
  txn.setIntent(undefined);
  txn.setProgress({ attempts: txn.progress.attempts + 1 });
  await diagnose(txn, RESULT_LOST, verdict, txn.now);
}

function mark(txn: ItemTransaction, { startedAt, key, route, combined }: Intent, reply?: Mark['reply']): void {
  txn.doubt({ kind: 'outcome_unknown', at: startedAt, key, route, reply, combined });
}

/** A repair is shared, so an error that is about something else in this one item must not count against it. */
export function isSameFault({ item }: ItemTransaction, repair: AppliedRepair, error: FailureError): boolean {
  const fields = faultedFields(error);
  if (fields.length > 0 || repair.fields.length === 0) return sameFields(repair.fields, fields);
  return messageSignature(error) === messageSignature(repair.before.error ?? item.error);
}
