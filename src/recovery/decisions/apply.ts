import { maskText } from '../../domain/mask/mask.js';
import { type DecisionRequest, objection } from '../../domain/recovery/decision.js';
import { afresh, type Proposal, proposalOf } from '../../domain/recovery/item.js';
import { keyFor, repeatRisk } from '../../domain/recovery/keys.js';
import { addDecision } from '../../store/decisions.js';
import { hasExpired } from '../calls/freshness.js';
import { close } from '../course/close.js';
import { beginUndo } from '../course/saga.js';
import { Refusal } from '../ledger.js';
import { specialistFor } from '../specialists.js';
import type { Turn } from '../turn.js';
import { type Bulk, chooseOffer, edit, operatorsOffer, refitSaga, retarget } from './changes.js';
import { takeFindings } from './findings.js';

export type { Bulk };

/** Carries a person's decision out in the ledger. Throws a Refusal, which undoes all of it, where it does not apply. */
export async function applyDecision(turn: Turn, request: DecisionRequest, bulk?: Bulk): Promise<void> {
  const before = turn.item;
  const problem = objection(before, request);
  if (problem) throw new Refusal(409, `${before.id}: ${problem}`);
  const proposal = proposalOf(before);
  const { decision, by, via, payload, repair } = request;
  const note = request.note && maskText(request.note, turn.ledger.config.secrets);

  turn.steer({ seen: true });
  if (decision === 'dismiss') await close(turn, 'dismissed', 'A person dismissed it.', { by });
  else if (decision === 'reject') await close(turn, 'dead_lettered', 'A person rejected the proposal.', { by });
  else if (decision === 'retry') await retry(turn, request, bulk);
  else await approve(turn, request, proposal as Proposal, bulk);

  await addDecision(turn.db, before, {
    ...{ at: turn.now, decision, by, via, note, proposalId: proposal?.id, proposalKind: proposal?.kind },
    edited: (payload ?? repair) !== undefined && before.patchedPayload !== turn.item.patchedPayload,
    acceptedRisk: turn.course.mark?.accepted === true && !before.course.mark?.accepted,
    policy: turn.ledger.config.policyVersion,
  });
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
  if (proposal.risk === 'repeat') acceptRepeat(turn);
  if (proposal.risk === 'overwrite') turn.steer({ mayOverwrite: true });
  if (turn.course.stuck || turn.course.attempts >= turn.settings.retry.maxAttempts) turn.steer(afresh(turn.course));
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
  turn.steer(afresh(turn.course));
  const specialist = specialistFor(item, turn.ledger.config);
  if (specialist && (request.target === undefined || item.details.fault))
    return specialist.proceed(turn, request, undefined, bulk);

  refitSaga(turn);
  if (await takeFindings(turn, request)) return;
  retarget(turn, request.target);
  if (request.payload !== undefined) await edit(turn, request.payload);
  if (request.repair) await chooseOffer(turn, operatorsOffer(turn, request.repair), bulk);
  acceptRepeat(turn);
  if (!bulk && hasExpired(turn)) turn.steer({ mayBeLate: true });
  turn.steer({ next: { kind: 'deliver', notBefore: turn.now, approved: true } });
}

function acceptRepeat(turn: Turn): void {
  const { item, target, now } = turn;
  const { mark } = item.course;
  const risk = target && repeatRisk(mark, target, keyFor(item), now);
  if (!mark || !risk) return;
  turn.steer({ mark: { ...mark, accepted: true } });
  turn.note('risk', `A person has accepted the risk. ${risk}`);
}
