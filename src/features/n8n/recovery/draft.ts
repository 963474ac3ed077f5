import type { Item } from '../../../domain/recovery/item.js';
import type { Deps } from '../../../recovery/deps.js';
import { type ItemTransaction, withItem } from '../../../recovery/item-transaction.js';
import { propose } from '../../../recovery/lifecycle/propose.js';
import { throughOutage } from '../../../recovery/outage.js';
import type { Db } from '../../../store/database.js';
import { findItem } from '../../../store/items.js';
import { addTask } from '../../../store/tasks.js';
import { N8nApi } from '../api/api.js';
import { N8nError } from '../api/errors.js';
import { childrenOf, inspectExecution } from '../api/inspect.js';
import type { FixDraft, FixPlan } from '../rules/fix/record.js';
import { hasDraft } from '../rules/workflow.js';
import { findFix, moveFix, storeDraft } from '../store/fixes.js';
import { weighRisk } from './choose.js';
import { converse, type Drafted } from './conversation.js';
import { obstacleToFix } from './fix.js';
import { changeJob, jobOf, n8nOf } from './job.js';

/** A person has asked for it, so they get time to read it even where other proposals get none. */
const SHORTEST_APPROVAL_MS = 3_600_000;

/** Asks Claude for the fix, and makes it the item's proposal or says why there is none. */
export async function draftFix(deps: Deps, fixId: string, signal: AbortSignal): Promise<void> {
  const { db, now } = deps;
  const fix = await findFix(db, fixId, ['drafting']);
  if (!fix) return;
  const item = await findItem(db, fix.failureId);
  const drafted = item ? await study(deps, item, fixId, signal) : { problem: 'Its item has been removed.' };
  const decline = (on: Db, problem?: string): Promise<boolean> =>
    moveFix(on, fixId, { from: ['drafting'], to: 'declined', problem }, now());

  const record = async (txn: ItemTransaction): Promise<void> => {
    const hasMoved = jobOf(txn.item).failure?.executionId !== jobOf(item as Item).failure?.executionId;
    const obstacle = hasMoved ? 'The item has been retried since.' : obstacleToDraft(deps, txn.item);
    if ('plan' in drafted && !obstacle) return offer(txn, fixId, drafted);
    // Claude's words may quote the item, so they stay out of the timeline and the log.
    if (await decline(txn.db, 'problem' in drafted ? drafted.problem : obstacle))
      txn.note('fix', `No fix is proposed. For the reason, see ${fixId} on this item.`);
  };
  if (!(await throughOutage(() => withItem(deps, fix.failureId, record), signal)))
    await decline(db, 'Its item has been removed.');
}

function obstacleToDraft({ config }: Deps, item: Item): string | undefined {
  const { failure, flight, watch } = jobOf(item);
  const isRead = failure && !flight && !watch;
  const unread = 'There is no failed execution at hand to verify a fix with. Retry the item first.';
  return obstacleToFix(item, config) ?? (isRead ? failure.cannotRetry : unread);
}

async function study(deps: Deps, item: Item, fixId: string, signal: AbortSignal): Promise<Drafted> {
  const problem = obstacleToDraft(deps, item);
  if (problem) return { problem };
  const api = new N8nApi(n8nOf(deps));
  const executionId = jobOf(item).failure?.executionId as string;
  try {
    const state = await inspectExecution(api, executionId);
    if (state.state !== 'failed' || state.executionId !== executionId)
      return { problem: 'The execution has been retried or removed in n8n since. Retry the item first.' };
    const execution = await api.execution(executionId);
    if (hasDraft(await api.workflow(execution.workflowId)))
      return { problem: 'The workflow has an unpublished draft. Publish or discard it first.' };
    const executions = [execution, ...(await childrenOf(api, execution))];
    const secrets = [...deps.config.secrets, api.connection.apiKey];
    return await converse(deps, { incidentId: item.incidentId, holder: fixId, signal }, { api, executions, secrets });
  } catch (error) {
    if (error instanceof N8nError) return { problem: error.message };
    throw error;
  }
}

/** It takes the place of the item's open proposal, and reopens a dead letter. */
async function offer(
  txn: ItemTransaction,
  id: string,
  { draft, plan }: { draft: FixDraft; plan: FixPlan },
): Promise<void> {
  const { db, item, now } = txn;
  if (!(await moveFix(db, id, { from: ['drafting'], to: 'proposed' }, now))) return;
  await storeDraft(db, id, draft, plan);
  if (item.status === 'dead_lettered') txn.update({ generation: item.generation + 1 });
  else await addTask(db, item.id, { kind: 'wake', turn: item.turn }, now);

  changeJob(txn, { risk: undefined });
  const reason = [
    ...draft.callouts.map(({ node, message }) => `Mind "${node}": ${message}`),
    'On approval the workflow is changed and the execution retried. If that fails, the change is rolled back.',
    weighRisk(txn) ?? [],
  ];
  const timeoutMs = Math.max(txn.settings.approvalTimeoutMs, SHORTEST_APPROVAL_MS);
  await propose(txn, { kind: 'fix_workflow', reason: reason.flat().join(' '), fix: { id, ...draft } }, timeoutMs);
}
