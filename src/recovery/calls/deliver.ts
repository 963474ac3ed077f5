import { limitsFor } from '../../config/settings.js';
import type { Target } from '../../config/target.js';
import type { FailureError } from '../../domain/failure.js';
import { repeatRisk } from '../../domain/recovery/doubt.js';
import type { Intent } from '../../domain/recovery/item.js';
import { keyFor } from '../../domain/recovery/keys.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import { currentStep } from '../../domain/recovery/saga.js';
import type { Step, Ticket } from '../../domain/recovery/step.js';
import { TemplateError } from '../../domain/template.js';
import { sendCall } from '../../services/targets/call.js';
import { type PreparedCall, prepareCall } from '../../services/targets/prepare.js';
import { startAttempt } from '../../store/attempts.js';
import { newId } from '../../store/ids.js';
import type { Ledger } from '../deps.js';
import { stepFor, type Turn, withItem } from '../item-transaction.js';
import { advance, callNow, giveUp } from '../lifecycle/advance.js';
import { diagnose, ownVerdict, rediagnose } from '../lifecycle/diagnose.js';
import { throughOutage } from '../outage.js';
import { passTrial } from '../repairs/trial.js';
import { type Access, accessTo } from './access.js';
import { deadlineOf, timeLeft } from './deadline.js';
import { isFresh } from './freshness.js';
import { callInput } from './input.js';
import { loseCall, recordResult } from './result.js';
import { claimSendersKey } from './senders-key.js';
import { awaitClearance, isWait, notYet, takeSlot, type Wait } from './slot.js';

interface ClearedCall {
  call: PreparedCall;
  target: Target;
  intent: Intent;
  knownErrors: FailureError[];
}

/**
 * Makes one call: a delivery, a saga's step or an undo. The intent is committed first and voids the ticket,
 * so when Temporal runs this again it finds the intent and never calls a second time.
 */
export async function deliver(
  ledger: Ledger,
  ticket: Ticket,
  signal: AbortSignal,
  sawCall?: (target: string, tookMs: number) => void,
): Promise<Step> {
  const { step, cleared } = await awaitClearance(ledger, ticket, signal, clear);
  if (!cleared) return step;
  const { call, target, intent, knownErrors } = cleared;
  const { timeout, mayLeave } = timeLeft(ledger, intent.deadline, target.timeout);
  const result = await sendCall(call, { ...target, timeout }, ledger.config.secrets, { mayLeave, knownErrors });
  sawCall?.(intent.target, ledger.now() - intent.startedAt);
  const secrets = [...ledger.config.secrets, ...call.secrets];
  const record = (turn: Turn): Promise<void> => recordResult(turn, intent, result, secrets);
  const recorded = await throughOutage(() => withItem(ledger, ticket.id, record));
  return stepFor(ticket, recorded?.turn);
}

/** Everything that is checked just before a call. Gives nothing where the item has been given another step. */
async function clear(turn: Turn): Promise<ClearedCall | Wait | undefined> {
  const { item, target, now } = turn;
  const { next, intent } = item.course;
  if (next.kind !== 'deliver') return undefined;
  const dueAt = intent?.deadline ?? next.notBefore;
  if (now < dueAt) return notYet(turn, dueAt);
  if (intent) {
    await loseCall(turn, intent);
    return void (await advance(turn));
  }
  if (next.unplanned) return void (await advance(turn));
  // The error that led to this call has been dealt with, and must not be judged again once the target is back.
  if (!target) return void (await callNow(turn));
  if (!turn.ownTarget) {
    // Its fallback is in use, but the rules of its own target still hold, and that one has left the config.
    turn.steer({ fallback: undefined });
    return void (await advance(turn));
  }
  if (await claimSendersKey(turn, target)) return void (await callNow(turn));

  // Since the call was planned, the target may have forgotten its key or the operator may have changed the mode.
  const key = keyFor(turn.item);
  const allowed = next.approved || turn.settings.mode === 'auto' || isUndoing(item);
  if (!allowed || repeatRisk(turn.course.mark, target, key, now)) return void (await callNow(turn));
  if (!(await isFresh(turn))) return undefined;

  const trial = await passTrial(turn, target.timeout);
  if (trial === 'reverted') await returnToError(turn);
  if (trial !== 'go') return undefined;

  const access = await accessTo(turn, target);
  if (!access || isWait(access)) return access;
  const call = await prepare(turn, target, key, access);
  const slot = call && (await takeSlot(turn, limitsFor(turn.ledger.config, turn.targetName as string, target)));
  if (!slot || isWait(slot)) return slot;
  const committed = await commitTo(turn, target, { key, probe: slot.probe, version: access.version });
  return { call, target, intent: committed, knownErrors: refusalsMet(turn) };
}

/** A reply that could not be read was no refusal, and may be read as a delivery once the target states its `success`. */
function refusalsMet({ item: { error, lastError } }: Turn): FailureError[] {
  return [error, lastError ?? []].flat().filter(({ code }) => code !== 'REPLY_UNCLEAR');
}

async function returnToError(turn: Turn): Promise<void> {
  await rediagnose(turn, turn.course.failedAt);
  await advance(turn);
}

async function prepare(turn: Turn, target: Target, key: string, access: Access): Promise<PreparedCall | undefined> {
  try {
    return prepareCall(target, callInput(turn, key, access.accessToken));
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    await diagnose(turn, { message: error.message }, ownVerdict('configuration', 'template'), turn.now);
    return void (await giveUp(turn, `The request to ${turn.targetName} cannot be made: ${error.message}.`));
  }
}

async function commitTo(
  turn: Turn,
  target: Target,
  call: { key: string; probe: boolean; version?: number },
): Promise<Intent> {
  const { item, course, now } = turn;
  const { key, probe, version } = call;
  const name = turn.targetName as string;
  const deadline = deadlineOf(turn.ledger, target.timeout);
  const intent = {
    attemptId: newId('attempt'),
    target: name,
    key,
    route: target.route,
    startedAt: now,
    deadline,
    probe,
  };
  await startAttempt(turn.db, item.id, {
    id: intent.attemptId,
    generation: item.generation,
    kind: isUndoing(item) ? 'undo' : 'deliver',
    target: name,
    step: course.saga && currentStep(course.saga)?.name,
    idempotencyKey: key,
    payload: item.patchedPayload,
    startedAt: now,
  });
  turn.steer({
    intent,
    untried: undefined,
    token: version === undefined ? undefined : { version, renewals: course.token?.renewals ?? 0 },
    repairs: course.repairs?.map((repair) => ({ ...repair, insisted: true })),
  });
  return intent;
}
