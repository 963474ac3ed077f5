import { type Json, valueAt } from '../../../domain/json/value.js';
import type { Execution } from './execution.js';
import { type Node, nodeSchema } from './workflow.js';

/** n8n puts the failed node and its input back on top of the stack, which is where a retry goes on. */
function top(execution: Execution, ...path: (string | number)[]): Json | undefined {
  return valueAt(execution.data, ['executionData', 'nodeExecutionStack', 0, ...path]);
}

export function failedNodeOf(execution: Execution): Node | undefined {
  return nodeSchema.safeParse(top(execution, 'node')).data;
}

export function failedInputOf(execution: Execution): Json[] {
  const inputs = top(execution, 'data', 'main');
  const items = Array.isArray(inputs) ? inputs.find((input) => Array.isArray(input) && input.length > 0) : undefined;
  return Array.isArray(items) ? items.map((item) => valueAt(item, ['json']) ?? null) : [];
}

/** Where a retry goes on: the failed node, and the branches that had not begun. `source` says where each one's rows are from. */
export function pendingIn(execution: Execution): { name: string; source?: Json }[] {
  const stack = valueAt(execution.data, ['executionData', 'nodeExecutionStack']);
  return (Array.isArray(stack) ? stack : []).map((entry) => ({
    name: String(valueAt(entry, ['node', 'name'])),
    source: valueAt(entry, ['source', 'main', 0]),
  }));
}
