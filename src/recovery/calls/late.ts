import type { Item } from '../../domain/recovery/item.js';
import { keyFor } from '../../domain/recovery/keys.js';
import type { Delivery, Intent } from '../../domain/recovery/progress.js';
import { attemptsOf } from '../../store/attempts.js';
import { addTask } from '../../store/tasks.js';
import type { ItemTransaction } from '../item-transaction.js';
import { succeed } from '../lifecycle/advance.js';

const MOST_COMPARED = 100;

/**
 * A call has succeeded after it was given up on, as when its worker was frozen. Where that is all that the item was
 * waiting to learn, it goes on. Either way a person is told, since they may have acted on the doubt.
 */
export async function takeLateSuccess(txn: ItemTransaction, intent: Intent, delivery: Delivery): Promise<void> {
  const { db, item, deps, now } = txn;
  const { next } = item.progress;
  const attempts = await attemptsOf(db, item.id, MOST_COMPARED);
  const later = attempts.slice(attempts.findIndex(({ id }) => id === intent.attemptId) + 1);
  const isSettled = isStillWanted(txn, intent) && later.every(({ outcome }) => outcome === 'not_performed');
  const late = `A call to ${intent.target} succeeded after it had been given up on.`;
  const text = isSettled ? late : `${late} The item had moved on, so check for an effect too many.`;
  txn.note('late_success', text);

  if (next.kind !== 'done') await addTask(db, item.id, { kind: 'wake', turn: item.turn }, now);
  if (isSettled) await succeed(txn, late, delivery);
  else if (next.kind === 'done') txn.setNext({ ...next, reason: `${next.reason} ${text}` });
  else if (isStillWanted(txn, intent)) {
    txn.doubt({
      kind: 'outcome_unknown',
      at: intent.startedAt,
      key: intent.key,
      route: intent.route,
      reply: 'unclear',
    });
  }
  const title = `A call to ${intent.target} succeeded late`;
  const severity = isSettled ? 'medium' : 'critical';
  for (const { notify } of deps.extensions)
    await notify?.(deps, db, { key: `late_${intent.attemptId}`, isUrgent: !isSettled, severity, title, text, item });
}

/** A dead letter has no workflow that could take a saga on to its next step. */
function isStillWanted({ item, targetName }: ItemTransaction, { key, target }: Intent): boolean {
  const mayGoOn = !isClosed(item) || (item.status === 'dead_lettered' && !item.progress.saga);
  return mayGoOn && keyFor(item) === key && targetName === target;
}

function isClosed({ progress }: Item): boolean {
  return progress.next.kind === 'done';
}
