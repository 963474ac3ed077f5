import { statusOf } from '../../domain/recovery/item.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import { canTurnBack, gapIn } from '../../domain/recovery/saga.js';
import { loseCall } from '../calls/result.js';
import type { ItemTransaction } from '../item-transaction.js';
import { kindFor } from '../kinds.js';
import { advance, compensate, situationOf } from './advance.js';
import { close } from './close.js';
import { diagnoseReport, ownVerdict } from './diagnose.js';
import { propose } from './propose.js';

/** A run's first look at its item, which may be new, replayed, or well on its way. */
export async function begin(txn: ItemTransaction): Promise<void> {
  const { item } = txn;
  if (item.startedGeneration < item.generation || item.status !== statusOf(item)) {
    txn.update({ startedGeneration: item.generation });
  }
  if (txn.progress.next.kind !== 'classify') return;
  await diagnoseReport(txn);
  await advance(txn);
}

/**
 * Ends a hold, so that the step behind it looks afresh at whether it may go. It does so too where the item has changed
 * since `turn` and is still held, as the wake-up has been spent and no other will come.
 */
export async function resume(txn: ItemTransaction, turn: number): Promise<void> {
  if (txn.item.turn !== turn && !txn.progress.hold) return;
  if (txn.progress.next.kind === 'analyse') await advance(txn);
  else if (txn.progress.hold) txn.setHold(undefined);
}

/** The workflow was cancelled. An undo goes on, and a saga that may undo itself unasked does so. */
export async function cancel(txn: ItemTransaction): Promise<void> {
  await settle(txn);
  const { next, saga, mark } = txn.progress;
  if (next.kind === 'done') return;
  if (isUndoing(txn.item)) return txn.note('cancelled', 'The workflow was cancelled in Temporal. The undo goes on.');
  const reason = 'The workflow was cancelled in Temporal.';
  const whole = canTurnBack(saga) && !mark && !gapIn(saga);
  if (whole && situationOf(txn).undoesUnasked && txn.settings.mode === 'auto') return compensate(txn, reason);
  await close(txn, 'dead_lettered', reason, { by: 'temporal' });
}

/** The workflow is gone for good, so nothing more can be done in this generation. */
export async function terminate(txn: ItemTransaction, reason: string): Promise<void> {
  await settle(txn);
  if (txn.progress.next.kind === 'done') return;
  await close(txn, 'dead_lettered', reason, { by: 'temporal', escalated: isUndoing(txn.item) });
}

/** A fault in Reprise itself keeps this item from moving. */
export async function breakDown(
  txn: ItemTransaction,
  reason = "Reprise met an internal error on this item. See the worker's log.",
): Promise<void> {
  if (!txn.item.verdict) txn.update({ verdict: { ...ownVerdict('unknown', 'internal-error'), outcome: 'unknown' } });
  await settle(txn);
  const halfDone = await kindFor(txn.item, txn.deps)?.stop?.(txn);
  await propose(txn, { kind: 'escalate', reason: halfDone ? `${reason} ${halfDone}` : reason });
}

/** Whatever stops here must have its diagnosis and its mark, since a replay begins by delivering. */
async function settle(txn: ItemTransaction): Promise<void> {
  if (txn.progress.next.kind === 'classify') await diagnoseReport(txn);
  if (txn.progress.intent) await loseCall(txn, txn.progress.intent);
}
