import type { Proposal } from '../../../domain/recovery/item.js';
import { consult } from '../../../recovery/analysis/consult.js';
import type { Turn } from '../../../recovery/item-transaction.js';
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
export async function choose(turn: Turn): Promise<void> {
  const { handOver, resumeAt } = jobOf(turn.item);
  if (handOver) return ask(turn, { kind: 'escalate', reason: handOver });
  if (resumeAt) return takeUp(turn, resumeAt);
  const choice = await choiceFor(turn);
  switch (choice.kind) {
    case 'ignore':
      decided(turn);
      return close(turn, 'dismissed', choice.reason);
    case 'escalate':
      noteProblem(turn, choice.detail);
      return ask(turn, { kind: 'escalate', reason: choice.reason });
    case 'wait':
      if (jobOf(turn.item).approvedAt === undefined) changeJob(turn, { plan: undefined });
      return wait(turn, choice);
    default:
      return pursue(turn, choice);
  }
}

async function choiceFor(turn: Turn): Promise<Choice> {
  const { item, db, ledger, now } = turn;
  const fault = faultOf(item);
  const found = locateWorkload(fault, fleetOf(ledger.config), fault.sentFor);
  const history = found.workload ? await lockedHistory(turn, found.workload) : [];
  const sightings = await sightingsOf(db, item.id);
  const isConfirmed = found.workload?.name === fault.workload && sightings.lastTrustedAt !== undefined;
  return chooseRemedy({
    signal: { ...fault, occurredAt: lastSeenAt(sightings) },
    location: found.workload && isConfirmed ? { ...found, isTrusted: true } : found,
    mode: turn.settings.mode,
    history,
    now,
    isWanted: item.course.seen,
  });
}

async function lockedHistory({ db, now }: Turn, workload: Workload): Promise<PastRemedy[]> {
  const { cooldown, maxSignalAge } = workload.policy;
  await lockPlace(db, placeOf({}, { workload }));
  return remediesOn(db, workload.name, now - Math.max(HOUR_MS, cooldown, maxSignalAge));
}

async function pursue(turn: Turn, choice: Extract<Choice, { remedy: Remedy }>): Promise<void> {
  const { remedy, workload } = choice;
  const { address, basis } = basisOf(workload, remedy);
  if (basis !== jobOf(turn.item).basis)
    changeJob(turn, { workload: workload.name, remedy, address, basis, plan: undefined, approvedAt: undefined });
  const { plan, approvedAt, round } = jobOf(turn.item);
  const isApproved = approvedAt !== undefined;
  if (choice.kind === 'record' && !isApproved) {
    const reason = `The remedy for ${workload.name} is ${remedy}. In shadow mode nothing is done unasked.`;
    return ask(turn, { kind: 'remediate', reason }, !choice.wouldAsk);
  }
  if (!plan) return enter(turn, 'plan');
  if (choice.kind === 'propose' && !isApproved)
    return ask(turn, { kind: 'remediate', reason: `${plan.summary} ${choice.reason}` });
  decided(turn);
  changeJob(turn, { round: round + 1, startedAt: turn.now });
  turn.note('remedy', plan.summary);
  return occupy(turn, 'apply');
}

/** An interrupted remedy goes on with its own plan, since a new one would come on top of it. It has been counted. */
async function takeUp(turn: Turn, action: Action): Promise<void> {
  const workload = workloadOf(turn);
  const underWay = workload ? (await lockedHistory(turn, workload)).filter(({ endedAt }) => !endedAt) : [];
  const held = workload && underWay.length > 0 && holdBack(workload, underWay, turn.now);
  if (held && held.kind === 'wait') return wait(turn, held);
  changeJob(turn, { resumeAt: undefined, outcome: undefined, verification: undefined });
  return occupy(turn, action);
}

async function occupy(turn: Turn, action: Action): Promise<void> {
  const { workload, remedy } = jobOf(turn.item);
  const row = { id: remedyId(turn.item), failureId: turn.item.id, workload: workload as string };
  await openRemedy(turn.db, { ...row, remedy: remedy as Remedy }, turn.now);
  enter(turn, action);
}

function wait(turn: Turn, { until, reason }: Extract<Choice, { kind: 'wait' }>): void {
  const { next } = turn.course;
  const label = `choose a remedy. ${reason}`;
  if (next.kind !== 'work' || next.label !== label) turn.note('waiting', reason);
  decided(turn);
  workAt(turn, until, label);
}

/** Claude may explain what reaches a person. The verdict is settled, so it has no say in what is proposed. */
async function ask(turn: Turn, proposal: Pick<Proposal, 'kind' | 'reason'>, wouldAct = false): Promise<void> {
  decided(turn);
  // Waiting for a credential has moved it to the credential's incident.
  await fileFault(turn);
  if (situationOf(turn).canConsult && !(await consult(turn))) return;
  const shadow = turn.settings.mode === 'shadow' ? (wouldAct ? 'would_act' : 'would_ask') : undefined;
  await propose(turn, { ...proposal, shadow });
}

function decided(turn: Turn): void {
  if (jobOf(turn.item).decidedAt === undefined) changeJob(turn, { decidedAt: turn.now });
}
