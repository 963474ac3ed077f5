import { proposalOf } from '../../domain/recovery/item.js';
import { itemsLackingTarget } from '../../store/items.js';
import { isInNewerConfig } from '../../store/known-targets.js';
import { addTask } from '../../store/tasks.js';
import type { Deps } from '../deps.js';
import { type ItemTransaction, withItem } from '../item-transaction.js';
import { advance } from '../lifecycle/advance.js';
import { adoptConfig } from './adopt.js';

/** How long a rolling restart may take before a worker with the old config stops counting on those with the new. */
const ROLLOUT_MS = 10 * 60_000;
/** Over a second, so that the wait is a timer and the next step may go to any worker. */
const HAND_ON_MS = 2000;
const ITEMS_A_ROUND = 100;

/** For an item whose target this worker lacks. True where a worker with a newer config is to take it. */
export async function leaveToNewerWorker(txn: ItemTransaction): Promise<boolean> {
  const { db, deps, targetName, progress, now } = txn;
  if (!targetName || !(await isInNewerConfig(db, targetName, (await adoptConfig(deps)).at, ROLLOUT_MS))) return false;
  const { next } = progress;
  const planned = next.kind === 'deliver' ? next : { unplanned: true };
  const notBefore = Math.max(now + HAND_ON_MS, next.kind === 'deliver' ? next.notBefore : 0);
  txn.setProgress({ next: { ...planned, kind: 'deliver', notBefore } });
  return true;
}

/** Items that an older config sent to a person for want of a target go on, once this config has it. */
export async function resumeLackingTarget(deps: Deps): Promise<void> {
  const { at } = await adoptConfig(deps);
  for (const { id } of await itemsLackingTarget(deps.db, [...deps.config.targets.keys()], at, ITEMS_A_ROUND)) {
    await withItem(deps, id, async (txn) => {
      const { item } = txn;
      if (!proposalOf(item)?.lacksTarget || !txn.target) return;
      txn.note('target', `The config now has ${txn.targetName}, so the proposal is withdrawn.`);
      await advance(txn);
      await addTask(txn.db, id, { kind: 'wake', turn: item.turn }, txn.now);
    });
  }
}
