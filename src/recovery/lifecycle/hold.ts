import type { Hold } from '../../domain/recovery/progress.js';
import type { ItemTransaction } from '../item-transaction.js';

/** The dispatcher wakes a held item. The timer is only there in case it does not. */
const LONGEST_HOLD_MS = 6 * 3_600_000;

/** Makes the item's next step wait. It costs no attempt and holds no worker. */
export function hold(txn: ItemTransaction, wait: Omit<Hold, 'until'> & { until?: number }): undefined {
  txn.setHold({ ...wait, until: Math.min(wait.until ?? Infinity, txn.now + LONGEST_HOLD_MS) });
}
