import type { DecisionRequest } from '../../../domain/recovery/decision.js';
import { type Item, proposalOf } from '../../../domain/recovery/item.js';
import { acceptRisk } from '../../../recovery/calls/attempt.js';
import { Refusal } from '../../../recovery/deps.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import type { ItemKind } from '../../../recovery/kinds.js';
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

export function containerKind(): ItemKind {
  const takes = ({ details }: Item): boolean => details.fault !== undefined;
  const isCalling = (item: Item): boolean => jobOf(item).call !== undefined;
  return { takes, isCalling, diagnose, advance, work: workOnFault, proceed, stop };
}

/** A log line reports no call, so whatever it says of a timeout, nothing is in doubt and the item gets no mark. */
async function diagnose(txn: ItemTransaction): Promise<void> {
  const fault = faultOf(txn.item);
  const { category, severity } = DIAGNOSES[fault.class];
  await fileFault(txn);
  txn.update({ verdict: { ...ownVerdict(category, ruleOf(fault.class)), severity } });
  txn.note('classified', `${fault.class}, by the pattern ${fault.rule}`);
}

async function advance(txn: ItemTransaction): Promise<void> {
  const { stuck } = txn.progress;
  if (jobOf(txn.item).phase === 'choose') return choose(txn);
  return stuck ? giveUpOn(txn, stuck) : goOn(txn, txn.now);
}

/** Only a remedy that the person has been shown is approved. Any other retry has the fault decided afresh. */
async function proceed(txn: ItemTransaction, request: DecisionRequest): Promise<void> {
  const field = FOR_CALLS_ONLY.find((name) => request[name] !== undefined && request[name] !== false);
  if (field)
    throw new Refusal(400, `${field} does not apply to a container fault. Its remedy is in the config.`, field);
  const { phase, round, decidedAt, resumeAt } = jobOf(txn.item);
  acceptRisk(txn, 'A person has asked to go on, although an earlier change may be in place.');
  if (phase !== 'choose') return goOn(txn, txn.now);
  if (resumeAt || proposalOf(txn.item)?.kind === 'remediate')
    changeJob(txn, { approvedAt: txn.now, handOver: undefined });
  else txn.setProgress({ job: { phase, round, ...(decidedAt && { decidedAt }) } });
  enter(txn, 'choose');
}

async function stop(txn: ItemTransaction): Promise<string | undefined> {
  const { phase } = jobOf(txn.item);
  if (isAction(phase)) return interrupt(txn, phase);
  if (phase === 'plan') changeJob(txn, { phase: 'choose' });
  return undefined;
}
