import type { Item } from '../../../domain/recovery/item.js';
import type { N8nApi } from '../api/api.js';
import { orderIn } from '../api/companions.js';
import { orMissing } from '../api/errors.js';
import { childrenOf } from '../api/inspect.js';
import { type Answer, checkLaterRuns, UNSAVED } from '../api/later-runs.js';
import type { Execution } from '../rules/execution.js';
import { Graph } from '../rules/graph.js';
import { outputOf, scenesFrom } from '../rules/lineage.js';
import { originalOf } from '../rules/protect/companion.js';
import { identityOf, type Write, writesOf } from '../rules/records.js';
import { failedNodeOf, pendingIn } from '../rules/stack.js';
import { webhookCallOf } from '../rules/webhook-call.js';
import { changedPayload, type Job, jobOf } from './job.js';

/** Whether a later run has written what a retry of the item's execution, or of its sub-workflows, is about to. */
export async function checkOvertaken(api: N8nApi, item: Item, entityKey: string[] | undefined): Promise<Answer> {
  const { origin, failure } = jobOf(item) as Required<Job>;
  const failed = await orMissing(api.execution(failure.executionId));
  if (!failed) return { kind: 'clear' };
  for (const execution of [failed, ...(await childrenOf(api, failed))]) {
    const isTop = execution === failed;
    const writes = writesIn(execution, isTop && changedPayload(item) !== undefined, isTop ? entityKey : undefined);
    if (writes.length === 0) continue;
    if (execution.workflowData?.settings.saveDataSuccessExecution === 'none') return { kind: 'doubt', reason: UNSAVED };
    const original = execution.workflowData && originalOf(execution.workflowData);
    const order = original ? orderIn(execution) : undefined;
    const answer = await checkLaterRuns(api, {
      workflowId: original ?? execution.workflowId,
      since: order?.since ?? (isTop ? (origin.executionIds[0] as string) : execution.id),
      row: order && { node: '', place: order.place },
      own: origin.executionIds,
      writes,
    });
    if (answer.kind !== 'clear') return answer;
  }
  return { kind: 'clear' };
}

/** A retry goes on at the failed node. A replay runs the nodes before it too. */
function writesIn(execution: Execution, isReplay: boolean, entityKey: string[] | undefined): Write[] {
  const graph = new Graph(execution.workflowData ?? { nodes: [], connections: {} });
  const node = graph.node(failedNodeOf(execution)?.name ?? '');
  if (!node) return [];
  const writes = pendingIn(execution).flatMap(({ name, source }) => {
    const entry = graph.node(name);
    const own = entry === node ? identityOf(node, graph, entityKey) : undefined;
    return entry ? writesOf(graph, graph.reach([entry]), entry, scenesFrom(execution, source), own) : [];
  });
  const hook = isReplay ? graph.node(webhookCallOf(execution)?.node.name ?? '') : undefined;
  if (!hook) return writes;
  const call = outputOf(execution, hook.name).map((row) => ({ row, earlier: { [hook.name]: { item: row } } }));
  return [
    ...writes,
    ...writesOf(
      graph,
      graph.before(node).filter((one) => one !== hook),
      hook,
      call,
    ),
  ];
}
