import { countAttempts, findApproval } from '../../store/approvals.js';
import type { ItemTransaction } from '../item-transaction.js';
import { kindFor } from '../kinds.js';
import { advance } from '../lifecycle/advance.js';
import { propose } from '../lifecycle/propose.js';
import { revertRepair } from '../repairs/apply.js';
import { releaseTrials } from '../repairs/trial.js';

/**
 * An item that a standing approval has let through may wait long for its call. If the approval is revoked meanwhile, or
 * shadow mode begins, the item is handed back, and this gives true. An undo, once begun, runs to its end.
 */
export async function withdrawApproval(txn: ItemTransaction): Promise<boolean> {
  const { db, item } = txn;
  const { standing } = item.progress;
  if (!standing || standing.kind === 'compensate') return false;
  const isShadow = txn.settings.mode === 'shadow';
  if (!isShadow && (await findApproval(db, standing.terms))?.ended !== 'revoked') return false;
  if ((await countAttempts(db, item.id)) > standing.attempts) return false;

  const why = `The standing approval was not carried out, since ${isShadow ? 'shadow mode has begun' : 'it was revoked'}.`;
  txn.setProgress({ standing: undefined });
  txn.doubt({ kind: 'handed_back' });
  if (standing.kind === 'patch' && item.progress.repairs?.length) {
    await releaseTrials(txn);
    revertRepair(txn, why);
    txn.setProgress({ triedRepairs: item.progress.triedRepairs?.slice(0, -1) });
  } else txn.note('withdrawn', why);

  const kind = kindFor(item, txn.deps);
  if (!kind) await advance(txn);
  else await propose(txn, { kind: 'escalate', reason: [why, (await kind.stop?.(txn)) ?? []].flat().join(' ') });
  return true;
}
