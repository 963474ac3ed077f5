import type { Verdict } from '../../domain/classify/verdict.js';
import { exhaustedForMs } from '../../domain/classify/wait-hints.js';
import type { FailureError } from '../../domain/failure.js';
import type { CallOutcome } from '../../domain/pace/gate.js';
import { outcomeForGate } from '../../domain/pace/outcome.js';
import { TRANSIENT } from '../../domain/recovery/policy.js';
import type { Intent } from '../../domain/recovery/progress.js';
import { type CombinedResult, sendCombined } from '../../services/combined/send.js';
import type { CallResult } from '../../services/targets/call.js';
import { setWake } from '../../store/cohorts.js';
import { verdictOnCall } from '../calls/attempt.js';
import { timeLeft } from '../calls/deadline.js';
import { recordResult } from '../calls/result.js';
import { returnSlot } from '../calls/slot.js';
import type { Deps } from '../deps.js';
import { type ItemTransaction, withItem } from '../item-transaction.js';
import { verdictOn } from '../lifecycle/diagnose.js';
import { throughOutage } from '../outage.js';
import type { Gathered } from './gather.js';

/** What one item gets of a call: a result, or a place in a smaller call because the fault may be another's. */
type Share = CallResult | { part: string; error: FailureError; why: string };

const RECORDED_AT_ONCE = 4;

/** Makes the call, and records each item's result in a transaction of its own. Gives that of the item which made it. */
export async function deliverCombined(
  deps: Deps,
  leaderId: string,
  gathered: Gathered,
  answered: () => void,
): Promise<ItemTransaction | undefined> {
  const { call, target, members, limits, intent } = gathered;
  const deadline = Math.min(...members.map((member) => member.intent.deadline));
  const entries = members.map(({ entry }) => entry);
  const result = await sendCombined(
    call,
    target,
    entries,
    deps.config.secrets,
    timeLeft(deps, deadline, target.timeout),
  );
  answered();

  const inLedger = <T>(id: string, work: (txn: ItemTransaction) => Promise<T>) =>
    throughOutage(() => withItem(deps, id, work));
  const shares = await inLedger(leaderId, async (txn) => {
    // However many it carried, it was one call to the pace and the breaker. A lone item tells them itself.
    if (members.length > 1 && isAwaited(txn, intent)) await returnSlot(txn, limits, outcomeOf(txn, result));
    return sharesOf(txn, result, gathered);
  });
  if (!shares) return undefined;

  const secrets = [...deps.config.secrets, ...call.secrets];
  const waiting = members.map((member, index) => ({ ...member, share: shares.result[index] as Share }));
  let own: ItemTransaction | undefined;
  // One item's fault is thrown at the end, so that it loses no other's result.
  const faults: unknown[] = [];
  const recordSome = async (): Promise<void> => {
    for (let member = waiting.shift(); member; member = waiting.shift()) {
      const { id, intent, share } = member;
      const done = await inLedger(id, (txn) => record(txn, intent, share, secrets, id !== leaderId)).catch(
        (error) => void faults.push(error),
      );
      if (id === leaderId) own = done?.txn;
    }
  };
  await Promise.all(Array.from({ length: RECORDED_AT_ONCE }, recordSome));
  if (faults.length > 0) throw faults[0];
  return own;
}

function isAwaited({ progress }: ItemTransaction, { attemptId }: Intent): boolean {
  return progress.intent?.attemptId === attemptId;
}

async function record(
  txn: ItemTransaction,
  intent: Intent,
  share: Share,
  secrets: readonly string[],
  isAsleep: boolean,
): Promise<void> {
  const wasAwaited = isAwaited(txn, intent);
  const result: CallResult = 'part' in share ? { ok: false, error: share.error, sent: false, putOff: true } : share;
  await recordResult(txn, intent, result, secrets);
  if (!wasAwaited) return;
  const { next } = txn.progress;
  if ('part' in share && next.kind === 'deliver') {
    txn.note('batch', `${share.why} That costs no attempt.`);
    // Where this call was itself a repeat, a smaller one is not covered by its key.
    txn.doubt({ kind: 'parted' });
    txn.setNext({ ...next, notBefore: txn.now, part: share.part, cohort: undefined });
  }
  if (isAsleep) await setWake(txn.db, txn.item.id, txn.item.turn, txn.now);
}

function sharesOf(txn: ItemTransaction, result: CombinedResult, { members, intent }: Gathered): Share[] {
  const { length } = members;
  const part = (name: string): string => `${intent.attemptId}/${name}`;
  if ('each' in result) {
    const why = 'Its batch was rolled back for another item, and is sent again without that one.';
    return result.each.map((each) => ('rolledBack' in each ? { part: part('rest'), error: each.error, why } : each));
  }
  const { whole } = result;
  if (whole.ok || whole.unclear || length === 1) return members.map(() => whole);
  const verdict = verdictOnCall(txn, whole);
  if (!whole.sent || isAboutAll(whole.error, verdict)) return members.map(() => whole);
  if (verdict.outcome === 'unknown') {
    const reason = 'Its batch has failed with an error that may be about any item in it.';
    return members.map(() => ({ ...whole, unclear: { reason, partial: false } }));
  }
  const why = `Its batch of ${length} was refused as a whole, and is sent again in halves.`;
  return members.map((_, index) => ({ part: part(index < length / 2 ? 'a' : 'b'), error: whole.error, why }));
}

/** No one item brings these about. A 403 may be for one record. */
function isAboutAll({ status }: FailureError, { category, alreadyExists }: Verdict): boolean {
  if (alreadyExists) return false;
  return status === 401 || [...TRANSIENT, 'quota_exhausted', 'auth_expired'].includes(category);
}

/** A target that throttles single items of a call is throttling. */
function outcomeOf(txn: ItemTransaction, result: CombinedResult): CallOutcome {
  const { now } = txn;
  const outcomeFor = ({ error }: { error: FailureError }): CallOutcome =>
    outcomeForGate(error, verdictOn(txn, error, now), now);
  if ('whole' in result) {
    const { whole } = result;
    if (!whole.ok) return outcomeFor(whole);
    return { kind: 'answered', exhaustedForMs: exhaustedForMs(whole.reply, now), accepted: true };
  }
  const waits = result.each.flatMap((each) => {
    const outcome = each.ok ? undefined : outcomeFor(each);
    return outcome?.kind === 'throttled' ? (outcome.retryAfterMs ?? 0) : [];
  });
  if (waits.length > 0) return { kind: 'throttled', retryAfterMs: Math.max(...waits) || null };
  const accepted = result.each.some(({ ok }) => ok);
  return { kind: 'answered', exhaustedForMs: exhaustedForMs(result.reply, now), accepted };
}
