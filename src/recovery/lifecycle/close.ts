import { isUndoing } from '../../domain/recovery/policy.js';
import type { Delivery } from '../../domain/recovery/progress.js';
import { gapIn, listSteps } from '../../domain/recovery/saga.js';
import type { FinalStatus } from '../../domain/words.js';
import { makeCritical } from '../../store/incidents.js';
import { learnFromEnd } from '../analysis/memory.js';
import { queueCallback } from '../callbacks.js';
import type { ItemTransaction } from '../item-transaction.js';
import { kindFor } from '../kinds.js';
import { releaseTrials } from '../repairs/trial.js';

interface Closing {
  escalated?: boolean;
  /** The person who closed it. */
  by?: string;
  delivery?: Delivery;
}

/** Gives the item its final status. The reason is shown in Temporal too. */
export async function close(
  txn: ItemTransaction,
  status: FinalStatus,
  why: string,
  closing: Closing = {},
): Promise<void> {
  const { by, delivery } = closing;
  const halfDone = await kindFor(txn.item, txn.deps)?.stop?.(txn);
  const escalated = closing.escalated === true || (halfDone !== undefined && by === 'temporal');
  const reason = [why, halfDone ?? [], leftBehind(txn, status), gapIn(txn.progress.saga) ?? []].flat().join(' ');
  await releaseTrials(txn);
  await learnFromEnd(txn, status, closing.escalated === true && by !== undefined);
  if (status === 'dead_lettered' && isUndoing(txn.item)) {
    txn.update({ severity: 'critical' });
    if (txn.item.incidentId) await makeCritical(txn.db, txn.item.incidentId);
  }
  txn.doubt({ kind: 'handed_back' });
  txn.setNext({ kind: 'done', status, reason, escalated, by });
  txn.note(status, escalated ? `${reason} Escalated.` : reason);
  await queueCallback(txn, status, reason, delivery);
}

function leftBehind({ progress: { saga } }: ItemTransaction, status: FinalStatus): string[] {
  if (!saga || saga.problem || status === 'recovered') return [];
  return listSteps(saga, { 'Still not undone': 'done', 'With no undo': 'no_undo' });
}
