import { type Delivery, NOTHING_TRIED } from '../../domain/recovery/item.js';
import { currentStep, finishStep, type SagaProgress, turnBack } from '../../domain/recovery/saga.js';
import type { ItemTransaction } from '../item-transaction.js';
import { releaseTrials } from '../repairs/trial.js';
import { callNow } from './advance.js';
import { close } from './close.js';

/** The current call is known to have taken effect. That ends a plain item, and moves a saga on. */
export async function succeed(txn: ItemTransaction, how: string, delivery: Delivery = {}): Promise<void> {
  txn.doubt({ kind: 'resolved' });
  const { saga } = txn.progress;
  if (!saga) return close(txn, 'recovered', how, { delivery });
  await releaseTrials(txn);
  await runOn(txn, recordStep(txn, saga, how, delivery), delivery);
}

export function recordStep(txn: ItemTransaction, saga: SagaProgress, how: string, delivery: Delivery): SagaProgress {
  txn.note('step', `${currentStep(saga)?.name} is ${saga.direction === 'undo' ? 'undone' : 'done'}. ${how}`);
  return finishStep(saga, { result: delivery.body, payload: txn.item.patchedPayload });
}

export async function beginUndo(txn: ItemTransaction, reason: string): Promise<void> {
  txn.note('undoing', `${reason} The completed steps are undone, latest first.`);
  await releaseTrials(txn);
  await runOn(txn, turnBack(txn.progress.saga as SagaProgress));
}

async function runOn(txn: ItemTransaction, saga: SagaProgress, delivery?: Delivery): Promise<void> {
  txn.setProgress({ saga });
  if (!currentStep(saga)) {
    return saga.direction === 'forward'
      ? close(txn, 'recovered', 'The saga has run to its end.', { delivery })
      : close(txn, 'compensated', 'The saga could not go on, and has been undone.');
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
  await callNow(txn);
}
