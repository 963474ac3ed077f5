import sql from 'sql-template-tag';
import type { Item } from '../domain/recovery/item.js';
import type { Status } from '../domain/words.js';
import { asJson, asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { MESSAGE_LENGTH } from './items.js';
import { preparedSql } from './prepared.js';

export interface Arrival {
  item: Item;
  lane: string;
  keyHash: string;
  payloadHash: string;
  keyExpiresAt?: number;
}

/** The item that holds a key: the new one, or whichever came first. */
export interface KeyHolder {
  keyHash: string;
  id: string;
  payloadHash: string;
  status: Status;
}

/**
 * Claims each key and stores the items that got theirs, in one statement, so that racing duplicates make one item.
 * Keys must differ from each other. They are claimed in order, so two batches cannot deadlock.
 */
export function storeArrivals(db: Db, arrivals: readonly Arrival[], now: number): Promise<KeyHolder[]> {
  const column = (read: (arrival: Arrival) => unknown): unknown[] => arrivals.map((arrival) => read(arrival) ?? null);
  // In a list of texts the driver escapes each quote, which for a large batch takes seconds and more than the heap.
  const bytes = (read: (item: Item) => string | null | undefined): unknown[] =>
    column(({ item }) => {
      const text = read(item);
      return typeof text === 'string' ? Buffer.from(text) : null;
    });
  const lapsed = sql`held.expires_at <= ${asTime(now)}`;
  return db.rows(preparedSql`
    with given as (
      select * from unnest(
        ${column((each) => each.keyHash)}::text[], ${column((each) => each.payloadHash)}::text[],
        ${column((each) => asTime(each.keyExpiresAt))}::timestamptz[], ${column((each) => each.lane)}::text[],
        ${column(({ item }) => item.id)}::text[], ${column(({ item }) => item.source)}::text[],
        ${column(({ item }) => item.target)}::text[], ${bytes((item) => item.payload)}::bytea[],
        ${bytes((item) => asJson(item.error))}::bytea[], ${column(({ item }) => item.entity)}::text[],
        ${column(({ item }) => asTime(item.occurredAt))}::timestamptz[],
        ${bytes((item) => asJson(item.details))}::bytea[], ${bytes((item) => asJson(item.progress))}::bytea[],
        ${column(({ item }) => asText(item.error.message, MESSAGE_LENGTH))}::text[],
        ${column(({ item }) => item.details.tenant)}::text[]
      ) with ordinality as given (
        key_hash, payload_hash, expires_at, lane, id, source, target, payload, error, entity, occurred_at, details,
        course, message, tenant, position
      )
    ), claimed as (
      insert into intake_keys as held (key_hash, failure_id, payload_hash, expires_at)
      select key_hash, id, payload_hash, expires_at from given order by key_hash
      on conflict (key_hash) do update set
        failure_id = case when ${lapsed} then excluded.failure_id else held.failure_id end,
        expires_at = case when ${lapsed} then excluded.expires_at else held.expires_at end
      returning key_hash, failure_id, payload_hash
    ), stored as (
      insert into failures (
        id, source, target, status, received_at, updated_at, payload, error, entity, occurred_at, details, course,
        message, tenant, lane, waits_for, runnable_at
      )
      select
        id, source, target, 'queued', now, now, convert_from(payload, 'UTF8'), convert_from(error, 'UTF8')::json,
        entity, occurred_at, convert_from(details, 'UTF8')::json, convert_from(course, 'UTF8')::json,
        message, tenant, lane, 'start', now
      from given join claimed on failure_id = id, (select ${asTime(now)}::timestamptz as now) as clock
      order by position
    )
    select key_hash, failure_id as id, payload_hash,
      coalesce((select status from failures where id = failure_id), 'queued') as status
    from claimed`);
}

/** Which of these keys name an item now. */
export async function heldKeys(db: Db, keyHashes: readonly string[], now: number): Promise<Set<string>> {
  if (keyHashes.length === 0) return new Set();
  const rows = await db.rows<{ keyHash: string }>(sql`
    select key_hash from intake_keys
    where key_hash = any(${keyHashes}) and (expires_at is null or expires_at > ${asTime(now)})`);
  return new Set(rows.map(({ keyHash }) => keyHash));
}

export function findRouting(db: Db, id: string): Promise<Pick<Item, 'source' | 'target' | 'details'> | undefined> {
  return db.row(sql`select source, target, details from failures where id = ${id}`);
}

export async function findPayload(db: Db, id: string): Promise<string | null | undefined> {
  return (await db.row<{ payload: string | null }>(sql`select payload from failures where id = ${id}`))?.payload;
}

/** Open items that do not wait for a decision. One that awaits approval with no proposal is parked on a credential. */
export function countBacklogs(db: Db): Promise<{ source: string; items: number }[]> {
  return db.rows(sql`
    select source, sum(items)::integer as items from tallies
    where scope = '*' and status in ('queued', 'recovering', 'awaiting_approval') and proposal_kind is null
    group by source having sum(items) > 0`);
}

export function forgetLapsedKeys(db: Db, now: number): Promise<number> {
  return db.run(sql`
    delete from intake_keys where key_hash in (
      select key_hash from intake_keys where expires_at < ${asTime(now)} limit 10000 for update skip locked)`);
}
