import type { Verdict } from '../../domain/classify/verdict.js';
import { isCall } from '../../domain/recovery/item.js';
import { type Plan, plan, planCall, type Situation } from '../../domain/recovery/policy.js';
import { type Delivery, NOTHING_TRIED } from '../../domain/recovery/progress.js';
import { consult } from '../analysis/consult.js';
import { hasModel } from '../analysis/models.js';
import { lacksPayload } from '../calls/input.js';
import { adoptConfig } from '../config-changes/adopt.js';
import { leaveToNewerWorker } from '../config-changes/rollout.js';
import type { ItemTransaction } from '../item-transaction.js';
import { kindFor } from '../kinds.js';
import { applyRepair } from '../repairs/apply.js';
import { releaseTrials } from '../repairs/trial.js';
import { close } from './close.js';
import { propose } from './propose.js';
import { beginUndo, enterNextStep, recordStep } from './saga.js';

const NO_PAYLOAD = 'The report has no payload, so the call would have no body. Retry it with one, or approve that.';

export function situationOf(txn: ItemTransaction): Situation {
  const { item, deps, now } = txn;
  return {
    item,
    verdict: item.verdict as Verdict,
    settings: txn.settings,
    target: txn.target,
    undoesUnasked: undoesUnasked(txn),
    concern: !item.progress.seen && lacksPayload(item, txn.target) ? NO_PAYLOAD : undefined,
    canConsult: hasModel(deps) && item.progress.consulted !== item.incidentId,
    now,
    jitter: deps.random(),
  };
}

/** An undo, once begun, runs to its end. So a target whose mode says to ask makes the whole of it need approval. */
function undoesUnasked({ progress: { saga }, deps: { config } }: ItemTransaction): boolean {
  if (!saga || config.sagas.get(saga.name)?.compensate !== 'auto') return false;
  return saga.steps.every(
    ({ state, undo = '' }) => state !== 'done' || (config.targets.get(undo)?.mode ?? 'auto') === 'auto',
  );
}

/** Asks the policy what to do about the item's current error, and makes that its next step. */
export async function advance(txn: ItemTransaction): Promise<void> {
  txn.setHold(undefined);
  const { item, deps, target, targetName: name } = txn;
  const kind = kindFor(item, deps);
  if (kind) return kind.advance(txn);
  if (target) {
    txn.doubt({ kind: 'route_known', route: target.route });
    return item.progress.untried ? callNow(txn) : follow(txn, plan(situationOf(txn)));
  }
  const next = plan(situationOf(txn));
  if (!name || !isCall(item) || item.progress.saga?.problem) return follow(txn, next);
  if (await leaveToNewerWorker(txn)) return;
  if (next.kind !== 'propose') return follow(txn, next);
  return propose(txn, { ...next.proposal, lacksTarget: { name, at: (await adoptConfig(deps)).at } });
}

/** Nothing automatic is left to try. The reason is shown in Temporal too. */
export function giveUp(txn: ItemTransaction, reason: string): Promise<void> {
  txn.setProgress({ stuck: reason });
  return advance(txn);
}

/** Plans a call that no error led to, such as a saga's next step. There is then nothing to ask Claude about. */
export function callNow(txn: ItemTransaction): Promise<void> {
  txn.update({ verdict: { ...(txn.item.verdict as Verdict), retryAfterMs: null } });
  txn.setProgress({ untried: txn.target ? undefined : true });
  if (!txn.target) return advance(txn);
  return follow(txn, planCall({ ...situationOf(txn), canConsult: false }, txn.now));
}

/** The current call is known to have taken effect. That ends a plain item, and moves a saga on. */
export async function succeed(txn: ItemTransaction, how: string, delivery: Delivery = {}): Promise<void> {
  txn.doubt({ kind: 'resolved' });
  const { saga } = txn.progress;
  for (const { carryOn } of txn.deps.extensions) if (await carryOn?.(txn, how, delivery)) return;
  if (!saga) return close(txn, 'recovered', how, { delivery });
  await releaseTrials(txn);
  if (await enterNextStep(txn, recordStep(txn, saga, how, delivery), delivery)) await callNow(txn);
}

/** Undoes the saga's completed steps, latest first. */
export async function compensate(txn: ItemTransaction, reason: string): Promise<void> {
  if (await beginUndo(txn, reason)) await callNow(txn);
}

export async function follow(txn: ItemTransaction, next: Plan): Promise<void> {
  switch (next.kind) {
    case 'repair':
    case 'refresh':
    case 'deliver':
    case 'verify':
      return txn.setNext(next);
    case 'analyse':
      return (await consult(txn)) ? advance(txn) : undefined;
    case 'propose':
      return propose(txn, next.proposal);
    case 'patch':
      await applyRepair(txn, next.offer);
      return txn.setNext({ kind: 'deliver', notBefore: txn.now });
    case 'fall_back':
      txn.note('fallback', `${txn.targetName} is failing, so ${next.target} is used instead`);
      txn.setProgress({ ...NOTHING_TRIED, fallback: next.target });
      return callNow(txn);
    case 'undo':
      return compensate(txn, next.reason);
    case 'undo_failed':
      return close(txn, 'dead_lettered', `The undo has failed. ${next.reason}`, { escalated: true });
  }
}
