import type { Step, Ticket } from '../../../domain/recovery/step.js';
import { awaitClearance, notYet, type Wait } from '../../../recovery/calls/slot.js';
import type { Ledger } from '../../../recovery/deps.js';
import { onTurn, type Turn } from '../../../recovery/item-transaction.js';
import { advance } from '../../../recovery/lifecycle/advance.js';
import { throughOutage } from '../../../recovery/outage.js';
import type { Containers } from '../config.js';
import { basisOf, type Job } from '../rules/remedies/job.js';
import type { BasePlan } from '../rules/remedies/runtime.js';
import type { Remedy, Workload } from '../rules/remedies/workload.js';
import { runtimeOf } from '../runtimes/index.js';
import { type Errand, errand } from './errand.js';
import { askHealth } from './health.js';
import { changeJob, jobOf, workloadOf } from './job.js';
import { end } from './phases.js';
import type { Service } from './request.js';
import { afterApply, afterCheck, afterPlan, afterUndo, giveUpOn } from './results.js';
import { callTarget } from './targets.js';

type Phase = Exclude<Job['phase'], 'choose'>;
type Cleared = Errand | Wait | undefined;

/** One request's worth of a remedy: a plan, a change, a look or an undo. */
export async function workOnFault(ledger: Ledger, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  const { step, cleared } = await awaitClearance(ledger, ticket, signal, clear);
  if (!cleared) return step;
  const record = await cleared.run();
  return throughOutage(() => onTurn(ledger, { ...ticket, turn: step.turn }, record));
}

async function clear(turn: Turn): Promise<Cleared> {
  const { next } = turn.course;
  if (next.kind !== 'work') return undefined;
  if (turn.now < next.notBefore) return notYet(turn, next.notBefore);
  const { phase, remedy, address, basis, startedAt = 0, approvedAt, call, isUnsure } = jobOf(turn.item);
  if (phase === 'choose') return void (await advance(turn));

  const workload = workloadOf(turn);
  const present = workload && basisOf(workload, remedy as Remedy);
  const isUntouched = phase === 'plan' || (phase === 'apply' && !call && !isUnsure);
  const isAllowed = phase === 'plan' || approvedAt !== undefined || turn.settings.mode === 'auto';
  if (isUntouched && !(present?.basis === basis && isAllowed)) return void (await chooseAgain(turn, phase));
  if (!workload || present?.address !== address)
    return void (await giveUpOn(turn, 'The config no longer lists the workload as it did, so it is left alone.'));
  if (isUntouched && phase === 'apply' && turn.now - startedAt > workload.policy.maxSignalAge)
    return void (await giveUpOn(turn, 'The remedy was held up for longer than maxSignalAge.'));
  return workload.runtime === 'http' ? throughTargets(turn, phase, workload) : throughRuntime(turn, phase, workload);
}

async function chooseAgain(turn: Turn, phase: Phase): Promise<void> {
  if (phase === 'apply') await end(turn, 'not_applied');
  changeJob(turn, { phase: 'choose', outcome: undefined, startedAt: undefined });
  await advance(turn);
}

function throughRuntime(turn: Turn, phase: Phase, workload: Workload): Errand {
  const runtime = runtimeOf(turn.ledger.config.containers as Containers, workload);
  const { remedy, plan } = jobOf(turn.item) as { remedy: Remedy; plan: BasePlan };
  switch (phase) {
    case 'plan':
      return errand(() => runtime.plan(workload, remedy, turn.now), afterPlan);
    case 'apply':
      return errand(() => runtime.apply(plan), afterApply);
    case 'verify':
      return errand(() => runtime.check(plan), afterCheck);
    case 'undo':
      return errand(() => runtime.undo(plan), afterUndo);
  }
}

async function throughTargets(turn: Turn, phase: Phase, service: Service): Promise<Cleared> {
  const { remedy, isUnsure } = jobOf(turn.item) as Job & { remedy: Remedy };
  const { target, undo } = service.calls[remedy] as { target: string; undo?: string };
  switch (phase) {
    case 'plan': {
      const summary = `Call ${target} to carry out ${remedy} on ${service.name}.`;
      return void (await afterPlan(turn, { kind: 'done', value: { runtime: 'http', remedy, summary } }));
    }
    case 'apply':
      return callTarget(turn, service, target, afterApply);
    case 'verify':
      return askHealth(turn, service, afterCheck);
    case 'undo': {
      if (isUnsure) {
        const reason = `Whether ${target} acted is not known, so nothing is undone.`;
        return void (await afterUndo(turn, { kind: 'refused', reason }));
      }
      if (undo === undefined)
        return void (await afterUndo(turn, { kind: 'done', value: { undone: false, note: 'It has no undo.' } }));
      const value = { undone: true, note: `${undo} has accepted the undo.` };
      return callTarget(turn, service, undo, (later, result) =>
        afterUndo(later, result.kind === 'done' ? { kind: 'done', value } : result),
      );
    }
  }
}
