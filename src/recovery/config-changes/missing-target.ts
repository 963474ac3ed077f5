import { proposalOf } from '../../domain/recovery/item.js';
import { itemsLackingTarget } from '../../store/items.js';
import { addTask } from '../../store/tasks.js';
import type { Deps } from '../deps.js';
import { withItem } from '../item-transaction.js';
import { advance } from '../lifecycle/advance.js';
import { adoptConfig } from './adopt.js';

const ITEMS_A_ROUND = 100;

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
