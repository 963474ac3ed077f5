import type { Verdict } from '../../domain/classify/verdict.js';
import type { FailureError } from '../../domain/failure.js';
import { backoffMs } from '../../domain/recovery/backoff.js';
import type { Mark } from '../../domain/recovery/doubt.js';
import type { Intent } from '../../domain/recovery/progress.js';
import type { Step, Ticket } from '../../domain/recovery/step.js';
import type { CallResult, UnclearReply } from '../../services/targets/call.js';
import { type AttemptEnd, type AttemptStart, endAttempt, startAttempt } from '../../store/attempts.js';
import { newId } from '../../store/ids.js';
import type { Deps } from '../deps.js';
import { type ItemTransaction, stepAfter } from '../item-transaction.js';
import { verdictOn } from '../lifecycle/diagnose.js';
import { throughOutage } from '../outage.js';
import { deadlineOf } from './deadline.js';
import { awaitClearance, type Wait } from './slot.js';

/**
 * How anything that has an effect is tried, whatever the kind of item: it is committed to before it is made, its result
 * is recorded or its loss is, and a retry is counted and backed off.
 */

export interface PlannedCall
  extends Pick<AttemptStart, 'kind' | 'target' | 'step' | 'payload'>,
    Pick<Intent, 'route' | 'probe' | 'combined'> {
  /** The idempotency key. Unless told, the attempt's own id. */
  key?: string;
  timeoutMs: number;
}

/** The caller stores the intent with the item. That voids the ticket, so Temporal's retry finds it and makes no call. */
export async function beginAttempt(txn: ItemTransaction, planned: PlannedCall): Promise<Intent> {
  const { item, now } = txn;
  const attemptId = newId('attempt');
  const { kind, target, step, payload, route, probe, combined, key = attemptId, timeoutMs } = planned;
  const attempt = { id: attemptId, generation: item.generation, kind, target, step, payload };
  await startAttempt(txn.db, item.id, { ...attempt, idempotencyKey: combined?.key ?? key, startedAt: now });
  return { attemptId, target, key, route, startedAt: now, deadline: deadlineOf(txn.deps, timeoutMs), probe, combined };
}

export function finishAttempt(
  txn: ItemTransaction,
  attemptId: string,
  end: Omit<AttemptEnd, 'finishedAt'>,
): Promise<void> {
  return endAttempt(txn.db, attemptId, { ...end, finishedAt: txn.now });
}

export const RESULT_LOST = {
  code: 'RESULT_LOST',
  message: 'Reprise stopped during the call, so its result is not known',
};

/** The rules' verdict on a call that failed. One of which no byte left was not performed, whatever its error says. */
export function verdictOnCall(txn: ItemTransaction, { error, sent }: CallResult & { ok: false }): Verdict {
  const verdict = verdictOn(txn, error, txn.now);
  return sent ? verdict : { ...verdict, outcome: 'not_performed' };
}

export function replyOf(unclear: UnclearReply | undefined): Mark['reply'] {
  return unclear && (unclear.partial ? 'partial' : 'unclear');
}

/** A reply that could not be read was no refusal, and may be read as a delivery once the target states its `success`. */
export function refusalsMet({ item: { error, lastError } }: ItemTransaction): FailureError[] {
  return [error, lastError ?? []].flat().filter(({ code }) => code !== 'REPLY_UNCLEAR');
}

/** Counts a failed attempt. Returns when the next is due, or nothing where all are spent. */
export function countAttempt(
  txn: ItemTransaction,
  { doublings = txn.progress.attempts + 1, retryAfterMs = null }: Backoff = {},
): number | undefined {
  const { retry } = txn.settings;
  const attempts = txn.progress.attempts + 1;
  txn.setProgress({ attempts });
  return attempts < retry.maxAttempts
    ? txn.now + backoffMs(retry, doublings, retryAfterMs, txn.deps.random())
    : undefined;
}

interface Backoff {
  /** Unless told, one for each attempt made. */
  doublings?: number;
  retryAfterMs?: number | null;
}

/** A person allows one repeat of what is in doubt. `risk` says what they have been told. */
export function acceptRisk(txn: ItemTransaction, risk: string): void {
  const { mark } = txn.progress;
  if (!mark || mark.accepted) return;
  txn.doubt({ kind: 'risk_accepted' });
  txn.note('risk', risk);
}

/** Work for outside the transaction. It gives what is then to be written to the item. */
export interface OutsideWork {
  run(): Promise<(txn: ItemTransaction) => Promise<void>>;
}

/** One step of a feature's item: clearance in the ledger, the work outside any transaction, and then its record. */
export async function workOutside(
  deps: Deps,
  ticket: Ticket,
  signal: AbortSignal,
  clear: (txn: ItemTransaction, found: unknown) => Promise<OutsideWork | Wait | undefined>,
): Promise<Step> {
  const { step, cleared } = await awaitClearance(deps, ticket, signal, clear);
  if (!cleared) return step;
  const record = await cleared.run();
  return throughOutage(() => stepAfter(deps, { ...ticket, turn: step.turn }, record));
}
