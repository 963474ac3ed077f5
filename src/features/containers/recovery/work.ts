import type { Step, Ticket } from '../../../domain/recovery/step.js';
import { type OutsideWork, workOutside } from '../../../recovery/calls/attempt.js';
import { notYet, type Wait } from '../../../recovery/calls/slot.js';
import type { Deps } from '../../../recovery/deps.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { advance } from '../../../recovery/lifecycle/advance.js';
import type { Containers } from '../config.js';
import { basisOf, type Job } from '../rules/remedies/job.js';
import type { BasePlan } from '../rules/remedies/runtime.js';
import type { Remedy, Workload } from '../rules/remedies/workload.js';
import { runtimeOf } from '../runtimes/index.js';
import { askRuntime } from './ask-runtime.js';
import { askHealth } from './health.js';
import { changeJob, jobOf, workloadOf } from './job.js';
import { end } from './phases.js';
import type { Service } from './request.js';
import { afterApply, afterCheck, afterPlan, afterUndo, giveUpOn } from './results.js';
import { callTarget } from './targets.js';

type Phase = Exclude<Job['phase'], 'choose'>;
type Cleared = OutsideWork | Wait | undefined;

/** One request's worth of a remedy: a plan, a change, a look or an undo. */
export function workOnFault(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  return workOutside(deps, ticket, signal, clear);
}

async function clear(txn: ItemTransaction): Promise<Cleared> {
  const { next } = txn.progress;
  if (next.kind !== 'work') return undefined;
  if (txn.now < next.notBefore) return notYet(txn, next.notBefore);
  const { phase, remedy, address, basis, startedAt = 0, approvedAt, call, isUnsure } = jobOf(txn.item);
  if (phase === 'choose') return void (await advance(txn));

  const workload = workloadOf(txn);
  const present = workload && basisOf(workload, remedy as Remedy);
  const isUntouched = phase === 'plan' || (phase === 'apply' && !call && !isUnsure);
  const isAllowed = phase === 'plan' || approvedAt !== undefined || txn.settings.mode === 'auto';
  if (isUntouched && !(present?.basis === basis && isAllowed)) return void (await chooseAgain(txn, phase));
  if (!workload || present?.address !== address)
    return void (await giveUpOn(txn, 'The config no longer lists the workload as it did, so it is left alone.'));
  if (isUntouched && phase === 'apply' && txn.now - startedAt > workload.policy.maxSignalAge)
    return void (await giveUpOn(txn, 'The remedy was held up for longer than maxSignalAge.'));
  return workload.runtime === 'http' ? throughTargets(txn, phase, workload) : throughRuntime(txn, phase, workload);
}

async function chooseAgain(txn: ItemTransaction, phase: Phase): Promise<void> {
  if (phase === 'apply') await end(txn, 'not_applied');
  changeJob(txn, { phase: 'choose', outcome: undefined, startedAt: undefined });
  await advance(txn);
}

function throughRuntime(txn: ItemTransaction, phase: Phase, workload: Workload): OutsideWork {
  const runtime = runtimeOf(txn.deps.config.containers as Containers, workload);
  const { remedy, plan } = jobOf(txn.item) as { remedy: Remedy; plan: BasePlan };
  switch (phase) {
    case 'plan':
      return askRuntime(() => runtime.plan(workload, remedy, txn.now), afterPlan);
    case 'apply':
      return askRuntime(() => runtime.apply(plan), afterApply);
    case 'verify':
      return askRuntime(() => runtime.check(plan), afterCheck);
    case 'undo':
      return askRuntime(() => runtime.undo(plan), afterUndo);
  }
}

async function throughTargets(txn: ItemTransaction, phase: Phase, service: Service): Promise<Cleared> {
  const { remedy, isUnsure } = jobOf(txn.item) as Job & { remedy: Remedy };
  const { target, undo } = service.calls[remedy] as { target: string; undo?: string };
  switch (phase) {
    case 'plan': {
      const summary = `Call ${target} to carry out ${remedy} on ${service.name}.`;
      return void (await afterPlan(txn, { kind: 'done', value: { runtime: 'http', remedy, summary } }));
    }
    case 'apply':
      return callTarget(txn, service, target, afterApply);
    case 'verify':
      return askHealth(txn, service, afterCheck);
    case 'undo': {
      if (isUnsure) {
        const reason = `Whether ${target} acted is not known, so nothing is undone.`;
        return void (await afterUndo(txn, { kind: 'refused', reason }));
      }
      if (undo === undefined)
        return void (await afterUndo(txn, { kind: 'done', value: { undone: false, note: 'It has no undo.' } }));
      const value = { undone: true, note: `${undo} has accepted the undo.` };
      return callTarget(txn, service, undo, (later, result) =>
        afterUndo(later, result.kind === 'done' ? { kind: 'done', value } : result),
      );
    }
  }
}
