import { z } from 'zod';
import { isObject, type Json, type JsonObject, valueAt } from '../../../domain/json/value.js';
import { idSchema, kindOf, workflowSchema } from './workflow.js';

export const executionSchema = z.object({
  id: idSchema,
  workflowId: idSchema,
  /** `new`, `running`, `waiting`, `success`, `error`, `crashed` or `canceled`. */
  status: z.string(),
  /** How it was started: `webhook`, `trigger`, `manual`, `retry`, `integrated` (as a sub-workflow), `error`... */
  mode: z.string(),
  retryOf: idSchema.nullish(),
  retrySuccessId: idSchema.nullish(),
  startedAt: z.string().nullish(),
  stoppedAt: z.iso.datetime({ offset: true }).nullish().catch(undefined),
  waitTill: z.string().nullish(),
  /** The run's data, where it was asked for and n8n has it. It holds secrets in clear. */
  data: z.custom<Json>().optional(),
  /** The workflow as it ran. */
  workflowData: workflowSchema.optional().catch(undefined),
});

export type Execution = z.output<typeof executionSchema>;

export function resultOf(execution: Execution, ...path: (string | number)[]): Json | undefined {
  return valueAt(execution.data, ['resultData', ...path]);
}

export function contextOf(execution: Execution, ...path: string[]): Json | undefined {
  return valueAt(execution.data, ['executionData', 'runtimeData', ...path]);
}

/** Each time that a node ran, in order. */
export function runsOf(execution: Execution, node: string): JsonObject[] {
  const runs = resultOf(execution, 'runData', node);
  return Array.isArray(runs) ? runs.filter(isObject) : [];
}

/** n8n's ids are whole numbers that rise with each execution. */
export function isLater(id: string, other: string): boolean {
  return id.length === other.length ? id > other : id.length > other.length;
}

/** The sub-workflow runs that its nodes have started. n8n notes one on the node's run, or else on each item. */
export function subExecutionsOf(execution: Execution): string[] {
  const runs = (execution.workflowData?.nodes ?? [])
    .filter((node) => kindOf(node) === 'executeWorkflow')
    .flatMap(({ name }) => runsOf(execution, name));
  const noted = runs.flatMap((run) => [run, valueAt(run, ['data', 'main', 0]) ?? []].flat());
  const ids = noted.map((one) => valueAt(one, ['metadata', 'subExecution', 'executionId']));
  return [...new Set(ids.filter((id) => typeof id === 'string'))];
}
