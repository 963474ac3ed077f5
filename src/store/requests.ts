import sql, { empty, join } from 'sql-template-tag';
import { type Item, proposalOf } from '../domain/recovery/item.js';
import type { RequestAction, RequestState } from '../domain/requests.js';
import { asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { happeningsAfter } from './stamps.js';

export interface RequestRow {
  id: string;
  failureId: string;
  /** The item's, now. */
  version: number;
  source: string;
  action: RequestAction;
  reason: string;
  state: RequestState;
  marked: boolean;
  askedBy: string;
  askedAt: number;
  answeredBy?: string;
  answeredAt?: number;
  note?: string;
}

export interface RequestFilter {
  id?: string;
  failure?: string;
  state?: readonly RequestState[];
}

export async function addRequest(
  db: Db,
  item: Item,
  { id, action, reason, askedBy, askedAt }: Pick<RequestRow, 'id' | 'action' | 'reason' | 'askedBy' | 'askedAt'>,
): Promise<void> {
  await db.run(sql`
    insert into requests (id, failure_id, action, reason, asked_by, asked_at, item_generation, item_status, item_proposal_id)
    values (${id}, ${item.id}, ${action}, ${asText(reason)}, ${asText(askedBy)}, ${asTime(askedAt)}, ${item.generation},
      ${item.status}, ${proposalOf(item)?.id})`);
}

/** Newest first. */
export function listRequests(db: Db, { id, failure, state }: RequestFilter, limit: number): Promise<RequestRow[]> {
  const conditions = [
    id !== undefined && sql`and id = ${id}`,
    failure !== undefined && sql`and failure_id = ${asText(failure)}`,
    state && sql`and state = any(${state})`,
  ];
  return db.rows(sql`
    select id, failure_id, version, source, action, reason, state, marked, asked_by, asked_at, answered_by, answered_at, note
    from (
      select requests.id, requests.seq, failure_id, source, action, reason, marked, asked_by, asked_at, answered_by,
        answered_at, note, turn as version,
        case
          when answer is not null then answer
          when (item_generation, item_status, item_proposal_id) is distinct from (generation, status, proposal_id)
            or ${happeningsAfter(sql`asked_at`)} > 0 then 'lapsed'
          else 'pending'
        end as state
      from requests join failures on failures.id = failure_id
    ) as found
    where true ${join(
      conditions.map((condition) => condition || empty),
      ' ',
    )}
    order by seq desc limit ${limit}`);
}

export async function storeAnswer(
  db: Db,
  id: string,
  answer: { state: 'approved' | 'rejected'; by: string; at: number; note?: string },
): Promise<void> {
  await db.run(sql`
    update requests set answer = ${answer.state}, answered_by = ${asText(answer.by)}, answered_at = ${asTime(answer.at)},
      note = ${asText(answer.note)}
    where id = ${id}`);
}
