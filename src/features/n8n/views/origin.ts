import type { Json, JsonObject } from '../../../domain/json/value.js';
import { type Deps, notFound, Refusal } from '../../../recovery/deps.js';
import { findItem } from '../../../store/items.js';
import { type ExecutionFilter, N8nApi } from '../api/api.js';
import { N8nError } from '../api/errors.js';
import { executionSummary, executionView, workflowView } from './masked.js';

/** n8n is read only by way of a failure, so that a token for Reprise is no key to the whole instance. */
interface Behind {
  api: N8nApi;
  workflowId: string;
  executionId?: string;
  /** The sub-workflow's run that failed, or the caller's. */
  related: (string | undefined)[];
  secrets: string[];
}

export function viewWorkflow(deps: Deps, failureId: string): Promise<Json> {
  return behind(deps, failureId, async ({ api, workflowId, secrets }) =>
    workflowView(await api.workflow(workflowId), secrets),
  );
}

export function viewExecutions(
  deps: Deps,
  failureId: string,
  { status, limit }: { status?: ExecutionFilter['status']; limit: number },
): Promise<{ items: JsonObject[] }> {
  return behind(deps, failureId, async ({ api, workflowId }) => {
    const items: JsonObject[] = [];
    for await (const execution of api.executions({ workflowId, status, limit }))
      if (items.push(executionSummary(execution)) === limit) break;
    return { items };
  });
}

/** The failure's own execution, or another of the same workflow. */
export function viewExecution(deps: Deps, failureId: string, wanted?: string): Promise<Json> {
  return behind(deps, failureId, async ({ api, workflowId, executionId, related, secrets }) => {
    const id = wanted ?? executionId;
    if (!id) throw new Refusal(409, `${failureId} names no execution. List its workflow's executions, and name one.`);
    const execution = await api.execution(id);
    if (execution.workflowId !== workflowId && !related.includes(id))
      throw new Refusal(404, `The workflow behind ${failureId} has no execution ${id}.`);
    return executionView(execution, api.connection.url, secrets);
  });
}

async function behind<T>(deps: Deps, failureId: string, read: (behind: Behind) => Promise<T>): Promise<T> {
  const { n8n, secrets } = deps.config;
  const item = await findItem(deps.db, failureId);
  if (!item) throw notFound('failure', failureId);
  const { workflowId, executionId, parentExecutionId, childExecutionId } = item.details.n8n ?? {};
  if (!workflowId) throw new Refusal(409, `${failureId} names no n8n workflow.`);
  if (!n8n) throw new Refusal(409, 'The config has no n8n section, so n8n cannot be read.');
  try {
    const related = [parentExecutionId, childExecutionId];
    return await read({ api: new N8nApi(n8n), workflowId, executionId, related, secrets: [...secrets, n8n.apiKey] });
  } catch (error) {
    throw error instanceof N8nError ? new Refusal(error.problem === 'not_found' ? 404 : 503, error.message) : error;
  }
}
