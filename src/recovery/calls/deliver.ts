import { limitsFor } from '../../config/settings.js';
import type { Target } from '../../config/target.js';
import type { FailureError } from '../../domain/failure.js';
import { type CombinedCall, repeatRisk } from '../../domain/recovery/doubt.js';
import { keyFor } from '../../domain/recovery/keys.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import type { Intent } from '../../domain/recovery/progress.js';
import { currentStep } from '../../domain/recovery/saga.js';
import type { Step, Ticket } from '../../domain/recovery/step.js';
import { TemplateError } from '../../domain/template.js';
import type { CallResult } from '../../services/targets/call.js';
import type { ReadyCall } from '../../services/targets/ready-call.js';
import { deliverCombined } from '../combined/deliver.js';
import { type Gathered, gather } from '../combined/gather.js';
import type { Checked } from '../combined/member.js';
import type { Deps } from '../deps.js';
import { type ItemTransaction, stepFor, withItem } from '../item-transaction.js';
import { advance, callNow, giveUp } from '../lifecycle/advance.js';
import { diagnose, ownVerdict, rediagnose } from '../lifecycle/diagnose.js';
import { throughOutage } from '../outage.js';
import { passTrial } from '../repairs/trial.js';
import { accessTo } from './access.js';
import { beginAttempt, refusalsMet } from './attempt.js';
import { timeLeft } from './deadline.js';
import { isFresh } from './freshness.js';
import { callInput } from './input.js';
import { loseCall, recordResult } from './result.js';
import { claimSendersKey } from './senders-key.js';
import { awaitClearance, isWait, notYet, takeSlot, type Wait } from './slot.js';
import { transportOf } from './transports.js';

interface ClearedCall {
  call: ReadyCall;
  target: Target;
  intent: Intent;
  knownErrors: FailureError[];
}

interface Recalled {
  result?: CallResult;
}

const RECALL_AFTER_MS = 3000;

/**
 * Makes one call: a delivery, a saga's step or an undo. The intent is committed first and voids the ticket,
 * so when Temporal runs this again it finds the intent and never calls a second time.
 */
export async function deliver(
  deps: Deps,
  ticket: Ticket,
  signal: AbortSignal,
  sawCall?: (target: string, tookMs: number) => void,
): Promise<Step> {
  const { step, cleared } = await awaitClearance(deps, ticket, signal, clear);
  if (!cleared) return step;
  const answered = (): void => sawCall?.(cleared.intent.target, deps.now() - cleared.intent.startedAt);
  if ('members' in cleared) return stepFor(ticket, await deliverCombined(deps, ticket.id, cleared, answered));
  const { call, target, intent, knownErrors } = cleared;
  const result = await call.send(deps.config.secrets, {
    ...timeLeft(deps, intent.deadline, target.timeout),
    knownErrors,
    attemptId: intent.attemptId,
  });
  answered();
  const secrets = [...deps.config.secrets, ...call.secrets];
  const record = (txn: ItemTransaction): Promise<void> => recordResult(txn, intent, result, secrets);
  const recorded = await throughOutage(() => withItem(deps, ticket.id, record));
  return stepFor(ticket, recorded?.txn);
}

/** Clears the item for its call and commits to it. Gives nothing where the item has been given another step. */
async function clear(txn: ItemTransaction, found: unknown): Promise<ClearedCall | Gathered | Wait | undefined> {
  const { next, intent } = txn.progress;
  if (next.kind !== 'deliver') return undefined;
  const dueAt = intent?.recallAt ?? intent?.deadline ?? next.notBefore;
  if (txn.now < dueAt) return notYet(txn, dueAt);
  if (intent) return settleLostCall(txn, intent, found as Recalled | undefined);
  const checked = await check(txn);
  if (!checked || isWait(checked)) return checked;
  const { target, input } = checked;
  if (target.batch) return prepared(txn, () => gather(txn, checked, { check, commit }));

  const call = await prepared(txn, () => transportOf(txn.deps, target).prepare(txn, target, input, found));
  if (!call || isWait(call)) return call;
  const slot = await takeSlot(txn, limitsFor(txn.deps.config, txn.targetName as string, target));
  if (!slot || isWait(slot)) return slot;
  return { call, target, intent: await commit(txn, checked, slot.probe), knownErrors: refusalsMet(txn) };
}

