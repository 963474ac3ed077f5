import sql, { raw, type Sql } from 'sql-template-tag';
import type { FinalStatus } from '../domain/words.js';
import { asTime } from './columns.js';
import type { Db } from './database.js';

/** A dead letter is final, but not resolved. */
const RESOLVED: FinalStatus[] = ['recovered', 'compensated', 'dismissed'];

/**
 * Removes resolved items, with all that hangs on them. One stays while its sender has yet to be told, and while an
 * unresolved item for the same entity could otherwise be delivered over it.
 */
export function removeResolvedItems(db: Db, before: number, limit: number): Promise<number> {
  const isDue = sql`status = any(${RESOLVED}) and updated_at < ${asTime(before)}
    and not exists (select from callbacks where failure_id = aged.id and state = 'pending')
    and not exists (select from failures where entity = aged.entity and status <> all(${RESOLVED}))`;
  return remove(db, 'failures', isDue, limit);
}

/**
 * One stays while its sender has yet to be told, a decision is on its way to it, or its mark keeps an earlier
 * item of its entity from being delivered over it.
 */
export function removeDeadLetters(db: Db, before: number, limit: number): Promise<number> {
  const isDue = sql`status = 'dead_lettered' and updated_at < ${asTime(before)}
    and not exists (select from callbacks where failure_id = aged.id and state = 'pending')
    and not exists (select from batch_items where failure_id = aged.id and state = 'pending')
    and not (marked and exists (
      select from failures where entity = aged.entity and (occurred_at, seq) < (aged.occurred_at, aged.seq)
        and status <> all(${RESOLVED})))`;
  return remove(db, 'failures', isDue, limit);
}

export function removeEmptyIncidents(db: Db, before: number, limit: number): Promise<number> {
  const isDue = sql`ended_at < ${asTime(before)} and not exists (select from failures where incident_id = aged.id)`;
  return remove(db, 'incidents', isDue, limit);
}

export function removeEmptyBatches(db: Db, before: number, limit: number): Promise<number> {
  const isDue = sql`created_at < ${asTime(before)} and not exists (select from batch_items where batch_id = aged.id)`;
  return remove(db, 'batches', isDue, limit);
}

/** Those of an incident that is still kept stay, since it shows their cost. */
export function removeModelCalls(db: Db, before: number, limit: number): Promise<number> {
  const isDue = sql`at < ${asTime(before)} and not exists (select from incidents where id = aged.incident_id)`;
  return remove(db, 'model_calls', isDue, limit);
}

/** `isDue` knows the row as `aged`. Rows that are in use are left for the next round. */
function remove(db: Db, table: string, isDue: Sql, limit: number): Promise<number> {
  return db.run(sql`
    delete from ${raw(table)} where id = any(array(
      select id from ${raw(table)} as aged where ${isDue} limit ${limit} for update skip locked))`);
}
