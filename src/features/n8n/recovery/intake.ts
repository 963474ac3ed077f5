import type { Config } from '../../../config/schema.js';
import { digest } from '../../../domain/digest.js';
import type { Item } from '../../../domain/recovery/item.js';
import { commitArrivals, type Posted, type Receipt } from '../../../recovery/accept.js';
import { refusalToTell } from '../../../recovery/authority.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { isForN8n } from '../lane.js';
import type { N8nOrigin } from '../rules/origin.js';
import { type ExecutionRef, IN_N8N, linkExecutions, lockExecutions, ownerOf } from '../store/executions.js';

/** The executions that a report shows to be one failure: its own, the one it retried, and its failed sub-workflow's. */
export function executionsIn(origin: N8nOrigin | undefined): ExecutionRef[] {
  if (origin?.report !== 'execution' || !origin.workflowId || !origin.executionId) return [];
  const { workflowId, executionId, retryOf, childWorkflowId, childExecutionId } = origin;
  const refs = [{ workflowId, executionId }];
  if (retryOf) refs.push({ workflowId, executionId: retryOf });
  if (childWorkflowId && childExecutionId) refs.push({ workflowId: childWorkflowId, executionId: childExecutionId });
  return refs;
}

/**
 * A report about an execution that has its item already is a duplicate. n8n is not asked. `more` are executions that
 * n8n itself has shown to be the same failure.
 */
export function commitReport(
  { db, log, config }: Deps,
  arrival: Posted,
  now: number,
  more: ExecutionRef[] = [],
): Promise<Receipt | Refusal> {
  const refs = [...executionsIn(arrival.item.details.n8n), ...more];
  const scope = scopeOf(arrival.item, config);
  return db.transaction(async (tx) => {
    await lockExecutions(tx, refs);
    const owner = await ownerOf(tx, refs, { scopes: [scope, IN_N8N] });
    const refusal = owner && (await refusalToTell(tx, config, arrival.sender, owner.id));
    if (refusal) return refusal;
    if (owner) log.info({ failure: owner.id, event: 'accepted', duplicate: true }, 'accepted');
    const receipt = owner
      ? { ...owner, duplicate: true }
      : ((await commitArrivals({ db: tx, log, config }, [arrival], now))[0] as Receipt | Refusal);
    if (!(receipt instanceof Refusal)) await linkExecutions(tx, receipt.id, refs, scope);
    return receipt;
  });
}

/** A sender may have several things delivered for one execution. Running it again is one thing, whoever asks. */
function scopeOf(item: Item, config: Config): string {
  if (isForN8n(item, config)) return IN_N8N;
  const { source, target, payload, details } = item;
  return digest([isNamedAfterWorkflow(item) ? null : source, target, details.idempotencyKey, payload]);
}

export function isNamedAfterWorkflow({ source, details: { n8n } }: Item): boolean {
  return source === (n8n?.workflowName ?? n8n?.workflowId);
}
