import type { Report } from '../../../domain/failure.js';
import { isObject, type Json, type JsonObject, valueAt } from '../../../domain/json/value.js';
import { effectOf, isTrigger } from './effects.js';
import { type Execution, resultOf, runsOf } from './execution.js';
import { Graph } from './graph.js';
import { hasLastingKey } from './protect/request.js';
import { canRepeat, type Repeat, repeatsOnRetry } from './repeats.js';
import { reportFor } from './report.js';
import { failedInputOf, failedNodeOf, pendingIn } from './stack.js';
import { kindOf, textParameter } from './workflow.js';

/** A failed or crashed execution, as recovery needs it. */
export interface FailedRun {
  executionId: string;
  workflowId: string;
  /** As intake reads it: the source, the masked error, the node, the item's index, and the parent and child. */
  report: Report;
  /**
   * The failed node's input, or after a crash the first node's, unmasked. Of a webhook's own item only the body, since
   * its headers hold secrets.
   */
  items: Json[];
  /** The one that the error is about, where that is known. */
  item?: Json;
  /** The effects that a retry could repeat. With none, it is safe. */
  repeats: Repeat[];
  /** The workflow saves no successful executions, so a retry that succeeded earlier would have left no trace. */
  hidesSuccess: boolean;
  /** Where the workflow's HTTP Request nodes call. */
  calls: { node: string; url: string }[];
  /** Nodes that call out come after the failed one. */
  hasLaterCalls: boolean;
  /** The failed node sends an idempotency key, and a retry would send the same one. */
  hasKey: boolean;
  /** The webhook's caller has been told of the failure. These nodes would add twice if it sent again beside a retry. */
  addedOnResend: string[];
  /** Why a retry is no use. */
  cannotRetry?: string;
}

/** `children` is the chain of failed sub-workflow runs below it, outermost first. */
export function readFailedRun(execution: Execution, children: Execution[], n8nUrl: string): FailedRun {
  const report = reportFor(execution, n8nUrl);
  const items = failedInputOf(execution).map((json) => (isWebhookItem(json) ? (json.body ?? null) : json));
  const index = items.length === 1 ? 0 : report.n8n?.childExecutionId ? undefined : report.n8n?.itemIndex;
  const graph = new Graph(execution.workflowData ?? { nodes: [], connections: {} });
  const node = graph.node(failedNodeOf(execution)?.name ?? '');
  const left = graph.reach(pendingIn(execution).flatMap(({ name }) => graph.node(name) ?? []));
  return {
    executionId: execution.id,
    workflowId: execution.workflowId,
    report,
    items,
    item: index === undefined ? undefined : items[index],
    repeats: repeatsOnRetry(execution, children),
    hidesSuccess: execution.workflowData?.settings.saveDataSuccessExecution === 'none',
    calls: (execution.workflowData?.nodes ?? []).flatMap((one) => {
      const url = textParameter(one, 'url');
      return url ? { node: one.name, url } : [];
    }),
    hasLaterCalls: left.some((one) => one !== node && effectOf(one) !== 'local'),
    hasKey: node !== undefined && hasLastingKey(node),
    addedOnResend: wasCallerTold(execution) ? left.filter((one) => canRepeat(one, graph)).map(({ name }) => name) : [],
    cannotRetry: obstacleToRetry(execution),
  };
}

/** A retry has the first run's data, so this holds for it too. */
function wasCallerTold(execution: Execution): boolean {
  const ran = (execution.workflowData?.nodes ?? []).filter(({ name }) =>
    runsOf(execution, name).some(({ error }) => !error),
  );
  const modes = ran.filter((node) => kindOf(node) === 'webhook').map((node) => textParameter(node, 'responseMode'));
  return (
    modes.includes('lastNode') ||
    (modes.includes('responseNode') && !ran.some((node) => kindOf(node) === 'respondToWebhook'))
  );
}

export function isWebhookItem(
  json: Json | undefined,
): json is JsonObject & { headers: JsonObject; webhookUrl: string } {
  return isObject(json) && isObject(json.headers) && typeof json.webhookUrl === 'string' && 'executionMode' in json;
}

export function childIdOf(execution: Execution): string | undefined {
  const id = resultOf(execution, 'error', 'executionId');
  return typeof id === 'string' && id !== execution.id ? id : undefined;
}

function obstacleToRetry(execution: Execution): string | undefined {
  if (valueAt(execution.data, ['executionData', 'nodeExecutionStack', 0]) === undefined) {
    return 'n8n kept no data from which this execution could go on.';
  }
  const node = failedNodeOf(execution);
  if (execution.status === 'crashed' || !node || !isTrigger(node)) return undefined;
  return 'The trigger itself failed. n8n would retry it with one empty item, and without polling.';
}
