import sql from 'sql-template-tag';
import type { DecisionRequest } from '../domain/recovery/decision.js';
import { type Coverage, covered } from './batches.js';
import { asTime } from './columns.js';
import type { Db } from './database.js';
import type { FailureFilter } from './listing.js';
import { STAMP } from './stamps.js';

/** The items that a dry run counted. */
export interface Selection {
  id: string;
  createdAt: number;
  /** A hash of the filter and the decision that they were counted for. */
  purpose: string;
  batchId?: string;
}

/** One statement counts and stores, so the counts are of exactly the items stored. */
export function addSelection(
  db: Db,
  { id, createdAt, purpose }: Selection,
  filter: FailureFilter,
  request: DecisionRequest,
): Promise<Coverage[]> {
  return db.rows(sql`
    with counted as (
      select seq, proposal_kind, marked, ${STAMP} as stamp from failures where ${covered(filter, request)}
    ), stored as (
      insert into selections (id, created_at, purpose, seqs, stamps)
      select ${id}, ${asTime(createdAt)}, ${purpose}, coalesce(array_agg(seq), '{}'), coalesce(array_agg(stamp), '{}')
      from counted
    )
    select proposal_kind, count(*) as items, count(*) filter (where marked) as marked from counted group by 1`);
}

/** The oldest of its items whose proposal is a repair. */
export function itemsToRepair(db: Db, id: string, limit: number): Promise<{ id: string }[]> {
  return db.rows(sql`
    select failures.id from selections, unnest(seqs) as counted (seq) join failures using (seq)
    where selections.id = ${id} and proposal_kind = 'patch' order by seq limit ${limit}`);
}

export function lockSelection(db: Db, id: string): Promise<Selection | undefined> {
  return db.row(sql`select id, created_at, purpose, batch_id from selections where id = ${id} for update`);
}

export async function spendSelection(db: Db, id: string, batchId: string): Promise<void> {
  await db.run(sql`update selections set batch_id = ${batchId}, seqs = '{}', stamps = '{}' where id = ${id}`);
}

/** Removes those made before a time, and all but the newest `most`. */
export async function forgetSelections(db: Db, before: number, most: number): Promise<void> {
  await db.run(sql`
    delete from selections where id in (
      select id from selections
      where created_at < ${asTime(before)} or id in (select id from selections order by created_at desc offset ${most})
      for update skip locked)`);
}

/** A page of a selection's items, oldest first. With `inSagas`, few but those that belong to a saga. */
export function selectedItems(
  db: Db,
  id: string,
  { afterSeq, limit, inSagas }: { afterSeq: number; limit: number; inSagas: boolean },
): Promise<{ id: string; seq: number }[]> {
  return db.rows(sql`
    select failures.id, seq from selections, unnest(seqs) as counted (seq) join failures using (seq)
    where selections.id = ${id} and seq > ${afterSeq} and ${inSagas ? sql`course::text like '%"saga":{%'` : sql`true`}
    order by seq limit ${limit}`);
}
