import sql, { empty } from 'sql-template-tag';
import type { Hold } from '../domain/recovery/progress.js';
import { asTime } from './columns.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

/** `ready` is an item whose hold has been lifted, and which now only waits for room in its lane. */
export type Line = 'start' | 'ready' | 'target';

const IN_LINE = sql`waits_for in ('start', 'ready', 'target')`;

/** The lines that anything stands in. It hops through the index, so that it takes no longer with a large backlog. */
export function occupiedLines(db: Db): Promise<{ lane: string; line: Line }[]> {
  return db.rows(preparedSql`
    with recursive lines (lane, line) as (
      (select lane, waits_for from failures where ${IN_LINE} order by lane, waits_for limit 1)
      union all
      select next.* from lines, lateral (
        select lane, waits_for from failures where ${IN_LINE} and (lane, waits_for) > (lines.lane, lines.line)
        order by lane, waits_for limit 1) as next)
    select lane, line from lines`);
}

/** An item that asks Claude takes nothing of its target. Up to `mostAsking` of those are left out. */
export async function countRunnable(
  db: Db,
  lane: string,
  from: number,
  to: number,
  mostAsking: number,
): Promise<number> {
  const row = await db.row<{ count: number }>(preparedSql`
    select count(*) - least(${mostAsking}, count(*) filter (where not calling and failures.id = (
      select analyst from incidents where incidents.id = incident_id))) as count
    from failures
    where lane = ${lane} and waits_for is null and runnable_at between ${asTime(from)} and ${asTime(to)}`);
  return row?.count ?? 0;
}

/** For each lane of a tenant that has any. Items that share a call count as one. */
export async function countRunnableOfTenants(db: Db, from: number, to: number): Promise<Map<string, number>> {
  const rows = await db.rows<{ lane: string; count: number }>(preparedSql`
    select lane, count(distinct case when calling then coalesce(cohort, id) else id end) as count from failures
    where waits_for is null and runnable_at between ${asTime(from)} and ${asTime(to)} and tenant is not null group by lane`);
  return new Map(rows.map(({ lane, count }) => [lane, count]));
}

/** Counts no further than `most`. */
export async function countInLine(db: Db, lane: string, line: Line, most: number): Promise<number> {
  const row = await db.row<{ count: number }>(preparedSql`
    select count(*) from (
      select from failures where lane = ${lane} and waits_for = ${line} and ${IN_LINE} limit ${most}) as line`);
  return row?.count ?? 0;
}

export function firstInLine(db: Db, lane: string, line: Line): Promise<{ id: string; turn: number } | undefined> {
  return db.row(sql`
    select id, turn from failures where lane = ${lane} and waits_for = ${line} and ${IN_LINE}
    order by runnable_at, seq limit 1`);
}

const ORDERS = {
  first: sql`runnable_at, seq`,
  newest: sql`failing, seq desc`,
  any: sql`failing, random()`,
};

/** Lets items of a line go, the first ones unless told, with the tasks that start or wake their workflows. */
export async function dispatchLine(
  db: Db,
  lane: string,
  line: Line,
  limit: number,
  now: number,
  { joinedBefore, only, order = 'first' }: { joinedBefore?: number; only?: string[]; order?: keyof typeof ORDERS } = {},
): Promise<number> {
  if (limit <= 0) return 0;
  const task =
    line === 'start'
      ? sql`json_build_object('kind', 'recover', 'generation', generation, 'source', source, 'target', target)`
      : sql`json_build_object('kind', 'wake', 'turn', turn)`;
  return db.run(preparedSql`
    with first as materialized (
      select id from failures where lane = ${lane} and waits_for = ${line} and ${IN_LINE}
        ${joinedBefore === undefined ? empty : sql`and runnable_at < ${asTime(joinedBefore)}`}
        ${only === undefined ? empty : sql`and id = any(${only})`}
      order by ${ORDERS[order]} limit ${limit} for no key update skip locked
    ), freed as (
      update failures set waits_for = null, runnable_at = ${asTime(now)}, started_generation = generation
      from first where failures.id = first.id returning failures.id, seq, generation, turn, source, target
    )
    insert into tasks (workflow_id, task, due_at) select id, ${task}, ${asTime(now)} from freed order by seq`);
}

export interface HeldGroup {
  waitsFor: Exclude<Hold['for'], 'target'>;
  waitsOn: string;
  /** The oldest item in the group. */
  first: string;
}

/** What items are waiting for, less the earlier items that are still open. */
export function heldGroups(db: Db): Promise<HeldGroup[]> {
  return db.rows(preparedSql`
    select distinct on (waits_for, waits_on) waits_for, waits_on, id as first from failures as held
    where waits_on is not null
      -- Mostly nothing is held. Until a new ledger has been analysed, only this form asks the index about that.
      and (select waits_on from failures where waits_on is not null order by waits_for, waits_on limit 1) is not null
      and not (waits_for = 'entity' and exists (select from failures where id = held.waits_on and closed_at is null))
    order by waits_for, waits_on, seq`);
}

/** Moves a group, or only one item of it, into its lane's line. */
export function liftHolds(db: Db, { waitsFor, waitsOn }: HeldGroup, only?: string): Promise<number> {
  return db.run(sql`
    update failures set waits_for = 'ready', waits_on = null where id in (
      select id from failures
      where waits_for = ${waitsFor} and waits_on = ${waitsOn} and (${only}::text is null or id = ${only})
      for no key update skip locked)`);
}

export interface Started {
  id: string;
  seq: number;
  /** Set where its workflow should have done something by then. */
  dueAt?: number;
}

export const STARTED = sql`status in ('queued', 'recovering', 'awaiting_approval') and started_generation = generation`;

/** Open items that should have a running workflow: the next few in turn. */
export function startedItems(db: Db, afterSeq: number, limit: number): Promise<Started[]> {
  return db.rows(sql`select id, seq from failures where ${STARTED} and seq > ${afterSeq} order by seq limit ${limit}`);
}

export function overdueItems(db: Db, before: number, limit: number): Promise<Started[]> {
  return db.rows(sql`
    select id, seq, runnable_at as due_at from failures
    where waits_for is null and runnable_at < ${asTime(before)} and ${STARTED} order by random() limit ${limit}`);
}
