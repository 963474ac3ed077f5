import type { Execution } from '../rules/execution.js';
import { hasDraft } from '../rules/workflow.js';
import type { N8nApi } from './api.js';
import { N8nError, orMissing } from './errors.js';
import { inspectExecution, type RunState, stateOf } from './inspect.js';

export type RetryResult =
  | { kind: 'ran'; now: RunState }
  /** Nothing was run: it is gone, has not failed, or someone's retry has overtaken it. */
  | { kind: 'overtaken'; now: RunState }
  | { kind: 'refused'; reason: string }
  /** The retry may have started, and n8n carries on without the caller. `inspectExecution` finds it. */
  | { kind: 'unknown'; error: N8nError };

/**
 * Retries a failed execution, unless that has been done. Whether its `repeats` are acceptable is for the caller to
 * decide beforehand. Throws an N8nError only where nothing was run.
 */
export async function retryExecution(
  api: N8nApi,
  id: string,
  version: 'as_failed' | 'latest' = 'as_failed',
): Promise<RetryResult> {
  const now = await inspectExecution(api, id);
  if (now.state !== 'failed' || now.executionId !== id) return { kind: 'overtaken', now };
  const { cannotRetry, workflowId, report } = now.run;
  const reason =
    cannotRetry ?? (version === 'latest' ? await obstacleInLatest(api, workflowId, report.n8n?.node) : undefined);
  if (reason) return { kind: 'refused', reason };

  let retry: Execution;
  try {
    retry = await api.retry(id, { loadWorkflow: version === 'latest' });
  } catch (error) {
    if (!(error instanceof N8nError)) throw error;
    if (error.problem === 'not_found') return { kind: 'overtaken', now: { state: 'gone', executionId: id } };
    if (error.status === 409) return { kind: 'refused', reason: error.message };
    const wasTurnedAway = !error.sent || (error.status !== undefined && error.status >= 300 && error.status < 500);
    if (wasTurnedAway) throw error;
    return { kind: 'unknown', error };
  }
  try {
    return { kind: 'ran', now: await stateOf(api, retry) };
  } catch (error) {
    if (error instanceof N8nError) return { kind: 'unknown', error };
    throw error;
  }
}

/** n8n would run an unpublished draft, and answers 500 where the failed node has another name by now. */
async function obstacleInLatest(
  api: N8nApi,
  workflowId: string,
  node: string | undefined,
): Promise<string | undefined> {
  const workflow = await orMissing(api.workflow(workflowId));
  if (!workflow) return 'The workflow has been deleted.';
  if (hasDraft(workflow)) return 'The workflow has an unpublished draft, which n8n would run.';
  const isThere = node === undefined || workflow.nodes.some(({ name }) => name === node);
  return isThere ? undefined : `The workflow no longer has the node "${node}".`;
}
