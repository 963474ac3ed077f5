import type { DecisionRequest } from '../../../domain/recovery/decision.js';
import { type Item, proposalOf } from '../../../domain/recovery/item.js';
import { Refusal } from '../../../recovery/deps.js';
import type { Turn } from '../../../recovery/item-transaction.js';
import type { Specialist } from '../../../recovery/kinds.js';
import { ownVerdict } from '../../../recovery/lifecycle/diagnose.js';
import { DIAGNOSES, ruleOf } from '../rules/remedies/diagnoses.js';
import { isAction } from '../rules/remedies/job.js';
import { choose } from './choose.js';
import { fileFault } from './incident.js';
import { changeJob, faultOf, jobOf } from './job.js';
import { enter, goOn, interrupt } from './phases.js';
import { giveUpOn } from './results.js';
import { workOnFault } from './work.js';

const FOR_CALLS_ONLY = ['payload', 'target', 'happened', 'result', 'undo', 'repair'] as const;

export function containerSpecialist(): Specialist {
  const takes = ({ details }: Item): boolean => details.fault !== undefined;
  const isCalling = (item: Item): boolean => jobOf(item).call !== undefined;
  return { takes, isCalling, diagnose, advance, work: workOnFault, proceed, stop };
}

/** A log line reports no call, so whatever it says of a timeout, nothing is in doubt and the item gets no mark. */
async function diagnose(turn: Turn): Promise<void> {
  const fault = faultOf(turn.item);
  const { category, severity } = DIAGNOSES[fault.class];
  await fileFault(turn);
  turn.update({ verdict: { ...ownVerdict(category, ruleOf(fault.class)), severity } });
  turn.note('classified', `${fault.class}, by the pattern ${fault.rule}`);
}

async function advance(turn: Turn): Promise<void> {
  const { stuck } = turn.course;
  if (jobOf(turn.item).phase === 'choose') return choose(turn);
  return stuck ? giveUpOn(turn, stuck) : goOn(turn, turn.now);
}

/** Only a remedy that the person has been shown is approved. Any other retry has the fault decided afresh. */
async function proceed(turn: Turn, request: DecisionRequest): Promise<void> {
  const field = FOR_CALLS_ONLY.find((name) => request[name] !== undefined && request[name] !== false);
  if (field)
    throw new Refusal(400, `${field} does not apply to a container fault. Its remedy is in the config.`, field);
  const { phase, round, decidedAt, resumeAt } = jobOf(turn.item);
  const { mark } = turn.course;
  if (mark && !mark.accepted) {
    turn.doubt({ kind: 'risk_accepted' });
    turn.note('risk', 'A person has asked to go on, although an earlier change may be in place.');
  }
  if (phase !== 'choose') return goOn(turn, turn.now);
  if (resumeAt || proposalOf(turn.item)?.kind === 'remediate')
    changeJob(turn, { approvedAt: turn.now, handOver: undefined });
  else turn.steer({ job: { phase, round, ...(decidedAt && { decidedAt }) } });
  enter(turn, 'choose');
}

async function stop(turn: Turn): Promise<string | undefined> {
  const { phase } = jobOf(turn.item);
  if (isAction(phase)) return interrupt(turn, phase);
  if (phase === 'plan') changeJob(turn, { phase: 'choose' });
  return undefined;
}
