import { limitsFor } from '../../config/settings.js';
import type { Target } from '../../config/target.js';
import type { Verdict } from '../../domain/classify/verdict.js';
import { stringifyJson } from '../../domain/json/text.js';
import type { CallOutcome, Limits } from '../../domain/pace/gate.js';
import { outcomeForGate } from '../../domain/pace/outcome.js';
import { backoffMs } from '../../domain/recovery/backoff.js';
import { canVerify, keyToVerify } from '../../domain/recovery/doubt.js';
import { keyFor } from '../../domain/recovery/keys.js';
import type { Next } from '../../domain/recovery/progress.js';
import type { Step, Ticket } from '../../domain/recovery/step.js';
import type { CallInput } from '../../services/targets/prepare.js';
import { type Verification, verifyCall } from '../../services/targets/verify.js';
import type { Deps } from '../deps.js';
import { type ItemTransaction, stepAfter } from '../item-transaction.js';
import { advance, succeed } from '../lifecycle/advance.js';
import { diagnose, ownVerdict, verdictOn } from '../lifecycle/diagnose.js';
import { type Access, accessTo } from './access.js';
import { renewToken } from './credentials.js';
import { callInput } from './input.js';
import { awaitClearance, isWait, keepParked, notYet, returnSlot, takeSlot, type Wait } from './slot.js';

type VerifyStep = Extract<Next, { kind: 'verify' }>;

interface Question {
  target: Target;
  limits: Limits;
  input: CallInput;
  next: VerifyStep;
  probe: boolean;
  access: Access;
}

const MAX_TRIES = 3;

/** Asks the target whether a doubtful call took effect. Asking has no effect, so it needs no intent. */
export async function verify(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  const { step, cleared: question } = await awaitClearance(deps, ticket, signal, clear);
  if (!question) return step;
  const { target, input, access } = question;
  const verification = await verifyCall(target, input, deps.config.secrets);
  if (access.grant && verification.answer === 'unsure' && verification.error.status === 401) {
    await renewToken(deps, access.grant, access.version ?? 0);
  }
  return stepAfter(deps, ticket, (txn) => record(txn, question, verification));
}

async function clear(txn: ItemTransaction): Promise<Question | Wait | undefined> {
  const { item, target } = txn;
  const { next, mark } = item.progress;
  if (next.kind !== 'verify') return undefined;
  if (txn.now < next.notBefore) return notYet(txn, next.notBefore);
  if (!target) return void (await advance(txn));
  if (!target.verify || (mark && !next.accepted && !canVerify(mark, target.route)))
    return void (await stayUnsure(txn, next, 'the target has moved, or no longer has a verify request'));
  const access = await accessTo(txn, target);
  if (!access || isWait(access)) return access;
  const limits = limitsFor(txn.deps.config, txn.targetName as string, target);
  const slot = await takeSlot(txn, limits);
  if (!slot || isWait(slot)) return slot;
  const input = callInput(txn, keyToVerify(mark, target.route), access);
  return { target, limits, input, next, probe: slot.probe, access };
}

async function record(
  txn: ItemTransaction,
  { limits, next, probe, target }: Question,
  verification: Verification,
): Promise<void> {
  const { now } = txn;
  const outcome: CallOutcome =
    verification.answer === 'unsure'
      ? outcomeForGate(verification.error, verdictOn(txn, verification.error, now), now)
      : { kind: 'answered', exhaustedForMs: null };
  await returnSlot(txn, limits, outcome);

  if (verification.answer === 'happened') {
    const found = { body: verification.body === undefined ? undefined : stringifyJson(verification.body) };
    return succeed(txn, `${limits.target} confirms that the call took effect.`, next.accepted ?? found);
  }
  if (verification.answer === 'not_happened' && !next.accepted) {
    txn.note('verified', `${limits.target} says that the call did not take effect.`);
    txn.doubt({ kind: 'verify_not_found' });
    return advance(txn);
  }
  const inOutage = probe && outcome.kind === 'down';
  if (inOutage && !(await keepParked(txn))) return;
  const tries = next.tries + (inOutage ? 0 : 1);
  if (tries < MAX_TRIES) {
    const waitMs = Math.max(target.verify?.delay ?? 0, backoffMs(txn.settings.retry, tries, null, txn.deps.random()));
    return txn.setNext({ ...next, tries, notBefore: now + waitMs });
  }
  if (verification.answer === 'unsure') return stayUnsure(txn, next, verification.error.message);
  return unconfirmed(txn, 'The target accepted the call, but its verify request does not find it');
}

async function stayUnsure(txn: ItemTransaction, { accepted }: VerifyStep, why: string): Promise<void> {
  txn.note('unverified', `Whether the call took effect could not be checked: ${why}`);
  if (!accepted) {
    txn.doubt({ kind: 'verify_unsure' });
    return advance(txn);
  }
  // With `confirm`, the operator has said that the target's own word is not enough.
  txn.doubt({ kind: 'outcome_unknown', at: txn.now, key: keyFor(txn.item), reply: 'unclear' });
  await unconfirmed(txn, 'The target accepted the call, but its verify request cannot confirm it');
}

async function unconfirmed(txn: ItemTransaction, message: string): Promise<void> {
  const verdict: Verdict = { ...ownVerdict('server_error', 'not-confirmed'), action: 'retry', outcome: 'unknown' };
  txn.doubt({ kind: 'verify_unsure' });
  await diagnose(txn, { code: 'NOT_CONFIRMED', message }, verdict, txn.now);
  await advance(txn);
}
