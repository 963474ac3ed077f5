import sql from 'sql-template-tag';
import type { Item } from '../domain/recovery/item.js';
import { asTime } from './columns.js';
import type { Db } from './database.js';
import { STARTED } from './lanes.js';

export interface Stall {
  at: number;
  turn: number;
  /** Zero once the item has been put before a person. */
  restarts: number;
  cause: string;
}

export function findStall(db: Db, id: string): Promise<Stall | undefined> {
  return db.row(sql`select at, turn, restarts, cause from stalls where failure_id = ${id}`);
}

export async function saveStall(db: Db, id: string, { at, turn, restarts, cause }: Stall): Promise<void> {
  await db.run(sql`
    insert into stalls values (${id}, ${asTime(at)}, ${turn}, ${restarts}, ${cause})
    on conflict (failure_id) do update
    set (at, turn, restarts, cause) = (excluded.at, excluded.turn, excluded.restarts, excluded.cause)`);
}

export function recentStalls(
  db: Db,
  since: number,
): Promise<{ isHandedOver: boolean; items: number; latest: string; cause: string }[]> {
  return db.rows(sql`
    select distinct on (restarts = 0) restarts = 0 as is_handed_over, count(*) over (partition by restarts = 0) as items,
      failure_id as latest, cause
    from stalls where at > ${asTime(since)} order by restarts = 0, at desc`);
}

/** An open item that has been handed to Temporal, and has not changed for a while. */
export type IdleItem = Pick<Item, 'id' | 'turn' | 'generation' | 'progress'> & {
  seq: number;
  lane: string;
  updatedAt: number;
  /** Set where its workflow, and not the dispatcher or a person, is to act next. */
  runnableAt?: number;
};

const IDLE_ITEMS = sql`
  select id, seq, turn, generation, course as progress, lane, updated_at, case when waits_for is null then runnable_at end as runnable_at
  from failures where ${STARTED}`;

/** Some of those whose workflow had work to do before then. */
export function lateItems(db: Db, before: number, limit: number): Promise<IdleItem[]> {
  return db.rows(
    sql`${IDLE_ITEMS} and waits_for is null and runnable_at < ${asTime(before)} order by random() limit ${limit}`,
  );
}

/** The next few of those that are held or wait for a decision. */
export function waitingItems(db: Db, before: number, afterSeq: number, limit: number): Promise<IdleItem[]> {
  return db.rows(sql`
    ${IDLE_ITEMS} and (waits_for is not null or runnable_at is null) and updated_at < ${asTime(before)}
    and seq > ${afterSeq} order by seq limit ${limit}`);
}

/** The items that wait for another item, which waits in its turn. */
export function chainedItems(db: Db): Promise<{ id: string; turn: number; waitsOn: string; updatedAt: number }[]> {
  return db.rows(sql`
    select id, turn, waits_on, updated_at from failures as held
    where waits_for = 'entity' and waits_on is not null
      and exists (select from failures where id = held.waits_on and waits_for = 'entity')`);
}

/** Held items whose cause for waiting is gone. The dispatcher lifts such a hold within moments. */
export function needlesslyHeld(db: Db, now: number, limit: number): Promise<{ id: string; turn: number }[]> {
  return db.rows(sql`
    select id, turn from failures as held
    where waits_on is not null and case waits_for
      when 'entity' then not exists (select from failures where id = held.waits_on and closed_at is null)
      when 'analysis' then not exists (select from incidents where id = held.waits_on and analyst_until > ${asTime(now)})
      when 'trial' then not exists (
        select from repairs where id = held.waits_on and state = 'untried' and trial_until > ${asTime(now)})
    end
    order by waits_for, waits_on, seq limit ${limit}`);
}
