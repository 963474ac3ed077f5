import { blameRepair, claimTrial, creditRepair, findRepair, releaseTrial } from '../../store/repairs.js';
import type { ItemTransaction } from '../item-transaction.js';
import { hold } from '../lifecycle/hold.js';
import { revertRepair } from './apply.js';

const TRIAL_GRACE_MS = 30_000;

/** A new repair is sent with one item while the others wait. `reverted` means that it has failed on another. */
export async function passTrial(txn: ItemTransaction, callTimeoutMs: number): Promise<'go' | 'held' | 'reverted'> {
  const { db, item, now } = txn;
  const { id, insisted } = item.progress.repairs?.at(-1) ?? {};
  if (!id || insisted) return 'go';
  const state = (await findRepair(db, id))?.state;
  if (state === 'proven') return 'go';
  if (state !== 'untried') {
    revertRepair(
      txn,
      `The repair was not sent: it ${state === 'revoked' ? 'was revoked' : 'has failed on another item'}.`,
    );
    return 'reverted';
  }
  if (await claimTrial(db, id, item.id, now + callTimeoutMs + TRIAL_GRACE_MS, now)) return 'go';
  hold(txn, { for: 'trial', on: id, reason: 'waiting while another item tries the repair' });
  return 'held';
}

function sharedRepairs({ progress }: ItemTransaction): string[] {
  return (progress.repairs ?? []).flatMap(({ id }) => id ?? []).sort();
}

export async function creditRepairs(txn: ItemTransaction): Promise<void> {
  for (const id of sharedRepairs(txn)) await creditRepair(txn.db, id, txn.now);
}

/** The call has shown nothing about the repair, so another item may try it. */
export async function releaseTrials(txn: ItemTransaction): Promise<void> {
  for (const id of sharedRepairs(txn)) await releaseTrial(txn.db, id, txn.item.id);
}

export async function failRepair(txn: ItemTransaction): Promise<void> {
  const id = txn.progress.repairs?.at(-1)?.id;
  if (id) await blameRepair(txn.db, id, txn.item.incidentId, txn.now);
  revertRepair(txn, 'The target refused the repaired payload too, so the repair is not tried again.');
}
