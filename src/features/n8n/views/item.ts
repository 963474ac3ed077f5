import type { Item } from '../../../domain/recovery/item.js';
import type { Deps } from '../../../recovery/deps.js';
import type { N8nOrigin } from '../rules/origin.js';
import { type FixView, viewLatestFix } from './fix.js';

export interface N8nItemView {
  /** The latest fix to its n8n workflow that anyone has asked for. */
  fix: FixView | null;
  n8n: N8nOrigin | null;
  /** The execution in n8n's editor, or failing that the workflow. */
  n8nUrl: string | null;
}

declare module '../../../recovery/views/failure.js' {
  interface FailureView extends N8nItemView {}
}

export async function viewItem(deps: Deps, item: Item): Promise<N8nItemView> {
  const { n8n = null } = item.details;
  return { fix: await viewLatestFix(deps.db, item), n8n, n8nUrl: n8n && n8nUrlOf(deps, n8n) };
}

function n8nUrlOf({ config }: Deps, { executionUrl, workflowId, executionId }: N8nOrigin): string | null {
  if (executionUrl || !config.n8n || !workflowId) return executionUrl ?? null;
  const execution = executionId ? `/executions/${encodeURIComponent(executionId)}` : '';
  return `${config.n8n.url}/workflow/${encodeURIComponent(workflowId)}${execution}`;
}
