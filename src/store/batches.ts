import sql, { join, type Sql } from 'sql-template-tag';
import type { DecisionRequest } from '../domain/recovery/decision.js';
import type { ProposalKind, Status } from '../domain/words.js';
import { asJson, asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { type FailureFilter, failuresWhere, IS_PENDING } from './listing.js';
import { preparedSql } from './prepared.js';
import { STAMP } from './stamps.js';

export interface Batch {
  id: string;
  incidentId?: string;
  createdAt: number;
  request: DecisionRequest;
  cancelledBy?: string;
}

export interface BatchItem {
  batchId: string;
  failureId: string;
  request: DecisionRequest;
  createdAt: number;
  /** JSON text: the payload that a person has written for this item alone. */
  edit?: string;
}

export type BatchItemState = 'pending' | 'applied' | 'skipped' | 'cancelled';

export interface Coverage {
  proposalKind?: ProposalKind;
  items: number;
  marked: number;
}

/** What the person had before them: a dry run's count, or whatever items a condition picks. */
export type Seen = { selectionId: string } | { only: Sql };

export const CHANGED = 'It had changed since it was counted.';
const OVERTAKEN = 'Another decision was on its way to it.';

/** The items that a decision applies to, less those that an earlier one is still on its way to. */
export function covered(filter: FailureFilter, { decision, happened }: DecisionRequest): Sql {
  const named = filter.status?.filter((status) => status === 'queued' || status === 'recovering') ?? [];
  const applies = {
    approve: sql`status = 'awaiting_approval' and proposal_id is not null`,
    reject: sql`status = 'awaiting_approval'`,
    retry: sql`status in ('awaiting_approval', 'dead_lettered')`,
    dismiss: sql`status = any(${['awaiting_approval', 'dead_lettered', ...named]})`,
  };
  return sql`
    ${failuresWhere(filter)} and ${applies[decision]} and (marked or ${happened === undefined}) and not ${IS_PENDING}`;
}

/** The rows of a new batch. A `reason` says why one is skipped from the start. */
function candidates(filter: FailureFilter, request: DecisionRequest, seen?: Seen): Sql {
  const columns = sql`failures.id, failures.seq, lane, generation, proposal_id, proposal_kind, marked`;
  if (seen && 'selectionId' in seen) {
    return sql`
      select ${columns}, counted.stamp,
        case when counted.stamp <> ${STAMP} then ${CHANGED} when ${IS_PENDING} then ${OVERTAKEN} end as reason
      from selections, unnest(seqs, stamps) as counted (seq, stamp) join failures using (seq)
      where selections.id = ${seen.selectionId}`;
  }
  return sql`
    select ${columns}, ${STAMP} as stamp, null::text as reason from failures
    where ${covered(filter, request)} and ${seen ? seen.only : sql`true`}`;
}

export async function holdsProposal(db: Db, filter: FailureFilter, proposalId: string): Promise<boolean> {
  const found = await db.row(
    sql`select id from failures where ${failuresWhere(filter)} and proposal_id = ${asText(proposalId)}`,
  );
  return found !== undefined;
}

/** Fixes the items that the person saw, or else those that match now. Says what it took, and how many it skipped. */
export async function addBatch(
  db: Db,
  batch: Batch,
  filter: FailureFilter,
  seen?: Seen,
): Promise<{ coverage: Coverage[]; skipped: number }> {
  const { id, incidentId, createdAt, request } = batch;
  // Two clicks at once must not both take the same items.
  await db.run(sql`select pg_advisory_xact_lock(hashtext('reprise'), hashtext('batches'))`);
  await db.run(sql`
    insert into batches (id, incident_id, created_at, request)
    values (${id}, ${asText(incidentId)}, ${asTime(createdAt)}, ${asJson(request)})`);
  // An undo goes to other targets than the one that failed, so it does not wait in that one's lane.
  const calls = {
    approve: sql`proposal_kind not in ('escalate', 'compensate')`,
    retry: request.undo || request.happened ? sql`false` : sql`true`,
    reject: sql`false`,
    dismiss: sql`false`,
  };
  const groups = await db.rows<Coverage & { isSkipped: boolean }>(sql`
    with taken as (${candidates(filter, request, seen)}), stored as (
      insert into batch_items (batch_id, failure_id, seq, lane, generation, proposal_id, marked, stamp, state, reason)
      select ${id}, id, seq, case when ${calls[request.decision]} then lane end, generation, proposal_id, marked, stamp,
        case when reason is null then 'pending' else 'skipped' end, reason
      from taken
    )
    select proposal_kind, reason is not null as is_skipped, count(*) as items, count(*) filter (where marked) as marked
    from taken group by 1, 2`);
  return {
    coverage: groups.filter(({ isSkipped }) => !isSkipped),
    skipped: groups.reduce((sum, { isSkipped, items }) => sum + (isSkipped ? items : 0), 0),
  };
}

/** These items, as far as each still has that version. */
export function atVersions(items: readonly { id: string; version: number }[]): Seen {
  const [ids, versions] = [items.map(({ id }) => id), items.map(({ version }) => version)];
  return { only: sql`(id, turn) in (select * from unnest(${ids}::text[], ${versions}::integer[]))` };
}

/** Gives the ids of those that the batch holds. */
export async function storeEdits(
  db: Db,
  batchId: string,
  edits: readonly { id: string; edit: string }[],
): Promise<Set<string>> {
  const stored = await db.rows<{ id: string }>(sql`
    update batch_items set edit = given.edit
    from unnest(${edits.map(({ id }) => id)}::text[], ${edits.map(({ edit }) => edit)}::text[]) as given (id, edit)
    where batch_id = ${batchId} and failure_id = given.id returning given.id`);
  return new Set(stored.map(({ id }) => id));
}

/** `undefined` is the lane of the items that need no call. */
export async function lanesWithBatches(db: Db): Promise<(string | undefined)[]> {
  const rows = await db.rows<{ lane?: string }>(
    preparedSql`select distinct lane from batch_items where state = 'pending'`,
  );
  return rows.map(({ lane }) => lane);
}

export function pendingBatchItems(db: Db, lane: string | undefined, limit: number): Promise<BatchItem[]> {
  return db.rows(sql`
    select batch_id, failure_id, request, created_at, edit
    from batch_items join batches on batches.id = batch_id
    where state = 'pending' and ${lane === undefined ? sql`lane is null` : sql`lane = ${lane}`}
    order by batch_items.seq limit ${limit}`);
}

/** Ask with the item's row locked. */
export async function isAsCounted(db: Db, { batchId, failureId }: BatchItem): Promise<boolean> {
  const found = await db.row(preparedSql`
    select batch_id from batch_items as counted join failures on failures.id = counted.failure_id
    where batch_id = ${batchId} and counted.failure_id = ${failureId} and coalesce(counted.stamp = ${STAMP},
      (counted.generation, counted.proposal_id, counted.marked)
        is not distinct from (failures.generation, failures.proposal_id, failures.marked))`);
  return found !== undefined;
}

/** False where it is no longer pending, as after a cancellation. */
export async function settleBatchItem(
  db: Db,
  item: BatchItem,
  state: BatchItemState,
  reason?: string,
): Promise<boolean> {
  const settled = await db.run(sql`
    update batch_items set state = ${state}, reason = ${asText(reason)}, edit = null
    where batch_id = ${item.batchId} and failure_id = ${item.failureId} and state = 'pending'`);
  return settled > 0;
}

export async function isInPendingBatch(db: Db, failureId: string): Promise<boolean> {
  const found = await db.row(
    sql`select batch_id from batch_items where failure_id = ${failureId} and state = 'pending'`,
  );
  return found !== undefined;
}

export async function cancelBatch(db: Db, id: string, by: string): Promise<void> {
  const cancelled = await db.run(
    sql`update batch_items set state = 'cancelled', edit = null where batch_id = ${id} and state = 'pending'`,
  );
  if (cancelled > 0) await db.run(sql`update batches set cancelled_by = ${asText(by)} where id = ${id}`);
}

export interface BatchFilter {
  id?: string;
  incident?: string;
  /** The batch that is on its way to this item. */
  pendingFor?: string;
  /** Whether some of its items have yet to be reached, or are still being worked on. */
  running?: boolean;
}

function batchesWhere({ id, incident, pendingFor, running }: BatchFilter): Sql {
  const isRunning = sql`exists (
    select from batch_items where batch_id = batches.id and (state = 'pending' or (state = 'applied' and outcome is null)))`;
  const conditions = [
    sql`true`,
    id !== undefined && sql`id = ${id}`,
    incident !== undefined && sql`incident_id = ${asText(incident)}`,
    pendingFor && sql`id in (select batch_id from batch_items where failure_id = ${pendingFor} and state = 'pending')`,
    running !== undefined && (running ? isRunning : sql`not ${isRunning}`),
  ];
  return join(conditions.filter(Boolean), ' and ');
}

/** Newest first. */
export function findBatches(
  db: Db,
  filter: BatchFilter,
  limit = 10,
  beforeSeq = Number.MAX_SAFE_INTEGER,
): Promise<(Batch & { seq: number })[]> {
  return db.rows(sql`
    select id, seq, incident_id, created_at, request, cancelled_by from batches
    where ${batchesWhere(filter)} and seq < ${beforeSeq} order by seq desc limit ${limit}`);
}

export async function countBatches(db: Db, filter: BatchFilter): Promise<number> {
  const row = await db.row<{ count: number }>(sql`select count(*) from batches where ${batchesWhere(filter)}`);
  return row?.count ?? 0;
}

export interface BatchTally {
  state: BatchItemState;
  /** In which the decision left the items, or else theirs now. */
  status: Status;
  source: string;
  /** Set while the items wait for a call or its result. */
  lane?: string;
  reason?: string;
  items: number;
  marked: number;
}

export function tallyBatch(db: Db, id: string): Promise<BatchTally[]> {
  return db.rows(sql`
    select state, coalesce(outcome, status) as status, source, reason,
      case when state = 'pending' or (state = 'applied' and outcome is null) then batch_items.lane end as lane,
      count(*) as items, count(*) filter (where batch_items.marked) as marked
    from batch_items join failures on failures.id = failure_id where batch_id = ${id} group by 1, 2, 3, 4, 5`);
}

/** How many items of these incidents a decision is on its way to. */
export function tallyPending(
  db: Db,
  incidentIds: readonly string[],
): Promise<{ incidentId: string; status: Status; items: number }[]> {
  return db.rows(sql`
    select incident_id, status, count(*) as items from batch_items join failures on failures.id = failure_id
    where state = 'pending' and incident_id = any(${incidentIds}) group by 1, 2`);
}
