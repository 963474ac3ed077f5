import { type Check, checkHost, type Outcome } from '../../../clients/cli/doctor/checks.js';
import type { Config } from '../../../config/schema.js';
import { N8nApi } from '../api/api.js';
import { N8nError, orMissing } from '../api/errors.js';
import { isRecentEnough, TOO_OLD } from '../api/version.js';

export function n8nChecks({ n8n }: Config): Check[] {
  if (!n8n) return [];
  const { webhookUrl } = n8n;
  const webhooks: Check[] = webhookUrl ? [['n8n webhooks', () => checkHost(webhookUrl)]] : [];
  return [['n8n', () => checkKey(new N8nApi(n8n))], ...webhooks];
}

/** Changes nothing, so the scopes to retry and to change a workflow go untried. n8n checks a scope before it looks for an id. */
async function checkKey(api: N8nApi): Promise<Outcome> {
  const { value: execution } = await api.executions({ limit: 1 }).next();
  await orMissing(api.execution(execution?.id ?? '1', { includeData: false }));
  try {
    await orMissing(api.workflow(execution?.workflowId ?? 'none'));
  } catch (error) {
    if (!(error instanceof N8nError) || error.problem !== 'missing_scope') throw error;
    return { note: 'The key lacks the scope workflow:read, which replays and fixes need.' };
  }
  if (!(await isRecentEnough(api))) throw new Error(TOO_OLD);
  return `${api.connection.url} takes the key, which may read executions and workflows`;
}
