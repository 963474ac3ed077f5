import type { DecisionRequest } from '../../domain/recovery/decision.js';
import { addTask } from '../../store/tasks.js';
import { Refusal } from '../deps.js';
import type { Turn } from '../item-transaction.js';
import { specialistFor } from '../kinds.js';
import { advance } from '../lifecycle/advance.js';
import { close } from '../lifecycle/close.js';
import { diagnoseReport } from '../lifecycle/diagnose.js';

const CHANGES = ['payload', 'target', 'happened', 'doneByHand', 'result', 'undo', 'repair'] as const;

/** A person dismisses or hurries an item that Reprise is still working on. Nothing was asked, so no risk is accepted. */
export async function decideUnderWay(turn: Turn, request: DecisionRequest): Promise<void> {
  const { item, ledger } = turn;
  if (specialistFor(item, ledger.config)?.isCalling?.(item))
    throw new Refusal(409, `${item.id}: A call for it is under way. Decide once that has ended.`);
  const field = CHANGES.find((name) => request[name] !== undefined);
  if (field)
    throw new Refusal(
      409,
      `${item.id}: It is ${item.status}, so it can only be hurried as it is, or dismissed.`,
      field,
    );

  const isNew = item.course.next.kind === 'classify';
  if (isNew) await diagnoseReport(turn);
  if (request.decision === 'dismiss') return close(turn, 'dismissed', 'A person dismissed it.', { by: request.by });
  if (isNew) await advance(turn);
  await hurry(turn);
}

/** Ends a backoff, and passes the queue. The target's pace, pause and breaker still hold, as does a verify's delay. */
async function hurry(turn: Turn): Promise<void> {
  const { item, now } = turn;
  const { next, hold, seen } = item.course;
  const sleeps = (next.kind === 'deliver' || next.kind === 'work') && next.notBefore > now;
  // A second click on Retry must not look like a second replay.
  if (!sleeps && seen && (!hold || 'approved' in next))
    throw new Refusal(409, `${item.id}: It is ${item.status} on an earlier decision, and is due already.`);
  turn.steer({ hold: undefined, next: sleeps ? { ...next, notBefore: now } : next });
  turn.note('hurried', 'A person has asked for its next step now.');
  const { id, generation, source, target, startedGeneration } = item;
  if (startedGeneration === generation || next.kind === 'done') return;
  turn.update({ startedGeneration: generation });
  await addTask(turn.db, id, { kind: 'recover', generation, source, target }, now);
}
