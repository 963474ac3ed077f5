import { contextOf, type Execution, isLater, resultOf, subExecutionsOf } from '../rules/execution.js';
import { childIdOf, type FailedRun, readFailedRun } from '../rules/failed-run.js';
import { failedNodeOf } from '../rules/stack.js';
import { markerOf, type WebhookCall, webhookCallOf } from '../rules/webhook-call.js';
import { kindOf } from '../rules/workflow.js';
import type { N8nApi } from './api.js';
import { orMissing } from './errors.js';

/** Where an execution stands. `executionId` may be that of a retry, where one has overtaken it. */
export type RunState =
  | { state: 'failed'; executionId: string; run: FailedRun }
  | { state: 'succeeded'; executionId: string; subExecutions?: string[] }
  | { state: 'running' | 'canceled'; executionId: string }
  /** Parked at a Wait node. With no `until`, it waits for a call or a form. */
  | { state: 'waiting'; executionId: string; until?: number }
  /** Pruned, deleted, never saved, or out of the key's sight. */
  | { state: 'gone'; executionId: string };

const MAX_SUB_WORKFLOW_DEPTH = 10;
/** n8n writes "for ever" as the first day of the year 3000. */
const FOR_EVER = Date.UTC(2999, 0);

export const isUnderWay = ({ status }: Execution): boolean => status === 'running' || status === 'new';

/**
 * Reads an execution together with every retry that anyone has made of it. A failed retry may have got further than the
 * original, so the failure that counts, and the one to retry, is the latest.
 */
export async function inspectExecution(api: N8nApi, id: string): Promise<RunState> {
  const execution = await orMissing(api.execution(id));
  if (!execution) return { state: 'gone', executionId: id };
  if (execution.retrySuccessId) return { state: 'succeeded', executionId: execution.retrySuccessId };
  if (execution.status === 'success') return stateOf(api, execution);

  const family = await familyOf(api, execution);
  const success = family.find((one) => one.status === 'success' || one.retrySuccessId);
  if (success) return { state: 'succeeded', executionId: success.retrySuccessId ?? success.id };
  const live = family.find((one) => isUnderWay(one) || one.status === 'waiting');
  if (live) return stateOf(api, live);

  const last = family.at(-1) ?? execution;
  const latest =
    last.id === id && last.status === execution.status ? execution : await orMissing(api.execution(last.id));
  if (!latest) return { state: 'gone', executionId: last.id };
  const state = await stateOf(api, latest);
  const hasBranches = new Set(family.map(({ retryOf }) => retryOf)).size < family.length;
  if (state.state === 'failed' && hasBranches)
    state.run.repeats.push({ node: state.run.report.n8n?.node ?? 'the workflow', why: 'other_retry' });
  return state;
}

/** The state of this one execution, which must have been read with its data if it failed. */
export async function stateOf(api: N8nApi, execution: Execution): Promise<RunState> {
  const { id: executionId, status, waitTill } = execution;
  const subExecutions = subExecutionsOf(execution);
  if (status === 'success')
    return { state: 'succeeded', executionId, ...(subExecutions.length > 0 && { subExecutions }) };
  if (status === 'canceled') return { state: 'canceled', executionId };
  if (isUnderWay(execution)) return { state: 'running', executionId };
  if (status === 'waiting') {
    const until = Date.parse(waitTill ?? '');
    return { state: 'waiting', executionId, until: until < FOR_EVER ? until : undefined };
  }
  return {
    state: 'failed',
    executionId,
    run: readFailedRun(execution, await childrenOf(api, execution), api.connection.url),
  };
}

export async function childrenOf(api: N8nApi, execution: Execution): Promise<Execution[]> {
  const children: Execution[] = [];
  let id = childIdOf(execution);
  while (id && children.length < MAX_SUB_WORKFLOW_DEPTH) {
    const child: Execution | undefined = await orMissing(api.execution(id));
    if (child) children.push(child);
    id = child && childIdOf(child);
  }
  return children;
}

