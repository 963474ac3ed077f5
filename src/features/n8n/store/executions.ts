import sql from 'sql-template-tag';
import type { Item } from '../../../domain/recovery/item.js';
import type { Status } from '../../../domain/words.js';
import { asText, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';

export interface ExecutionRef {
  workflowId: string;
  executionId: string;
}

export interface Owner {
  id: string;
  status: Status;
}

/** The scope of the items that are recovered in n8n. */
export const IN_N8N = '';

function listOf(refs: readonly ExecutionRef[]): ReturnType<typeof sql> {
  const workflowIds = refs.map(({ workflowId }) => workflowId);
  const executionIds = refs.map(({ executionId }) => executionId);
  return sql`unnest(${workflowIds}::text[], ${executionIds}::text[]) as given (workflow_id, execution_id)`;
}

/** Until the transaction ends, nobody else can find these unowned. They are locked in order. */
export async function lockExecutions(db: Db, refs: readonly ExecutionRef[]): Promise<void> {
  for (const name of refs.map(({ workflowId, executionId }) => `n8n ${workflowId} ${executionId}`).sort())
    await db.run(sql`select pg_advisory_xact_lock(hashtextextended(${name}, 0))`);
}

/** The oldest item that any of these belongs to. It cannot be merged away before the transaction ends. */
export function ownerOf(
  db: Db,
  refs: readonly ExecutionRef[],
  { scopes, except }: { scopes?: string[]; except?: string } = {},
): Promise<Owner | undefined> {
  return db.row(sql`
    select id, status from ${listOf(refs)} join n8n_executions using (workflow_id, execution_id)
      join failures on id = failure_id
    where (${scopes}::text[] is null or scope = any(${scopes})) and id is distinct from ${except}
    order by seq limit 1 for key share of failures`);
}

export async function linkExecutions(
  db: Db,
  failureId: string,
  refs: readonly ExecutionRef[],
  scope: string = IN_N8N,
): Promise<void> {
  await db.run(sql`
    insert into n8n_executions select workflow_id, execution_id, ${scope}, ${failureId} from ${listOf(refs)}
    on conflict do nothing`);
}

/** The item that replayed this workflow's webhook with the marker, which is the attempt's id. */
export function replayerOf(db: Db, marker: string, workflowId: string): Promise<Owner | undefined> {
  return db.row(sql`
    select failures.id, failures.status from attempts join failures on failures.id = failure_id
    where attempts.id = ${marker}
      and exists (select from n8n_executions where failure_id = failures.id and workflow_id = ${workflowId})
    for key share of failures`);
}

/** The item that last called the target with this idempotency key. */
export async function senderOf(db: Db, target: string, key: string): Promise<string | undefined> {
  const row = await db.row<{ failureId: string }>(sql`
    select failure_id from attempts where idempotency_key = ${asText(key)} and target = ${target} order by seq desc limit 1`);
  return row?.failureId;
}

export function receivedBetween(
  db: Db,
  source: string,
  from: number,
  to: number,
): Promise<Pick<Item, 'id' | 'details'>[]> {
  return db.rows(sql`
    select id, details from failures where source = ${source} and received_at between ${asTime(from)} and ${asTime(to)}
    order by received_at desc limit 200`);
}

/** Stands where a workflow's id does. A row's item does not own its execution, and is looked for by that alone. */
const ROWS = 'rows';

export async function linkRows(db: Db, executionId: string, ids: string[]): Promise<void> {
  await db.run(sql`
    insert into n8n_executions select ${ROWS}, ${executionId}, id, id from unnest(${ids}::text[]) as id on conflict do nothing`);
}

/** The items that rows have become in these executions. */
export async function rowsOf(db: Db, executionIds: string[]): Promise<string[]> {
  const rows = await db.rows<{ failureId: string }>(sql`
    select failure_id from n8n_executions where workflow_id = ${ROWS} and execution_id = any(${executionIds})`);
  return rows.map(({ failureId }) => failureId);
}
