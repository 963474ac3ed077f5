import { type Delivery, NOTHING_TRIED } from '../../domain/recovery/item.js';
import { currentStep, finishStep, type SagaProgress, turnBack } from '../../domain/recovery/saga.js';
import type { Turn } from '../item-transaction.js';
import { releaseTrials } from '../repairs/trial.js';
import { callNow } from './advance.js';
import { close } from './close.js';

/** The current call is known to have taken effect. That ends a plain item, and moves a saga on. */
export async function succeed(turn: Turn, how: string, delivery: Delivery = {}): Promise<void> {
  turn.doubt({ kind: 'resolved' });
  const { saga } = turn.course;
  if (!saga) return close(turn, 'recovered', how, { delivery });
  await releaseTrials(turn);
  await runOn(turn, recordStep(turn, saga, how, delivery), delivery);
}

export function recordStep(turn: Turn, saga: SagaProgress, how: string, delivery: Delivery): SagaProgress {
  turn.note('step', `${currentStep(saga)?.name} is ${saga.direction === 'undo' ? 'undone' : 'done'}. ${how}`);
  return finishStep(saga, { result: delivery.body, payload: turn.item.patchedPayload });
}

export async function beginUndo(turn: Turn, reason: string): Promise<void> {
  turn.note('undoing', `${reason} The completed steps are undone, latest first.`);
  await releaseTrials(turn);
  await runOn(turn, turnBack(turn.course.saga as SagaProgress));
}

async function runOn(turn: Turn, saga: SagaProgress, delivery?: Delivery): Promise<void> {
  turn.steer({ saga });
  if (!currentStep(saga)) {
    return saga.direction === 'forward'
      ? close(turn, 'recovered', 'The saga has run to its end.', { delivery })
      : close(turn, 'compensated', 'The saga could not go on, and has been undone.');
  }
  const ofLastStep = {
    spentKeys: undefined,
    successHint: undefined,
    fallback: undefined,
    repairs: [],
    triedRepairs: [],
  };
  turn.doubt({ kind: 'resolved' });
  turn.steer({ ...NOTHING_TRIED, ...ofLastStep, failedAt: turn.now });
  turn.update({ patchedPayload: saga.direction === 'forward' ? saga.editedPayload : undefined });
  await callNow(turn);
}
