import { isInNewerConfig } from '../../store/known-targets.js';
import type { ItemTransaction } from '../item-transaction.js';
import { adoptConfig } from './adopt.js';

/** How long a rolling restart may take before a worker with the old config stops counting on those with the new. */
const ROLLOUT_MS = 10 * 60_000;
/** Over a second, so that the wait is a timer and the next step may go to any worker. */
const HAND_ON_MS = 2000;

/** For an item whose target this worker lacks. True where a worker with a newer config is to take it. */
export async function leaveToNewerWorker(txn: ItemTransaction): Promise<boolean> {
  const { db, deps, targetName, progress, now } = txn;
  if (!targetName || !(await isInNewerConfig(db, targetName, (await adoptConfig(deps)).at, ROLLOUT_MS))) return false;
  const { next } = progress;
  const planned = next.kind === 'deliver' ? next : { unplanned: true };
  const notBefore = Math.max(now + HAND_ON_MS, next.kind === 'deliver' ? next.notBefore : 0);
  txn.setNext({ ...planned, kind: 'deliver', notBefore });
  return true;
}
