import { finishAttempt, RESULT_LOST } from '../../../recovery/calls/attempt.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { releaseTrials } from '../../../recovery/repairs/trial.js';
import type { AttemptEnd } from '../../../store/attempts.js';
import { changeJob, jobOf } from './job.js';

/** Records how the retry or replay ended. False where none was under way. */
export async function endFlight(txn: ItemTransaction, end: Omit<AttemptEnd, 'finishedAt'>): Promise<boolean> {
  const { flight } = jobOf(txn.item);
  if (!flight) return false;
  await finishAttempt(txn, flight.attemptId, end);
  changeJob(txn, { flight: undefined });
  txn.setIntent(undefined);
  return true;
}

/** Reprise stops following the run, which n8n may yet finish. The flight stays, so a later retry looks for it first. */
export async function abandonFlight(txn: ItemTransaction): Promise<void> {
  const { flight } = jobOf(txn.item);
  if (!flight) return;
  const error = { ...RESULT_LOST, message: 'How the run ended in n8n is not known' };
  await finishAttempt(txn, flight.attemptId, { outcome: 'unknown', error });
  await releaseTrials(txn);
  changeJob(txn, { risk: undefined });
  txn.setIntent(undefined);
  txn.doubt({ kind: 'outcome_unknown', at: txn.now });
}
