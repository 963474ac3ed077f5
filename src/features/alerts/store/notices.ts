import sql, { raw, type Sql } from 'sql-template-tag';
import type { ProposalKind } from '../../../domain/words.js';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import { IS_PENDING } from '../../../store/listing.js';
import { happeningsAfter } from '../../../store/stamps.js';
import type { Need } from '../rules/need.js';
import type { Shown } from './messages.js';

export interface Unnoticed {
  id: string;
  updatedAt: number;
  noticeKey?: string;
}

/** Locks the items that need a person and have changed since they were last looked at. It never waits for one. */
export function lockUnnoticed(db: Db, limit: number): Promise<Unnoticed[]> {
  return db.rows(sql`
    select id, updated_at, notice_key from failures
    where (status = 'awaiting_approval' or escalated) and noticed_turn is distinct from turn
    order by seq limit ${limit} for no key update skip locked`);
}

export async function noteNeeds(db: Db, needs: readonly (Need & { id: string })[]): Promise<void> {
  const column = (name: 'id' | 'key' | 'ask'): string[] => needs.map((need) => need[name]);
  await db.run(sql`
    update failures set noticed_turn = turn, notice = nextval('notices'), notice_key = need.key, notice_ask = need.ask,
      needed_at = updated_at
    from unnest(${column('id')}::text[], ${column('key')}::text[], ${column('ask')}::text[]) as need (id, key, ask)
    where failures.id = need.id`);
}

export async function noteUnchanged(db: Db, ids: readonly string[]): Promise<void> {
  await db.run(sql`update failures set noticed_turn = turn where id = any(${ids})`);
}

export async function noteSilent(db: Db, ids: readonly string[]): Promise<void> {
  await db.run(sql`update failures set noticed_turn = turn, notice = null, notice_key = null where id = any(${ids})`);
}

/** It has needed a person, and is not yet through. The index `failures_noticed` holds these. */
export const UNSETTLED = raw('notice is not null and (closed_at is null or escalated)');

/** It needs a person now, and no decision is on its way to it. */
export const UNDECIDED = sql`
  ${UNSETTLED} and noticed_turn = turn
  and not exists (select from batch_items where failure_id = failures.id and state = 'pending')`;

export interface AskTally {
  ask: string;
  escalated: boolean;
  proposalKind?: ProposalKind;
  items: number;
  marked: number;
  /** The latest notice, and its item. */
  notice: number;
  failureId: string;
}

export function tallyAsks(db: Db, incidentId: string): Promise<AskTally[]> {
  return db.rows(sql`
    select notice_ask as ask, escalated, proposal_kind, count(*) as items, count(*) filter (where marked) as marked,
      max(notice) as notice, (array_agg(id order by notice desc))[1] as failure_id
    from failures where incident_id = ${incidentId} and ${UNDECIDED} group by 1, 2, 3 order by items desc, notice desc`);
}

/** Counts no further than `most`. */
export async function countNeedsSince(db: Db, incidentId: string, since: number, most: number): Promise<number> {
  const row = await db.row<{ count: number }>(sql`
    select count(*) from (
      select from failures where incident_id = ${incidentId} and ${UNSETTLED} and needed_at > ${asTime(since)}
      limit ${most}) as recent`);
  return row?.count ?? 0;
}

/** How far apart the first and the latest of the items that have needed a person since then were received. */
export async function arrivalSpanMs(db: Db, incidentId: string, since: number): Promise<number> {
  const needs = sql`
    select received_at from failures where incident_id = ${incidentId} and ${UNSETTLED} and needed_at > ${asTime(since)}`;
  const row = await db.row<{ first?: number; latest?: number }>(sql`
    select (${needs} order by needed_at limit 1) as first, (${needs} order by needed_at desc limit 1) as latest`);
  return (row?.latest ?? 0) - (row?.first ?? 0);
}

/** The items that a message counted, where nothing has happened to them since. */
export function toldOf({ asks, upTo }: Shown, at: number): Sql {
  return sql`
    notice <= ${upTo} and noticed_turn = turn and notice_ask = any(${asks}) and ${happeningsAfter(sql`${asTime(at)}`)} = 0`;
}

export async function isAsTold(db: Db, shown: Shown, at: number): Promise<boolean> {
  const found = await db.row(
    sql`select id from failures where id = ${shown.failureId} and ${toldOf(shown, at)} and not ${IS_PENDING}`,
  );
  return found !== undefined;
}
