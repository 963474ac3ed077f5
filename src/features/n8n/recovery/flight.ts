import type { Turn } from '../../../recovery/item-transaction.js';
import { releaseTrials } from '../../../recovery/repairs/trial.js';
import { type AttemptEnd, endAttempt } from '../../../store/attempts.js';
import { changeJob, jobOf } from './job.js';

/** Records how the retry or replay ended. False where none was under way. */
export async function endFlight(turn: Turn, end: Omit<AttemptEnd, 'finishedAt'>): Promise<boolean> {
  const { flight } = jobOf(turn.item);
  if (!flight) return false;
  await endAttempt(turn.db, flight.attemptId, { ...end, finishedAt: turn.now });
  changeJob(turn, { flight: undefined });
  turn.steer({ intent: undefined });
  return true;
}

/** Reprise stops following the run, which n8n may yet finish. The flight stays, so a later retry looks for it first. */
export async function abandonFlight(turn: Turn): Promise<void> {
  const { flight } = jobOf(turn.item);
  if (!flight) return;
  const error = { code: 'RESULT_LOST', message: 'How the run ended in n8n is not known' };
  await endAttempt(turn.db, flight.attemptId, { finishedAt: turn.now, outcome: 'unknown', error });
  await releaseTrials(turn);
  changeJob(turn, { risk: undefined });
  turn.steer({ intent: undefined });
  turn.doubt({ kind: 'outcome_unknown', at: turn.now });
}
