import type { Target } from '../../config/target.js';
import { digest } from '../../domain/digest.js';
import { tryParseJson } from '../../domain/json/text.js';
import type { Item } from '../../domain/recovery/item.js';
import { keyFor, sendersKey } from '../../domain/recovery/keys.js';
import { sameJson } from '../../domain/repair/diff.js';
import { tenantPart } from '../../domain/tenant.js';
import { findItem } from '../../store/items.js';
import { claimKey } from '../../store/sent-keys.js';
import type { ItemTransaction } from '../item-transaction.js';
import { tellsTenantsApart } from '../secrets/resolve.js';

/**
 * A sender's key is unique only within its source, and the target would answer a second item with what it stored for
 * the first. So the item gives up a key that another has used there, and that key no longer protects a doubtful call.
 * True where the other has the same payload too, so that a person must say whether it is the same work.
 */
export async function claimSendersKey(txn: ItemTransaction, target: Target): Promise<boolean> {
  const { db, item } = txn;
  const key = sendersKey(item);
  if (key === undefined || key !== keyFor(item)) return false;
  const { holder, shared } = await claimKey(
    db,
    digest([target.route.address, key, ...tenantPart(tellsTenantsApart(target) ? item.details.tenant : undefined)]),
    item.id,
    item.progress.mark !== undefined,
  );
  if (holder === item.id && !shared) return false;
  txn.doubt({ kind: 'key_shared' });
  replaceKey(txn, 'An item of another source or tenant has the same idempotency key');
  if (holder === item.id || !hasSamePayload(item, await findItem(db, holder))) return false;
  const doubt = `${holder} has the same idempotency key and payload, so this may be the same work.`;
  txn.update({ details: { ...item.details, payloadDoubt: doubt } });
  txn.setProgress({ seen: undefined });
  return true;
}

function hasSamePayload(item: Item, other: Item | undefined): boolean {
  return (
    item.details.tenant === other?.details.tenant &&
    sameJson(tryParseJson(item.payload ?? ''), tryParseJson(other?.payload ?? ''))
  );
}

export function replaceKey(txn: ItemTransaction, why: string): void {
  txn.setProgress({ spentKeys: (txn.progress.spentKeys ?? 0) + 1 });
  txn.note('key', `${why}, so the next call carries a new one.`);
}
