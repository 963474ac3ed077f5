import { consult } from '../../../recovery/analysis/consult.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { situationOf } from '../../../recovery/lifecycle/advance.js';
import { close } from '../../../recovery/lifecycle/close.js';
import { propose } from '../../../recovery/lifecycle/propose.js';
import { type Choice, chooseRemedy, HOUR_MS, holdBack, type PastRemedy } from '../rules/remedies/choose.js';
import { type Action, basisOf } from '../rules/remedies/job.js';
import { locateWorkload, placeOf } from '../rules/remedies/locate.js';
import { lastSeenAt } from '../rules/remedies/sightings.js';
import type { Remedy, Workload } from '../rules/remedies/workload.js';
import { lockPlace, sightingsOf } from '../store/faults.js';
import { openRemedy, remediesOn } from '../store/remedies.js';
import { fileFault } from './incident.js';
import { fleetOf } from './intake.js';
import { changeJob, faultOf, jobOf, noteProblem, remedyId, workAt, workloadOf } from './job.js';
import { enter } from './phases.js';

/**
 * Decides what comes next for a fault that has no remedy under way. It runs again after each plan, wait and approval,
 * so the last check of cooldown and budget is made under the same lock as the start of the remedy.
 */
export async function choose(txn: ItemTransaction): Promise<void> {
  const { handOver, resumeAt } = jobOf(txn.item);
  if (handOver) return ask(txn, { kind: 'escalate', reason: handOver });
  if (resumeAt) return takeUp(txn, resumeAt);
  const choice = await choiceFor(txn);
  switch (choice.kind) {
    case 'ignore':
      decided(txn);
      return close(txn, 'dismissed', choice.reason);
    case 'escalate':
      noteProblem(txn, choice.detail);
      return ask(txn, { kind: 'escalate', reason: choice.reason });
    case 'wait':
      if (jobOf(txn.item).approvedAt === undefined) changeJob(txn, { plan: undefined });
      return wait(txn, choice);
    default:
      return pursue(txn, choice);
  }
}

async function choiceFor(txn: ItemTransaction): Promise<Choice> {
  const { item, db, deps, now } = txn;
  const fault = faultOf(item);
  const found = locateWorkload(fault, fleetOf(deps.config), fault.sentFor);
  const history = found.workload ? await lockedHistory(txn, found.workload) : [];
  const sightings = await sightingsOf(db, item.id);
  const isConfirmed = found.workload?.name === fault.workload && sightings.lastTrustedAt !== undefined;
  return chooseRemedy({
    symptom: { ...fault, occurredAt: lastSeenAt(sightings) },
    location: found.workload && isConfirmed ? { ...found, isTrusted: true } : found,
    mode: txn.settings.mode,
    history,
    now,
    isWanted: item.progress.seen,
  });
}

async function lockedHistory({ db, now }: ItemTransaction, workload: Workload): Promise<PastRemedy[]> {
  const { cooldown, maxSignalAge } = workload.policy;
  await lockPlace(db, placeOf({}, { workload }));
  return remediesOn(db, workload.name, now - Math.max(HOUR_MS, cooldown, maxSignalAge));
}

async function pursue(txn: ItemTransaction, choice: Extract<Choice, { remedy: Remedy }>): Promise<void> {
  const { remedy, workload } = choice;
  const { address, basis } = basisOf(workload, remedy);
  if (basis !== jobOf(txn.item).basis)
    changeJob(txn, { workload: workload.name, remedy, address, basis, plan: undefined, approvedAt: undefined });
  const { plan, approvedAt, round } = jobOf(txn.item);
  const isApproved = approvedAt !== undefined;
  if (choice.kind === 'record' && !isApproved) {
    const reason = `The remedy for ${workload.name} is ${remedy}. In shadow mode nothing is done unasked.`;
    return ask(txn, { kind: 'remediate', reason }, !choice.wouldAsk);
  }
  if (!plan) return enter(txn, 'plan');
  if (choice.kind === 'propose' && !isApproved)
    return ask(txn, { kind: 'remediate', reason: `${plan.summary} ${choice.reason}` });
  decided(txn);
  changeJob(txn, { round: round + 1, startedAt: txn.now });
  txn.note('remedy', plan.summary);
  return occupy(txn, 'apply');
}

/** An interrupted remedy goes on with its own plan, since a new one would come on top of it. It has been counted. */
async function takeUp(txn: ItemTransaction, action: Action): Promise<void> {
  const workload = workloadOf(txn);
  const underWay = workload ? (await lockedHistory(txn, workload)).filter(({ endedAt }) => !endedAt) : [];
  const held = workload && underWay.length > 0 && holdBack(workload, underWay, txn.now);
  if (held && held.kind === 'wait') return wait(txn, held);
  changeJob(txn, { resumeAt: undefined, outcome: undefined, verification: undefined });
  return occupy(txn, action);
}

async function occupy(txn: ItemTransaction, action: Action): Promise<void> {
  const { workload, remedy } = jobOf(txn.item);
  const row = { id: remedyId(txn.item), failureId: txn.item.id, workload: workload as string };
  await openRemedy(txn.db, { ...row, remedy: remedy as Remedy }, txn.now);
  enter(txn, action);
}

function wait(txn: ItemTransaction, { until, reason }: Extract<Choice, { kind: 'wait' }>): void {
  const { next } = txn.progress;
  const label = `choose a remedy. ${reason}`;
  if (next.kind !== 'work' || next.label !== label) txn.note('waiting', reason);
  decided(txn);
  workAt(txn, until, label);
}

/** Claude may explain what reaches a person. The verdict is settled, so it has no say in what is proposed. */
async function ask(
  txn: ItemTransaction,
  proposal: { kind: 'escalate' | 'remediate'; reason: string },
  wouldAct = false,
): Promise<void> {
  decided(txn);
  // Waiting for a credential has moved it to the credential's incident.
  await fileFault(txn);
  if (situationOf(txn).canConsult && !(await consult(txn))) return;
  const shadow = txn.settings.mode === 'shadow' ? (wouldAct ? 'would_act' : 'would_ask') : undefined;
  await propose(txn, { ...proposal, shadow });
}

function decided(txn: ItemTransaction): void {
  if (jobOf(txn.item).decidedAt === undefined) changeJob(txn, { decidedAt: txn.now });
}