/** Everything but the pace that is checked just before a call. */
async function check(txn: ItemTransaction): Promise<Checked | Wait | undefined> {
  const { item, target, now } = txn;
  const { next } = item.progress;
  if (next.kind !== 'deliver') return undefined;
  if (next.unplanned) return void (await advance(txn));
  // The error that led to this call has been dealt with, and must not be judged again once the target is back.
  if (!target) return void (await callNow(txn));
  if (!txn.ownTarget) {
    // Its fallback is in use, but the rules of its own target still hold, and that one has left the config.
    txn.setProgress({ fallback: undefined });
    return void (await advance(txn));
  }
  if (await claimSendersKey(txn, target)) return void (await callNow(txn));

  // Since the call was planned, the target may have forgotten its key or the operator may have changed the mode.
  const key = keyFor(txn.item);
  const allowed = next.approved || txn.settings.mode === 'auto' || isUndoing(item);
  if (!allowed || repeatRisk(txn.progress.mark, target, key, now)) return void (await callNow(txn));
  if (!(await isFresh(txn))) return undefined;

  const trial = await passTrial(txn, target.timeout);
  if (trial === 'reverted') await returnToError(txn);
  if (trial !== 'go') return undefined;

  const access = await accessTo(txn, target);
  if (!access || isWait(access)) return access;
  return { target, input: callInput(txn, key, access), version: access.version };
}

/** The call's worker has died. Its result is unknown, unless the transport can find it. */
async function settleLostCall(txn: ItemTransaction, intent: Intent, recalled?: Recalled): Promise<Wait | undefined> {
  const { deps, target } = txn;
  const recall = !recalled && target && transportOf(deps, target).recall?.(txn, intent);
  if (recall) return { wait: async (signal): Promise<Recalled> => ({ result: await recall.wait(signal) }) };
  if (recalled?.result) return void (await recordResult(txn, intent, recalled.result, deps.config.secrets));
  if (txn.now < intent.deadline) return void txn.setIntent({ ...intent, recallAt: undefined });
  await loseCall(txn, intent);
  return void (await advance(txn));
}

async function returnToError(txn: ItemTransaction): Promise<void> {
  await rediagnose(txn, txn.progress.failedAt);
  await advance(txn);
}

async function prepared<T>(txn: ItemTransaction, prepare: () => Promise<T>): Promise<T | undefined> {
  try {
    return await prepare();
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    await diagnose(txn, { message: error.message }, ownVerdict('configuration', 'template'), txn.now);
    return void (await giveUp(txn, `The request to ${txn.targetName} cannot be made: ${error.message}.`));
  }
}

async function commit(
  txn: ItemTransaction,
  { target, input: { key }, version }: Checked,
  probe: boolean,
  combined?: CombinedCall,
): Promise<Intent> {
  const { item, progress } = txn;
  const intent = await beginAttempt(txn, {
    kind: isUndoing(item) ? 'undo' : 'deliver',
    target: txn.targetName as string,
    step: progress.saga && currentStep(progress.saga)?.name,
    payload: item.patchedPayload,
    key,
    probe,
    combined,
    route: target.route,
    timeoutMs: target.timeout,
  });
  const canRecall = transportOf(txn.deps, target).recall !== undefined;
  txn.setIntent(canRecall ? { ...intent, recallAt: txn.now + RECALL_AFTER_MS } : intent);
  txn.setProgress({
    untried: undefined,
    token: version === undefined ? undefined : { version, renewals: progress.token?.renewals ?? 0 },
    repairs: progress.repairs?.map((repair) => ({ ...repair, insisted: true })),
  });
  return intent;
}
