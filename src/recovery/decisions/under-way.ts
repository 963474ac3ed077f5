import type { DecisionRequest } from '../../domain/recovery/decision.js';
import { addTask } from '../../store/tasks.js';
import { Refusal } from '../deps.js';
import type { ItemTransaction } from '../item-transaction.js';
import { kindFor } from '../kinds.js';
import { advance } from '../lifecycle/advance.js';
import { close } from '../lifecycle/close.js';
import { diagnoseReport } from '../lifecycle/diagnose.js';

const CHANGES = ['payload', 'target', 'happened', 'doneByHand', 'result', 'undo', 'repair'] as const;

/** A person dismisses or hurries an item that Reprise is still working on. Nothing was asked, so no risk is accepted. */
export async function decideUnderWay(txn: ItemTransaction, request: DecisionRequest): Promise<void> {
  const { item, deps } = txn;
  if (kindFor(item, deps)?.isCalling?.(item))
    throw new Refusal(409, `${item.id}: A call for it is under way. Decide once that has ended.`);
  const field = CHANGES.find((name) => request[name] !== undefined);
  if (field)
    throw new Refusal(
      409,
      `${item.id}: It is ${item.status}, so it can only be hurried as it is, or dismissed.`,
      field,
    );

  const isNew = item.progress.next.kind === 'classify';
  if (isNew) await diagnoseReport(txn);
  if (request.decision === 'dismiss') return close(txn, 'dismissed', 'A person dismissed it.', { by: request.by });
  if (isNew) await advance(txn);
  await hurry(txn);
}

/** Ends a backoff, and passes the queue. The target's pace, pause and breaker still hold, as does a verify's delay. */
async function hurry(txn: ItemTransaction): Promise<void> {
  const { item, now } = txn;
  const { next, hold, seen } = item.progress;
  const sleeps = (next.kind === 'deliver' || next.kind === 'work') && next.notBefore > now;
  // A second click on Retry must not look like a second replay.
  if (!sleeps && seen && (!hold || 'approved' in next))
    throw new Refusal(409, `${item.id}: It is ${item.status} on an earlier decision, and is due already.`);
  txn.setNext(sleeps ? { ...next, notBefore: now } : next);
  txn.note('hurried', 'A person has asked for its next step now.');
  const { id, generation, source, target, startedGeneration } = item;
  if (startedGeneration === generation || next.kind === 'done') return;
  txn.update({ startedGeneration: generation });
  await addTask(txn.db, id, { kind: 'recover', generation, source, target }, now);
}
