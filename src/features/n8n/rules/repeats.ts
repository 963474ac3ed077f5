import { classify } from '../../../domain/classify/classify.js';
import { readError } from '../../../domain/intake/read-error.js';
import { isObject, valueAt } from '../../../domain/json/value.js';
import { effectOf, isBuiltIn } from './effects.js';
import { type Execution, resultOf, runsOf } from './execution.js';
import { Graph } from './graph.js';
import { failedInputOf, failedNodeOf } from './stack.js';
import { codeOf, kindOf, type Node, parameter } from './workflow.js';

/** An effect that may happen a second time. It names nodes and positions, and holds none of the items' data. */
export interface Repeat {
  node: string;
  why: keyof typeof REASONS;
  /** Positions in the failed node's input, from 0. */
  items?: number[];
}

const REASONS = {
  other_items: 'would be sent again, though only one is known to have failed',
  outcome_unknown: 'may have taken effect before the failure',
  already_ran: 'has succeeded and would run again',
  crashed: 'may have run before n8n stopped',
  other_retry: 'may have succeeded in another retry',
};

/** Raised before a node has made any call. */
const NO_CREDENTIAL = /^Credentials not found|^Credential with ID .* does not exist/;

/** What a retry could do twice. It goes on at the failed node with all its items, and runs a sub-workflow anew. */
export function repeatsOnRetry(execution: Execution, children: Execution[]): Repeat[] {
  const graph = new Graph(execution.workflowData ?? { nodes: [], connections: {} });
  if (execution.status === 'crashed') {
    const nodes = execution.workflowData?.nodes.filter((node) => canRepeat(node, graph));
    return (nodes?.map(({ name }) => name) ?? ['the workflow']).map((node) => ({ node, why: 'crashed' }));
  }
  const node = failedNodeOf(execution);
  if (!node) return [{ node: 'the workflow', why: 'outcome_unknown' }];
  const error = resultOf(execution, 'error') ?? null;
  if (!canRepeat(node, graph)) return [];

  const items = node.executeOnce ? [0] : failedInputOf(execution).map((_, index) => index);
  const [child, ...deeper] = children;
  if (child?.retrySuccessId) return [{ node: node.name, why: 'other_retry' }];
  if (
    child &&
    kindOf(node) === 'executeWorkflow' &&
    !node.retryOnFail &&
    (items.length === 1 || parameter(node, 'mode') !== 'each')
  ) {
    return repeatsOnRerun(child, deeper);
  }
  const isOneCall = makesOneCall(node, graph);
  if (isOneCall && NO_CREDENTIAL.test(String(valueAt(error, ['message'])))) return [];
  if (items.length > 1) return [{ node: node.name, why: 'other_items', items }];

  const wasNeverSent = kindOf(node) === 'httpRequest' && valueAt(error, ['name']) === 'ExpressionError';
  // Of several tries only the last one's error is kept.
  const wasRefused = !node.retryOnFail && classify(readError(error), { now: 0 }).outcome === 'not_performed';
  return isOneCall && (wasNeverSent || wasRefused) ? [] : [{ node: node.name, why: 'outcome_unknown', items }];
}

/** What a run from the start could do twice, as when a webhook is replayed. */
export function repeatsOnRerun(execution: Execution, children: Execution[]): Repeat[] {
  const workflow = execution.workflowData;
  if (!workflow || execution.status === 'crashed') return repeatsOnRetry(execution, children);
  const graph = new Graph(workflow);
  const failed = failedNodeOf(execution)?.name;
  const earlier = workflow.nodes.flatMap((node): Repeat[] => {
    const runs = runsOf(execution, node.name);
    if (runs.length === 0 || !canRepeat(node, graph)) return [];
    if (runs.some(({ error }) => !isObject(error))) return [{ node: node.name, why: 'already_ran' }];
    // It failed too, and the run went on.
    return node.name === failed ? [] : [{ node: node.name, why: 'outcome_unknown' }];
  });
  return [...earlier, ...repeatsOnRetry(execution, children)];
}

/**
 * What is left where the failed node may run again. `onRetry` names that node, unless the run crashed and starts from
 * the top, or another retry may have got past it.
 */
export function beyondFailedNode(repeats: Repeat[], onRetry: Repeat[] = repeats): Repeat[] {
  return repeats.filter(
    ({ node, why }) => why === 'crashed' || why === 'other_retry' || !onRetry.some((own) => own.node === node),
  );
}

/** For a proposal: `"Send": items 1, 2, 3 would be sent again, though only one is known to have failed.` */
export function describeRepeats(repeats: Repeat[]): string {
  const positions = (items: number[]): string =>
    items.length > 10 ? `1 to ${items.length}` : items.map((index) => index + 1).join(', ');
  return repeats
    .map(
      ({ node, why, items = [] }) =>
        `"${node}"${why === 'other_items' ? `: items ${positions(items)}` : ''} ${REASONS[why]}.`,
    )
    .join(' ');
}

export function canRepeat(node: Node, graph: Graph): boolean {
  return [node, ...graph.attachedTo(node)].some((part) => ['once', 'unknown'].includes(effectOf(part)));
}

/** Only then does the error speak for all that the node did with an item. */
function makesOneCall(node: Node, graph: Graph): boolean {
  const runsMore =
    codeOf(node) !== undefined || /^execute|^ssh$/.test(kindOf(node)) || graph.attachedTo(node).length > 0;
  return isBuiltIn(node) && !runsMore && parameter(node, 'options.pagination') === undefined;
}