/** A workflow's executions after a given one, oldest first and without data. */
export async function executionsAfter(api: N8nApi, workflowId: string, id: string): Promise<Execution[]> {
  const found = new Map<string, Execution>();
  // Running ones are a list of their own. It is read first, so that one which ends meanwhile is in the second.
  for (const status of ['running', undefined] as const) {
    for await (const execution of api.executions({ workflowId, status })) {
      if (!isLater(execution.id, id)) break;
      found.set(execution.id, execution);
    }
  }
  return [...found.values()].sort((a, b) => (isLater(a.id, b.id) ? 1 : -1));
}

/**
 * The execution that first failed and all its retries, oldest first. n8n notes a successful retry only on the execution
 * that was retried, and one that failed or is running nowhere.
 */
async function familyOf(api: N8nApi, execution: Execution): Promise<Execution[]> {
  let first = execution;
  while (first.retryOf && isLater(first.id, first.retryOf)) {
    const earlier = await orMissing(api.execution(first.retryOf, { includeData: false }));
    if (!earlier) break;
    first = earlier;
  }
  const family = new Map([[first.id, first]]);
  for (const later of await executionsAfter(api, first.workflowId, first.id)) {
    if (later.retryOf && family.has(later.retryOf)) family.set(later.id, later);
  }
  return [...family.values()];
}

/** Which failure a reported execution belongs to. */
export type Lineage =
  /** The execution that first failed: the same for its retries and for the sub-workflow runs that failed it. */
  | { kind: 'root'; executionId: string }
  /** It descends from a call with this marker. Any caller can send one, so believe only markers that were given out. */
  | { kind: 'replay'; marker: string; executionId: string }
  /** A sub-workflow whose caller is still running, and may yet fail or handle the error. Ask again. */
  | { kind: 'pending'; executionId: string };

export async function traceLineage(api: N8nApi, id: string): Promise<Lineage> {
  const execution = await orMissing(api.execution(id));
  if (!execution) return { kind: 'root', executionId: id };
  // Only earlier ids are followed, so the walk ends.
  if (execution.retryOf && isLater(id, execution.retryOf)) return traceLineage(api, execution.retryOf);
  const marker = markerOf(execution);
  if (marker !== undefined) return { kind: 'replay', marker, executionId: id };

  const parent = await parentOf(api, execution);
  if (parent && (isUnderWay(parent) || waitsForChild(parent))) return { kind: 'pending', executionId: id };
  return parent && hasFailedOn(parent, execution) ? traceLineage(api, parent.id) : { kind: 'root', executionId: id };
}

/** The webhook call that started an execution, or the one that it is a sub-workflow of. */
export async function callBehind(
  api: N8nApi,
  { workflowId, executionId }: { workflowId: string; executionId: string },
): Promise<WebhookCall | undefined> {
  let execution: Execution | undefined = await api.execution(executionId);
  // The report is from another n8n.
  if (execution.workflowId !== workflowId) return undefined;
  while (execution?.mode === 'integrated') execution = await parentOf(api, execution);
  return execution && webhookCallOf(execution);
}

async function parentOf(api: N8nApi, execution: Execution): Promise<Execution | undefined> {
  const id = execution.mode === 'integrated' ? contextOf(execution, 'parentExecutionId') : undefined;
  return typeof id === 'string' && isLater(execution.id, id) ? orMissing(api.execution(id)) : undefined;
}

/** A node with Retry On Fail runs its sub-workflow several times, and its error names only the last of them. */
function hasFailedOn(parent: Execution, child: Execution): boolean {
  if (childIdOf(parent) === child.id) return true;
  return failedNodeOf(parent)?.retryOnFail === true && resultOf(parent, 'error', 'workflowId') === child.workflowId;
}

function waitsForChild(parent: Execution): boolean {
  const node = parent.workflowData?.nodes.find(({ name }) => name === resultOf(parent, 'lastNodeExecuted'));
  return parent.status === 'waiting' && node !== undefined && kindOf(node) === 'executeWorkflow';
}
