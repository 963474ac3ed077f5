import type { Delivery } from '../../domain/recovery/item.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import { gapIn, stepsIn } from '../../domain/recovery/saga.js';
import type { FinalStatus } from '../../domain/words.js';
import { makeCritical } from '../../store/incidents.js';
import { queueCallback } from '../callbacks.js';
import type { Turn } from '../item-transaction.js';
import { specialistFor } from '../kinds.js';
import { releaseTrials } from '../repairs/trial.js';

interface Closing {
  escalated?: boolean;
  /** The person who closed it. */
  by?: string;
  delivery?: Delivery;
}

/** Gives the item its final status. The reason is shown in Temporal too. */
export async function close(turn: Turn, status: FinalStatus, why: string, closing: Closing = {}): Promise<void> {
  const { by, delivery } = closing;
  const halfDone = await specialistFor(turn.item, turn.ledger.config)?.stop?.(turn);
  const escalated = closing.escalated === true || (halfDone !== undefined && by === 'temporal');
  const reason = [why, halfDone ?? [], leftBehind(turn, status), gapIn(turn.course.saga) ?? []].flat().join(' ');
  await releaseTrials(turn);
  if (status === 'dead_lettered' && isUndoing(turn.item)) {
    turn.update({ severity: 'critical' });
    if (turn.item.incidentId) await makeCritical(turn.db, turn.item.incidentId);
  }
  turn.doubt({ kind: 'handed_back' });
  turn.steer({ next: { kind: 'done', status, reason, escalated, by }, hold: undefined });
  turn.note(status, escalated ? `${reason} Escalated.` : reason);
  await queueCallback(turn, status, reason, delivery);
}

function leftBehind({ course: { saga } }: Turn, status: FinalStatus): string[] {
  if (!saga || saga.problem || status === 'recovered') return [];
  const lists = { 'Still not undone': stepsIn(saga, 'done'), 'With no undo': stepsIn(saga, 'no_undo') };
  return Object.entries(lists).flatMap(([title, steps]) => (steps.length > 0 ? `${title}: ${steps.join(', ')}.` : []));
}
