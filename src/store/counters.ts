import sql, { join, type Sql } from 'sql-template-tag';
import type { Analysis } from '../domain/recovery/advice.js';
import type { CountedChange, Counter, CounterName } from '../domain/stats/counters.js';
import type { Grain, Period } from '../domain/stats/period.js';
import type { Status } from '../domain/words.js';
import { asTime } from './columns.js';
import type { Db } from './database.js';

export interface DatedCounter extends Counter {
  grain: Grain['name'] | 'all';
  at: number;
}

export async function hasChanges(db: Db): Promise<boolean> {
  return (await db.row(sql`select id from figure_facts order by id limit 1`)) !== undefined;
}

/** Removes the oldest changes. Until its transaction ends, nobody else can take any or write to the counters. */
export async function takeChanges(db: Db, limit: number): Promise<{ at: number; change: CountedChange }[]> {
  await db.run(sql`select pg_advisory_xact_lock(hashtext('reprise'), hashtext('figures'))`);
  const taken = await db.rows<{ at: number; fact: string }>(sql`
    with taken as (
      delete from figure_facts where id = any(array(select id from figure_facts order by id limit ${limit})) returning *
    ) select at, fact::text from taken order by id`);
  // Not the ledger's own reader, which would keep Postgres's 4.000 as digits and not as a number.
  return taken.map(({ at, fact }) => ({ at, change: JSON.parse(fact) }));
}

/** No two of them may be for the same row. */
export async function addCounters(db: Db, counters: readonly DatedCounter[]): Promise<void> {
  const column = (key: keyof DatedCounter): unknown[] => counters.map((counter) => counter[key]);
  await db.run(sql`
    insert into figures as held (grain, at, name, subject, label, value)
    select * from unnest(${column('grain')}::text[], ${counters.map(({ at }) => asTime(at))}::timestamptz[],
      ${column('name')}::text[], ${column('subject')}::text[], ${column('label')}::text[], ${column('value')}::float8[])
    on conflict (grain, at, name, subject, label) do update set value = held.value + excluded.value`);
}

export function allTimeCounters(db: Db, name?: CounterName): Promise<Counter[]> {
  return db.rows(sql`
    select name, subject, label, value from figures
    where grain = 'all' and at = 'epoch' and ${name ? sql`name = ${name}` : sql`true`} order by 1, 2, 3`);
}

export function countersIn(db: Db, periods: readonly Period[]): Promise<Counter[]> {
  return db.rows(sql`
    select name, subject, label, sum(value) as value from figures
    where ${join(periods.map(within), ' or ')} group by 1, 2, 3`);
}

function within({ grain, since, until }: Period): Sql {
  return sql`(grain = ${grain.name} and at >= ${asTime(since)} and at < ${asTime(until)})`;
}

export function trendCounters(db: Db, period: Period): Promise<(Counter & { at: number })[]> {
  return db.rows(sql`
    select at, subject as name, '' as subject, label, value from figures where name = 'trend' and ${within(period)}`);
}

export function deleteCounters(db: Db, grain: Grain, before: number): Promise<number> {
  return db.run(sql`delete from figures where grain = ${grain.name} and at < ${asTime(before)}`);
}

export function analysesOf(db: Db, incidentIds: readonly string[]): Promise<{ id: string; analysis: Analysis }[]> {
  return db.rows(sql`select id, analysis from incidents where id = any(${incidentIds}) and analysis is not null`);
}

export function countByStatus(db: Db): Promise<{ status: Status; items: number }[]> {
  return db.rows(sql`select status, sum(items) as items from tallies where scope = '*' group by status`);
}

/** Items that await approval and dead letters, for the sources that have the most. */
export function countNeedingPerson(db: Db, limit: number): Promise<{ source: string; items: number }[]> {
  return db.rows(sql`
    select source, sum(items) as items from tallies where scope = '*' and status in ('awaiting_approval', 'dead_lettered')
    group by source having sum(items) > 0 order by items desc limit ${limit}`);
}

export interface Waits {
  /** When the item that has gone longest without a change last had one. */
  since: Partial<Record<Status, number>>;
  /** Incidents with an item that awaits approval. */
  incidents: number;
}

export async function readWaits(db: Db): Promise<Waits> {
  const oldest = (status: Status) => sql`(select min(updated_at) from failures where status = ${status})`;
  const { incidents, queued, awaiting, dead } = (await db.row<Record<string, number>>(sql`
    select ${oldest('queued')} as queued, ${oldest('awaiting_approval')} as awaiting, ${oldest('dead_lettered')} as dead,
      (select count(*) from incidents, lateral (
        select from failures where incident_id = incidents.id and status = 'awaiting_approval' limit 1
      ) as waiting where ended_at is null) as incidents`)) as Record<string, number>;
  return { since: { queued, awaiting_approval: awaiting, dead_lettered: dead }, incidents: incidents ?? 0 };
}
