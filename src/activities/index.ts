import { activityInfo } from '@temporalio/activity';
import type { DecideSignal, Run, Step, Ticket } from '../domain/recovery/step.js';
import { analyse, analyseOnDemand } from '../recovery/analysis/analyse.js';
import { sendCallback } from '../recovery/callbacks.js';
import { keepGrantsAlive, refresh } from '../recovery/calls/access.js';
import { deliver } from '../recovery/calls/deliver.js';
import { verify } from '../recovery/calls/verify.js';
import { takeDecision } from '../recovery/decisions/decide.js';
import type { Deps } from '../recovery/deps.js';
import { forRun, type ItemTransaction, stepAfter } from '../recovery/item-transaction.js';
import { begin, cancel, resume } from '../recovery/lifecycle/begin.js';
import { expireProposal } from '../recovery/lifecycle/propose.js';
import { redrive } from '../recovery/redrive.js';
import { repair } from '../recovery/repairs/choose.js';
import { work } from '../recovery/work.js';
import { guarded, guardedStep } from './guarded.js';
import { CallsInPlace } from './in-place.js';

/** Running workflows call these by name, so a released one keeps its name and arguments. */
export interface Activities {
  classify(run: Run): Promise<Step>;
  cancel(run: Run): Promise<Step>;
  takeDecision(run: Run, signal: DecideSignal): Promise<Step>;
  repair(ticket: Ticket): Promise<Step>;
  resume(ticket: Ticket): Promise<Step>;
  expire(ticket: Ticket): Promise<Step>;
  analyse(ticket: Ticket): Promise<Step>;
  refresh(ticket: Ticket): Promise<Step>;
  deliver(ticket: Ticket): Promise<Step>;
  undo(ticket: Ticket): Promise<Step>;
  verify(ticket: Ticket): Promise<Step>;
  work(ticket: Ticket): Promise<Step>;
  sendCallback(callbackId: string): Promise<number | null>;
  analyseIncident(incidentId: string): Promise<void>;
  redrive(): Promise<number>;
  keepTokenAlive(target: string): Promise<void>;
}

/** A feature adds its own by declaration merging, so that its workflows' calls are type-checked. */
// biome-ignore lint/suspicious/noEmptyInterface: features extend it
export interface FeatureActivities {}

export function createActivities(deps: Deps): Activities {
  const inLedger = (change: (txn: ItemTransaction) => Promise<void>) => (run: Run) =>
    guardedStep(deps, run, () => stepAfter(deps, run, change));
  const outside = (act: (deps: Deps, ticket: Ticket, signal: AbortSignal) => Promise<Step>) => (ticket: Ticket) =>
    guardedStep(deps, ticket, (signal) => act(deps, ticket, signal));

  const calls = new CallsInPlace(deps.now);
  const beforeCall = (change: (txn: ItemTransaction) => Promise<void>) => (run: Run) =>
    guardedStep(deps, run, async () => {
      const { step, result: target } = await forRun(deps, run, (txn) => change(txn).then(() => txn.targetName));
      return activityInfo().isLocal ? calls.offer(step, target) : step;
    });
  const call = outside(async (_, ticket, signal) => {
    const make = (): Promise<Step> => deliver(deps, ticket, signal, (target, ms) => calls.sawCall(target, ms));
    if (!activityInfo().isLocal) return make();
    // With no room, the same step comes back without the offer.
    return (await calls.run(make)) ?? stepAfter(deps, ticket, async () => {});
  });
  return {
    classify: beforeCall(begin),
    cancel: inLedger(cancel),
    takeDecision: (run, signal) => guardedStep(deps, run, () => takeDecision(deps, run, signal)),
    repair: beforeCall(repair),
    resume: ({ id, generation, turn }) => beforeCall((txn) => resume(txn, turn))({ id, generation }),
    expire: inLedger(expireProposal),
    analyse: outside(analyse),
    refresh: outside(refresh),
    deliver: call,
    undo: outside(deliver),
    verify: outside(verify),
    work: outside(work),
    sendCallback: (id) => guarded(deps, () => sendCallback(deps, id)),
    analyseIncident: (id) => guarded(deps, (signal) => analyseOnDemand(deps, id, signal)),
    redrive: () => guarded(deps, () => redrive(deps)),
    keepTokenAlive: (target) => guarded(deps, (signal) => keepGrantsAlive(deps, target, signal)),
  };
}
