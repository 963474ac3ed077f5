import { type Delivery, NOTHING_TRIED } from '../../domain/recovery/progress.js';
import { currentStep, finishStep, type SagaProgress, turnBack } from '../../domain/recovery/saga.js';
import type { ItemTransaction } from '../item-transaction.js';
import { releaseTrials } from '../repairs/trial.js';
import { close } from './close.js';

export function recordStep(txn: ItemTransaction, saga: SagaProgress, how: string, delivery: Delivery): SagaProgress {
  txn.note('step', `${currentStep(saga)?.name} is ${saga.direction === 'undo' ? 'undone' : 'done'}. ${how}`);
  return finishStep(saga, { result: delivery.body, payload: txn.item.patchedPayload });
}

/** False where there is nothing to undo, and the item has ended. */
export async function beginUndo(txn: ItemTransaction, reason: string): Promise<boolean> {
  txn.note('undoing', `${reason} The completed steps are undone, latest first.`);
  await releaseTrials(txn);
  return enterNextStep(txn, turnBack(txn.progress.saga as SagaProgress));
}

/** False where no step is left, and the item has ended. */
export async function enterNextStep(txn: ItemTransaction, saga: SagaProgress, delivery?: Delivery): Promise<boolean> {
  txn.setProgress({ saga });
  if (!currentStep(saga)) {
    await (saga.direction === 'forward'
      ? close(txn, 'recovered', 'The saga has run to its end.', { delivery })
      : close(txn, 'compensated', 'The saga could not go on, and has been undone.'));
    return false;
  }
  const ofLastStep = {
    spentKeys: undefined,
    successHint: undefined,
    fallback: undefined,
    repairs: [],
    triedRepairs: [],
  };
  txn.doubt({ kind: 'resolved' });
  txn.setProgress({ ...NOTHING_TRIED, ...ofLastStep, failedAt: txn.now });
  txn.update({ patchedPayload: saga.direction === 'forward' ? saga.editedPayload : undefined });
  return true;
}
