import { InvalidArgumentError, Option } from 'commander';
import type { BatchReceipt } from '../../recovery/decisions/batches.js';
import type { FailureView } from '../../recovery/views/failure.js';
import type { IncidentView } from '../../recovery/views/incidents.js';
import { callApi } from './api.js';
import { counted } from './output.js';

/**
 * What a command decides on where the person has not said what they saw. It reads that itself, and so cannot tell a new
 * decision from the same one run again after a lost reply. Where the difference could repeat an effect, it asks.
 */

/** For so long after a decision has had its result, the same command may be that decision again. */
const RERUN_MS = 3_600_000;

export function versionOption(): Option {
  return new Option(
    '--if-version <number>',
    'refuse unless the item still has this version, as show prints it',
  ).argParser((text) => {
    if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
    return Number(text);
  });
}

export function selectionOption(): Option {
  return new Option(
    '--selection <id>',
    'for an incident: cover only the items that this dry run counted, and only once',
  );
}

function isRecent(time: string): boolean {
  return Date.now() - Date.parse(time) < RERUN_MS;
}

/** Before a decision that lets a call go. The person may not know that the last one has left a new doubt. */
export function refuseUnseenDoubt(item: FailureView, notHappened = false): void {
  const { id, version, status, marked, decisions, attempts, events } = item;
  const last = decisions.at(-1);
  // To hurry an item accepts no risk.
  if (!last || !marked || status === 'queued' || status === 'recovering') return;
  const isNew = attempts.some(
    ({ outcome, startedAt, finishedAt }) =>
      outcome === 'unknown' && startedAt >= last.at && isRecent(finishedAt ?? startedAt),
  );
  if (!isNew) return;
  // This is a new finding, unless the last decision was the same one about an earlier call.
  if (notHappened && !events.some(({ kind, at }) => kind === 'checked' && at === last.at)) return;
  throw new Error(
    `Nothing was done. ${last.by} decided to ${last.decision} ${id} at ${last.at}, and the call that followed may have taken effect. ` +
      `See: reprise show ${id}\nTo decide on it as it is now, add --if-version ${version}`,
  );
}

/** Before an approval. The last one may have failed and led to another kind of proposal, such as an undo. */
export function refuseUnseenProposal({ id, version, proposal, decisions }: FailureView): void {
  const last = decisions.at(-1);
  if (last?.decision !== 'approve' || !isRecent(last.at)) return;
  if (!proposal || proposal.kind === last.proposalKind || proposal.kind === 'escalate') return;
  throw new Error(
    `Nothing was done. ${last.by} approved a proposal to ${last.proposalKind} at ${last.at}, and this one is to ${proposal.kind}. ` +
      `See: reprise show ${id}\nTo approve it, add --if-version ${version}`,
  );
}

/** Before a saga's step is called done. Said twice, that would pass over the next step too. */
export function refuseUnseenStep({ id, version, decisions, events }: FailureView): void {
  const last = decisions.at(-1);
  const step = last && isRecent(last.at) && events.find(({ kind, at }) => kind === 'step' && at === last.at);
  if (!step) return;
  throw new Error(
    `Nothing was done. ${last.by} said so already at ${last.at}: ${step.text} ` +
      `See: reprise show ${id}\nTo say it of the next step too, add --if-version ${version}`,
  );
}

/** Before a decision that lets the calls of a dry run's items go. */
export async function refuseUnseenDoubts(path: string, { marked, selectionId }: BatchReceipt): Promise<void> {
  if (marked === 0) return;
  const last = (await callApi<IncidentView>('GET', path)).batches.find(
    ({ decision, createdAt, statuses }) =>
      (decision === 'approve' || decision === 'retry') &&
      isRecent(createdAt) &&
      (statuses.awaiting_approval || statuses.dead_lettered),
  );
  if (!last) return;
  throw new Error(
    `Nothing was done. ${last.by} decided to ${last.decision} this incident at ${last.createdAt}, and some of its items have failed again. ` +
      `A call may have taken effect for ${counted(marked, 'item')}. See: reprise batch ${last.id}\n` +
      `To decide on them as they are now, add --selection ${selectionId}`,
  );
}
