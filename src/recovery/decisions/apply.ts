import { maskText } from '../../domain/mask/mask.js';
import { type DecisionRequest, objection, retryKindOf } from '../../domain/recovery/decision.js';
import { repeatRisk } from '../../domain/recovery/doubt.js';
import { currentError, proposalOf } from '../../domain/recovery/item.js';
import { isStoredAnswer, keyFor, spendsKey } from '../../domain/recovery/keys.js';
import { NOTHING_TRIED } from '../../domain/recovery/progress.js';
import type { Proposal } from '../../domain/recovery/proposal.js';
import { addDecision } from '../../store/decisions.js';
import { learnFrom } from '../approvals/give.js';
import { acceptRisk } from '../calls/attempt.js';
import { hasExpired } from '../calls/freshness.js';
import { replaceKey } from '../calls/senders-key.js';
import { Refusal } from '../deps.js';
import type { ItemTransaction } from '../item-transaction.js';
import { kindFor } from '../kinds.js';
import { compensate } from '../lifecycle/advance.js';
import { close } from '../lifecycle/close.js';
import { type Bulk, chooseOffer, edit, operatorsOffer, refitSaga } from './changes.js';
import { takeFindings } from './findings.js';
import { followSagaTargets, retarget } from './retarget.js';
import { decideUnderWay } from './under-way.js';

export type { Bulk };

/** Carries a person's decision out in the ledger. Throws a Refusal, which undoes all of it, where it does not apply. */
export async function applyDecision(txn: ItemTransaction, request: DecisionRequest, bulk?: Bulk): Promise<void> {
  const before = txn.item;
  const problem = objection(before, request);
  if (problem) throw new Refusal(409, `${before.id}: ${problem}`);
  const proposal = proposalOf(before);
  const { decision, by, via, payload, repair } = request;
  const note = request.note && maskText(request.note, txn.deps.config.secrets);

  if (proposal) await learnFrom(txn, request, bulk?.decidedAt ?? txn.now);

  const isUnderWay = before.status === 'queued' || before.status === 'recovering';
  await (isUnderWay ? decideUnderWay(txn, request) : answer(txn, request, bulk));

  await addDecision(txn.db, before, {
    ...{ at: txn.now, decision, by, via, note, proposalId: proposal?.id, proposalKind: proposal?.kind },
    retryKind: retryKindOf(request),
    edited: (payload ?? repair) !== undefined && before.patchedPayload !== txn.item.patchedPayload,
    acceptedRisk: txn.progress.mark?.accepted === true && !before.progress.mark?.accepted,
    policy: txn.deps.config.policyVersion,
  });
}

function answer(txn: ItemTransaction, request: DecisionRequest, bulk?: Bulk): Promise<void> {
  const { decision, by } = request;
  txn.setProgress({ seen: true, standing: undefined });
  switch (decision) {
    case 'dismiss':
      return close(txn, 'dismissed', 'A person dismissed it.', { by });
    case 'reject':
      return close(txn, 'dead_lettered', 'A person rejected the proposal.', { by });
    case 'retry':
      return retry(txn, request, bulk);
    case 'approve':
      return approve(txn, request, proposalOf(txn.item) as Proposal, bulk);
  }
}

/** An approval accepts only the risk that its proposal told of. Any other is found before the call, and asked about. */
export async function approve(
  txn: ItemTransaction,
  request: DecisionRequest,
  proposal: Proposal,
  bulk?: Bulk,
): Promise<void> {
  const { by } = request;
  if (proposal.kind === 'escalate') {
    return close(txn, 'dead_lettered', `A person agreed to escalate. ${proposal.reason}`, { by, escalated: true });
  }
  const kind = kindFor(txn.item, txn.deps);
  if (kind) return kind.proceed(txn, request, proposal, bulk);
  if (proposal.kind === 'compensate') return compensate(txn, 'A person approved the undo.');

  if (proposal.repair) await chooseOffer(txn, proposal.repair, bulk);
  if (!proposal.repair) leaveSpentKey(txn);
  if (proposal.risk === 'repeat') acceptRepeat(txn);
  if (proposal.risk === 'overwrite') txn.setProgress({ mayOverwrite: true });
  if (txn.progress.stuck || txn.progress.attempts >= txn.settings.retry.maxAttempts) txn.setProgress(NOTHING_TRIED);
  const needsToken = txn.item.verdict?.action === 'refresh' && txn.progress.token !== undefined;
  const notBefore = proposal.notBefore ?? txn.now;
  txn.setNext(needsToken ? { kind: 'refresh', approved: true } : { kind: 'deliver', notBefore, approved: true });
}

async function retry(txn: ItemTransaction, request: DecisionRequest, bulk?: Bulk): Promise<void> {
  const { item } = txn;
  if (item.status === 'dead_lettered') {
    txn.update({ generation: item.generation + 1 });
    txn.note('replayed', `Generation ${item.generation + 1} begins.`);
  }
  txn.setProgress(NOTHING_TRIED);
  const kind = kindFor(item, txn.deps);
  if (kind && (request.target === undefined || !kind.mayBecomeCall)) return kind.proceed(txn, request, undefined, bulk);

  refitSaga(txn);
  followSagaTargets(txn);
  if (await takeFindings(txn, request)) return;
  retarget(txn, request.target);
  const key = keyFor(txn.item);
  if (request.payload !== undefined) await edit(txn, request.payload);
  if (request.repair) await chooseOffer(txn, operatorsOffer(txn, request.repair), bulk);
  if (key === keyFor(txn.item)) leaveSpentKey(txn, request.happened === false);
  acceptRepeat(txn);
  if (!bulk && hasExpired(txn)) txn.setProgress({ mayBeLate: true });
  txn.setNext({ kind: 'deliver', notBefore: txn.now, approved: true });
}

/** The person may have mended the cause, and a target that stores its answers would give the old one for as long as it keeps the key. */
function leaveSpentKey(txn: ItemTransaction, didNotHappen = false): void {
  const { item, target } = txn;
  const error = currentError(item);
  if (target?.idempotency !== 'key' || item.progress.mark || !item.verdict) return;
  if (spendsKey(error, item.verdict) || (didNotHappen && isStoredAnswer(error)))
    replaceKey(txn, `${txn.targetName} may have stored its refusal under the idempotency key`);
}

function acceptRepeat(txn: ItemTransaction): void {
  const { item, target, now } = txn;
  const { mark } = item.progress;
  const risk = target && repeatRisk(mark, target, keyFor(item), now);
  if (risk) acceptRisk(txn, `A person has accepted the risk. ${risk}`);
}
