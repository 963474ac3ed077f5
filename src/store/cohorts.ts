import sql from 'sql-template-tag';
import type { Waiting } from '../domain/pace/cohorts.js';
import { asTime } from './columns.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

const FOR_TARGET = sql`waits_for = 'target' and waits_for in ('start', 'ready', 'target')`;

/** The head of the line for a lane's target. */
export function headOfLine(db: Db, lane: string, limit: number): Promise<Waiting[]> {
  return db.rows(preparedSql`
    select id, cohort, runnable_at as since from failures where lane = ${lane} and ${FOR_TARGET}
    order by runnable_at, seq limit ${limit}`);
}

/** The lane's items that are at work and have no call under way. One with a cohort is about to make its call. */
export function awakeItems(db: Db, lane: string, from: number, to: number): Promise<{ cohort?: string }[]> {
  return db.rows(preparedSql`
    select cohort from failures
    where lane = ${lane} and waits_for is null and runnable_at between ${asTime(from)} and ${asTime(to)} and not calling`);
}

/** Locks the first of a cohort that wait in line. Those that another transaction has are passed over. */
export async function lockCohort(db: Db, lane: string, cohort: string, limit: number): Promise<string[]> {
  const rows = await db.rows<{ id: string }>(preparedSql`
    select id from failures where lane = ${lane} and ${FOR_TARGET} and cohort = ${cohort}
    order by runnable_at, seq limit ${limit} for no key update skip locked`);
  return rows.map(({ id }) => id);
}

/** Locks those of the items that no other transaction has, and names the ones that another has. */
export async function lockOrFindBusy(db: Db, ids: string[]): Promise<string[]> {
  const rows = await db.rows<{ id: string }>(sql`
    with locked as materialized (select id from failures where id = any(${ids}) for no key update skip locked)
    select id from failures where id = any(${ids}) and id not in (select id from locked)`);
  return rows.map(({ id }) => id);
}

/** Replaces any wake-up that an item's workflow has coming. */
export async function setWake(db: Db, id: string, turn: number, dueAt: number): Promise<void> {
  await db.write(preparedSql`
    with replaced as (delete from tasks where workflow_id = ${id} and tries = 0 and task->>'kind' = 'wake'
      and (task->>'turn')::bigint <= ${turn})
    insert into tasks (workflow_id, task, due_at)
    values (${id}, ${JSON.stringify({ kind: 'wake', turn })}, ${asTime(dueAt)})`);
}
