import { z } from 'zod';
import { readError } from '../../../../domain/intake/read-error.js';
import { IntakeError } from '../../../../domain/intake/refusals.js';
import type { ReportShape } from '../../../../domain/intake/shape.js';
import { stringifyJson, tryParseJson } from '../../../../domain/json/text.js';
import { isObject, type Json, type JsonObject, valueAt } from '../../../../domain/json/value.js';
import { isSecretName } from '../../../../domain/mask/names.js';
import { placesIn } from '../../../../domain/repair/pointer.js';
import { n8nOrigin } from '../origin.js';
import { WAYS } from '../reads.js';
import { idSchema } from '../workflow.js';

/** What a protected node says of its failed rows. `expressions.ts` writes it, and workflows keep what an older release wrote. */

const json = z.custom<Json>((value) => value !== undefined, 'is required');
const name = z.string().min(1).max(500);
const executionId = idSchema.pipe(z.string().regex(/^[1-9]\d{0,15}$/, 'must be a number'));
const place = z.int().min(0);
const read = z.object({
  node: name.optional(),
  how: z.enum([...WAYS, 'position', 'other']),
  path: z.array(z.string()).max(64),
});

const nodeFacts = z.object({
  id: name,
  name,
  isRepeatable: z.boolean(),
  /** A retry can send an idempotency key. */
  carriesKey: z.boolean(),
  /** Where it fails for several rows at once, it has written none of them. */
  isAtomic: z.boolean(),
  method: z.string().max(500).optional(),
  identity: z.object({ of: z.enum(['record', 'row']), reads: z.array(read).max(1000) }).optional(),
});
export type NodeFacts = z.output<typeof nodeFacts>;

const common = z.object({
  workflow: z.object({ id: z.string().regex(/^[\w-]{1,64}$/, 'must be an id'), name }),
  execution: z.object({ id: executionId, since: executionId }),
  node: nodeFacts,
  run: place,
  reads: z.array(read).max(1000),
  key: idSchema.optional(),
});

const row = z.object({
  index: place,
  /** The node that gave it, as the workflow was when it was protected. */
  from: name.optional(),
  item: json.optional(),
  /** For each of `reads`, or null where it could not be read. */
  values: z.array(z.object({ value: z.custom<Json>().optional() }).nullable()).optional(),
});

const rowSchema = z.object({
  ...common.shape,
  ...row.shape,
  /** The error is not this row's own, so the row is tried by itself first. `doubtful` where it may have been written. */
  shared: z.enum(['refused', 'doubtful']).optional(),
  /** The payload is the request's body, and not the row. */
  isBody: z.boolean(),
});
export type Row = z.output<typeof rowSchema>;

declare module '../../../../domain/failure.js' {
  interface ReportFacts {
    n8nRow?: Row;
  }
}

export const rowsSchema = common.extend({
  execution: common.shape.execution.extend({ mode: z.string() }),
  /** Absent where the node failed as a whole. */
  error: json.optional(),
  body: z.string().optional(),
  /** It rises from row to row, so that rows for one record keep their order. */
  at: z.int(),
  rows: z
    .array(row.partial({ index: true }))
    .min(1)
    .max(20_000),
  /** A loop is waiting for an item, and no row of this batch will bring one. */
  goOn: z.boolean(),
});
export type Rows = z.output<typeof rowsSchema>;

const FAILED_WHOLE = { message: 'The node failed as a whole, and n8n passed no error on. Its execution shows why.' };

/** One row as a report for intake. `wantsRow` says whether the node's settings speak of fields that only the row has. */
export function reportOfRow(
  { rows, error, body: text, goOn: _, at, execution: { id, since }, ...rest }: Rows,
  given: Rows['rows'][number],
  wantsRow: (body: Json, row: Json) => boolean,
): JsonObject {
  const own = valueAt(given.item, ['json']);
  const body = tryParseJson(text ?? '');
  const isBody = (isObject(body) || Array.isArray(body)) && !addsSecret(body, own) && !wantsRow(body, own ?? null);
  const isShared = error === undefined || rows.length > 1;
  const shared = isShared ? (error !== undefined && rest.node.isAtomic ? 'refused' : 'doubtful') : undefined;
  return {
    source: rest.workflow.name.slice(0, 200),
    idempotencyKey: ['n8n', rest.workflow.id, id, rest.node.name, rest.run, given.index].join(' '),
    error: error ?? FAILED_WHOLE,
    occurredAt: at,
    ...((isBody || own !== undefined) && { payload: isBody ? body : own }),
    n8nRow: { ...rest, execution: { id, since }, ...given, shared, isBody } as Json,
  } as JsonObject;
}

/** A secret that was typed into the node, or came from the environment, stays in n8n. */
function addsSecret(body: Json, row: Json | undefined): boolean {
  const text = stringifyJson(row ?? null);
  return placesIn(body).some(
    ({ path, value }) => isSecretName(String(path.at(-1))) && !text.includes(stringifyJson(value)),
  );
}

export const readRowReport: ReportShape = (body) => {
  if (body.n8nRow === undefined) return undefined;
  const { data: n8nRow, error } = rowSchema.safeParse(body.n8nRow);
  if (!n8nRow) {
    const field = z.core.toDotPath(['n8nRow', ...(error.issues[0]?.path ?? [])]);
    throw new IntakeError(`${field}: ${error.issues[0]?.message}.`, { field });
  }
  const { workflow, execution, node, index } = n8nRow;
  const origin = { workflowId: workflow.id, workflowName: workflow.name, executionId: execution.id, node: node.name };
  const n8n = n8nOrigin('item', { ...origin, itemIndex: index });
  return { error: readError(body.error ?? FAILED_WHOLE), postedError: body.error, facts: { n8n, n8nRow } };
};
