import { maskText } from '../../domain/mask/mask.js';
import { type DecisionRequest, objection } from '../../domain/recovery/decision.js';
import { repeatRisk } from '../../domain/recovery/doubt.js';
import { currentError, NOTHING_TRIED, type Proposal, proposalOf } from '../../domain/recovery/item.js';
import { isStoredAnswer, keyFor, spendsKey } from '../../domain/recovery/keys.js';
import { addDecision } from '../../store/decisions.js';
import { hasExpired } from '../calls/freshness.js';
import { replaceKey } from '../calls/senders-key.js';
import { Refusal } from '../deps.js';
import type { Turn } from '../item-transaction.js';
import { specialistFor } from '../kinds.js';
import { close } from '../lifecycle/close.js';
import { beginUndo } from '../lifecycle/saga.js';
import { type Bulk, chooseOffer, edit, operatorsOffer, refitSaga } from './changes.js';
import { takeFindings } from './findings.js';
import { followSagaTargets, retarget } from './retarget.js';
import { decideUnderWay } from './under-way.js';

export type { Bulk };

/** Carries a person's decision out in the ledger. Throws a Refusal, which undoes all of it, where it does not apply. */
export async function applyDecision(turn: Turn, request: DecisionRequest, bulk?: Bulk): Promise<void> {
  const before = turn.item;
  const problem = objection(before, request);
  if (problem) throw new Refusal(409, `${before.id}: ${problem}`);
  const proposal = proposalOf(before);
  const { decision, by, via, payload, repair } = request;
  const note = request.note && maskText(request.note, turn.ledger.config.secrets);

  const isUnderWay = before.status === 'queued' || before.status === 'recovering';
  await (isUnderWay ? decideUnderWay(turn, request) : answer(turn, request, bulk));

  await addDecision(turn.db, before, {
    ...{ at: turn.now, decision, by, via, note, proposalId: proposal?.id, proposalKind: proposal?.kind },
    edited: (payload ?? repair) !== undefined && before.patchedPayload !== turn.item.patchedPayload,
    acceptedRisk: turn.course.mark?.accepted === true && !before.course.mark?.accepted,
    policy: turn.ledger.config.policyVersion,
  });
}

function answer(turn: Turn, request: DecisionRequest, bulk?: Bulk): Promise<void> {
  const { decision, by } = request;
  turn.steer({ seen: true });
  switch (decision) {
    case 'dismiss':
      return close(turn, 'dismissed', 'A person dismissed it.', { by });
    case 'reject':
      return close(turn, 'dead_lettered', 'A person rejected the proposal.', { by });
    case 'retry':
      return retry(turn, request, bulk);
    case 'approve':
      return approve(turn, request, proposalOf(turn.item) as Proposal, bulk);
  }
}

/** An approval accepts only the risk that its proposal told of. Any other is found before the call, and asked about. */
async function approve(turn: Turn, request: DecisionRequest, proposal: Proposal, bulk?: Bulk): Promise<void> {
  const { by } = request;
  if (proposal.kind === 'escalate') {
    return close(turn, 'dead_lettered', `A person agreed to escalate. ${proposal.reason}`, { by, escalated: true });
  }
  const specialist = specialistFor(turn.item, turn.ledger.config);
  if (specialist) return specialist.proceed(turn, request, proposal, bulk);
  if (proposal.kind === 'compensate') return beginUndo(turn, 'A person approved the undo.');

  if (proposal.repair) await chooseOffer(turn, proposal.repair, bulk);
  if (!proposal.repair) leaveSpentKey(turn);
  if (proposal.risk === 'repeat') acceptRepeat(turn);
  if (proposal.risk === 'overwrite') turn.steer({ mayOverwrite: true });
  if (turn.course.stuck || turn.course.attempts >= turn.settings.retry.maxAttempts) turn.steer(NOTHING_TRIED);
  const needsToken = turn.item.verdict?.action === 'refresh' && turn.course.token !== undefined;
  const notBefore = proposal.notBefore ?? turn.now;
  turn.steer({
    next: needsToken ? { kind: 'refresh', approved: true } : { kind: 'deliver', notBefore, approved: true },
  });
}

async function retry(turn: Turn, request: DecisionRequest, bulk?: Bulk): Promise<void> {
  const { item } = turn;
  if (item.status === 'dead_lettered') {
    turn.update({ generation: item.generation + 1 });
    turn.note('replayed', `Generation ${item.generation + 1} begins.`);
  }
  turn.steer(NOTHING_TRIED);
  const specialist = specialistFor(item, turn.ledger.config);
  if (specialist && (request.target === undefined || item.details.fault))
    return specialist.proceed(turn, request, undefined, bulk);

  refitSaga(turn);
  followSagaTargets(turn);
  if (await takeFindings(turn, request)) return;
  retarget(turn, request.target);
  const key = keyFor(turn.item);
  if (request.payload !== undefined) await edit(turn, request.payload);
  if (request.repair) await chooseOffer(turn, operatorsOffer(turn, request.repair), bulk);
  if (key === keyFor(turn.item)) leaveSpentKey(turn, request.happened === false);
  acceptRepeat(turn);
  if (!bulk && hasExpired(turn)) turn.steer({ mayBeLate: true });
  turn.steer({ next: { kind: 'deliver', notBefore: turn.now, approved: true } });
}

/** The person may have mended the cause, and a target that stores its answers would give the old one for as long as it keeps the key. */
function leaveSpentKey(turn: Turn, didNotHappen = false): void {
  const { item, target } = turn;
  const error = currentError(item);
  if (target?.idempotency !== 'key' || item.course.mark || !item.verdict) return;
  if (spendsKey(error, item.verdict) || (didNotHappen && isStoredAnswer(error)))
    replaceKey(turn, `${turn.targetName} may have stored its refusal under the idempotency key`);
}

function acceptRepeat(turn: Turn): void {
  const { item, target, now } = turn;
  const { mark } = item.course;
  const risk = target && repeatRisk(mark, target, keyFor(item), now);
  if (!risk) return;
  turn.doubt({ kind: 'risk_accepted' });
  turn.note('risk', `A person has accepted the risk. ${risk}`);
}
