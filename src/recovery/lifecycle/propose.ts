import { publicReason } from '../../domain/recovery/describe.js';
import type { Proposal } from '../../domain/recovery/item.js';
import { isInPendingBatch } from '../../store/batches.js';
import { addShadowProposal } from '../../store/decisions.js';
import { newId } from '../../store/ids.js';
import type { Turn } from '../item-transaction.js';
import { close } from './close.js';

const BATCH_GRACE_MS = 60 * 60_000;

export async function propose(
  turn: Turn,
  draft: Omit<Proposal, 'id' | 'expiresAt'>,
  approvalTimeoutMs = turn.settings.approvalTimeoutMs,
): Promise<void> {
  const proposal = { ...draft, id: newId('proposal'), expiresAt: turn.now + approvalTimeoutMs };
  turn.doubt({ kind: 'handed_back' });
  turn.steer({ next: { kind: 'ask', proposal }, hold: undefined });
  turn.note('proposed', `${proposal.kind} (${proposal.id}): ${proposal.reason}`);
  if (proposal.shadow) await addShadowProposal(turn.db, turn.item, proposal, turn.now);
  if (approvalTimeoutMs === 0) await abandonProposal(turn, proposal, 'The config leaves no time for approval.');
}

/** Silence never carries a proposal out. */
export async function expireProposal(turn: Turn): Promise<void> {
  const { next } = turn.course;
  if (next.kind !== 'ask' || turn.now < next.proposal.expiresAt) return;
  if (await isInPendingBatch(turn.db, turn.item.id)) {
    // A person has decided in time, and the decision is waiting for the target's pace.
    return turn.steer({ next: { kind: 'ask', proposal: { ...next.proposal, expiresAt: turn.now + BATCH_GRACE_MS } } });
  }
  await abandonProposal(turn, next.proposal, 'Nobody decided in time.');
}

function abandonProposal(turn: Turn, proposal: Proposal, why: string): Promise<void> {
  return close(turn, 'dead_lettered', `${why} ${publicReason(proposal)}`, { escalated: !proposal.shadow });
}
