import { backoffMs } from '../../domain/recovery/backoff.js';
import { isCall } from '../../domain/recovery/item.js';
import type { Proposal } from '../../domain/recovery/proposal.js';
import { mayPassAgain } from '../../domain/recovery/standing.js';
import { countAttempts, findApproval, useApproval } from '../../store/approvals.js';
import { addDecision, decisionsOf } from '../../store/decisions.js';
import { approve } from '../decisions/apply.js';
import type { ItemTransaction } from '../item-transaction.js';
import { openTerms } from './terms.js';

/** Carries out the proposal that has just been made, if a standing approval covers it. */
export async function passIfApproved(txn: ItemTransaction, proposal: Proposal): Promise<boolean> {
  const { db, item, now } = txn;
  const open = openTerms(txn);
  const approval = 'terms' in open ? await findApproval(db, open.terms) : undefined;
  if (!approval) return false;
  const { id, terms, scope, givenBy: by, givenAt } = approval;
  const past = await decisionsOf(db, item.id);
  const notBefore = proposal.kind === 'retry' ? backoffEnd(txn) : undefined;
  if (!mayPassAgain(scope, past, notBefore !== undefined)) return false;
  const isNewItem = !past.some(({ approvalId }) => approvalId === id);
  if (!(await useApproval(db, id, isNewItem, now))) return false;

  const request = { decision: 'approve', by, via: 'standing approval' } as const;
  await addDecision(db, item, {
    ...{ ...request, at: now, approvalId: id, proposalId: proposal.id, proposalKind: proposal.kind },
    ...{ edited: false, acceptedRisk: scope.acceptsRisk, policy: txn.deps.config.policyVersion },
  });
  txn.note('approved', `The standing approval ${id} covers this proposal.`);
  txn.setProgress({ standing: { terms, kind: proposal.kind, attempts: await countAttempts(db, item.id) } });
  const timed = proposal.kind === 'retry' && notBefore ? { ...proposal, notBefore } : proposal;
  // As in a decision on many items, a repair is tried on one first, and one that was revoked since stays so.
  await approve(txn, request, timed, { decidedAt: givenAt });
  return true;
}

/** When the policy would retry by itself. Nothing where it would not. */
function backoffEnd({ item, progress, settings, deps }: ItemTransaction): number | undefined {
  const { verdict } = item;
  const { attempts, stuck, failedAt } = progress;
  if (!isCall(item) || verdict?.action !== 'retry' || stuck || attempts >= settings.retry.maxAttempts) return undefined;
  return failedAt + backoffMs(settings.retry, attempts, verdict.retryAfterMs, deps.random());
}
