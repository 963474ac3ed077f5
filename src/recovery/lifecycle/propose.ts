import { publicReason } from '../../domain/recovery/describe.js';
import type { Proposal, ProposalDraft } from '../../domain/recovery/proposal.js';
import { isInPendingBatch } from '../../store/batches.js';
import { addShadowProposal } from '../../store/decisions.js';
import { newId } from '../../store/ids.js';
import type { ItemTransaction } from '../item-transaction.js';
import { close } from './close.js';

const BATCH_GRACE_MS = 60 * 60_000;

export async function propose(
  txn: ItemTransaction,
  draft: ProposalDraft,
  approvalTimeoutMs = txn.settings.approvalTimeoutMs,
): Promise<void> {
  const proposal = { ...draft, id: newId('proposal'), expiresAt: txn.now + approvalTimeoutMs };
  txn.doubt({ kind: 'handed_back' });
  txn.setProgress({ standing: undefined });
  txn.setNext({ kind: 'ask', proposal });
  txn.note('proposed', `${proposal.kind} (${proposal.id}): ${proposal.reason}`);
  if (proposal.shadow) await addShadowProposal(txn.db, txn.item, proposal, txn.now);
  for (const { answer } of txn.deps.extensions) if (await answer?.(txn, proposal)) return;
  if (approvalTimeoutMs === 0) await abandonProposal(txn, proposal, 'The config leaves no time for approval.');
}

/** Silence never carries a proposal out. */
export async function expireProposal(txn: ItemTransaction): Promise<void> {
  const { next } = txn.progress;
  if (next.kind !== 'ask' || txn.now < next.proposal.expiresAt) return;
  if (await isInPendingBatch(txn.db, txn.item.id)) {
    // A person has decided in time, and the decision is waiting for the target's pace.
    return txn.setNext({ kind: 'ask', proposal: { ...next.proposal, expiresAt: txn.now + BATCH_GRACE_MS } });
  }
  await abandonProposal(txn, next.proposal, 'Nobody decided in time.');
}

function abandonProposal(txn: ItemTransaction, proposal: Proposal, why: string): Promise<void> {
  return close(txn, 'dead_lettered', `${why} ${publicReason(proposal)}`, { escalated: !proposal.shadow });
}
