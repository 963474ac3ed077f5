import { proposalOf } from '../../domain/recovery/item.js';
import { itemsLackingTarget } from '../../store/items.js';
import { isInNewerConfig } from '../../store/known-targets.js';
import { addTask } from '../../store/tasks.js';
import type { Ledger } from '../deps.js';
import { type Turn, withItem } from '../item-transaction.js';
import { advance } from '../lifecycle/advance.js';
import { adoptConfig } from './adopt.js';

/** How long a rolling restart may take before a worker with the old config stops counting on those with the new. */
const ROLLOUT_MS = 10 * 60_000;
/** Over a second, so that the wait is a timer and the next step may go to any worker. */
const HAND_ON_MS = 2000;
const ITEMS_A_ROUND = 100;

/** For an item whose target this worker lacks. True where a worker with a newer config is to take it. */
export async function leaveToNewerWorker(turn: Turn): Promise<boolean> {
  const { db, ledger, targetName, course, now } = turn;
  if (!targetName || !(await isInNewerConfig(db, targetName, (await adoptConfig(ledger)).at, ROLLOUT_MS))) return false;
  const { next } = course;
  const planned = next.kind === 'deliver' ? next : { unplanned: true };
  const notBefore = Math.max(now + HAND_ON_MS, next.kind === 'deliver' ? next.notBefore : 0);
  turn.steer({ next: { ...planned, kind: 'deliver', notBefore } });
  return true;
}

/** Items that an older config sent to a person for want of a target go on, once this config has it. */
export async function resumeLackingTarget(ledger: Ledger): Promise<void> {
  const { at } = await adoptConfig(ledger);
  for (const { id } of await itemsLackingTarget(ledger.db, [...ledger.config.targets.keys()], at, ITEMS_A_ROUND)) {
    await withItem(ledger, id, async (turn) => {
      const { item } = turn;
      if (!proposalOf(item)?.lacksTarget || !turn.target) return;
      turn.note('target', `The config now has ${turn.targetName}, so the proposal is withdrawn.`);
      await advance(turn);
      await addTask(turn.db, id, { kind: 'wake', turn: item.turn }, turn.now);
    });
  }
}
