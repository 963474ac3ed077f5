import type { Execution } from '../rules/execution.js';
import type { N8nApi } from './api.js';

/** Tests in the editor, and runs of an error workflow, which n8n reports to nobody either. */
const UNREPORTED_MODES = ['manual', 'evaluation', 'error'];

/**
 * Every failed and then every crashed execution, newest first and without data, less those with a successful retry.
 * Failed retries and sub-workflow runs are among them: `traceLineage` says which failure each belongs to.
 */
export async function* failedExecutions(
  api: N8nApi,
  { since, workflowId, pageSize = 250 }: { since?: number; workflowId?: string; pageSize?: number } = {},
): AsyncGenerator<Execution> {
  for (const status of ['error', 'crashed'] as const) {
    for await (const execution of api.executions({ status, workflowId, limit: pageSize })) {
      // n8n filters only by the start, which would miss a run that waited for days and failed just now.
      const failedAt = Date.parse(execution.stoppedAt ?? execution.startedAt ?? '');
      const isTooOld = since !== undefined && failedAt < since;
      if (!isTooOld && !execution.retrySuccessId && !UNREPORTED_MODES.includes(execution.mode)) yield execution;
    }
  }
}
