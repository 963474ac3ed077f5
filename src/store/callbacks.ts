import sql from 'sql-template-tag';
import type { ItemDetails } from '../domain/recovery/item.js';
import { asText, asTime } from './columns.js';
import type { Db } from './database.js';

export interface Callback {
  id: string;
  createdAt: number;
  state: 'pending' | 'delivered' | 'failed';
  tries: number;
  problem?: string;
}

export async function addCallback(db: Db, id: string, failureId: string, body: string, now: number): Promise<void> {
  await db.run(sql`
    insert into callbacks (id, failure_id, body, created_at) values (${id}, ${failureId}, ${body}, ${asTime(now)})`);
}

export type PendingCallback = Callback & { failureId: string; body: string; details: ItemDetails };

export function findPendingCallback(db: Db, id: string): Promise<PendingCallback | undefined> {
  return db.row(sql`
    select callbacks.id, failure_id, created_at, state, tries, body, details
    from callbacks join failures on failures.id = failure_id where callbacks.id = ${id} and state = 'pending'`);
}

export async function countCallbackTry(
  db: Db,
  id: string,
  state: Callback['state'],
  problem?: string,
  nextAt?: number,
): Promise<void> {
  await db.run(sql`
    update callbacks set state = ${state}, tries = tries + 1, problem = ${asText(problem)}, due_at = ${asTime(nextAt)}
    where id = ${id}`);
}

export interface OverdueCallback {
  id: string;
  failureId: string;
  createdAt: number;
  dueAt: number;
}

/** Those whose next try should have begun by then, the longest overdue first. */
export function overdueCallbacks(db: Db, before: number, limit: number): Promise<OverdueCallback[]> {
  const due = sql`coalesce(due_at, created_at)`;
  return db.rows(sql`
    select id, failure_id, created_at, ${due} as due_at from callbacks
    where state = 'pending' and ${due} < ${asTime(before)} order by ${due} limit ${limit}`);
}

export async function setCallbackDue(db: Db, id: string, dueAt: number): Promise<void> {
  await db.run(sql`update callbacks set due_at = ${asTime(dueAt)} where id = ${id}`);
}

export function callbacksOf(db: Db, failureId: string): Promise<Callback[]> {
  return db.rows(sql`
    select id, created_at, state, tries, problem from callbacks where failure_id = ${failureId} order by created_at`);
}
