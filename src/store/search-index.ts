import sql, { bulk, raw, type Sql } from 'sql-template-tag';
import type { Item } from '../domain/recovery/item.js';
import type { Db } from './database.js';

export interface Searchable
  extends Pick<Item, 'id' | 'source' | 'target' | 'payload' | 'patchedPayload' | 'error' | 'lastError' | 'details'> {
  seq: number;
  message: string;
  progress: Pick<Item['progress'], 'saga'>;
}

/** A round ends with the item that takes its payloads past this. */
const ROUND_BYTES = 512 * 1024;

const PAYLOAD_BYTES = sql`coalesce(octet_length(payload), 0) + coalesce(octet_length(patched_payload), 0)`;

/** As in the index `search_index_by_block`. */
const BLOCK_ITEMS = raw('4096');

/** The blocks as a table, from the one that holds `seq` back to the oldest. */
export function blocksFrom(seq: number): Sql {
  return sql`
    generate_series(
      (select least(max(seq), ${seq}) / ${BLOCK_ITEMS} from search_index),
      (select min(seq) / ${BLOCK_ITEMS} from search_index), -1
    ) with ordinality as blocks (block, place)`;
}

/** The `seq` of each item that holds all the words, in one row of `blocksFrom`. */
export function matchesInBlock(words: string[]): Sql {
  return sql`array(
    select seq from search_index where words_in_block(words, seq / ${BLOCK_ITEMS}) @> words_in_block(${words}, block))`;
}

/** Takes items off the queue, so it belongs in one transaction with `storeWords`. None can be deleted meanwhile. */
export function takeUnindexed(db: Db, limit: number): Promise<Searchable[]> {
  return db.rows(sql`
    with next as (
      select queued.id, sum(${PAYLOAD_BYTES}) over (order by queued.id) - (${PAYLOAD_BYTES}) as bytes_before
      from (select id, seq from search_queue order by id limit ${limit}) as queued
      left join lateral (select payload, patched_payload from failures where seq = queued.seq limit 1) as item on true
    ), taken as (
      delete from search_queue where id = any(array(select id from next where bytes_before < ${ROUND_BYTES})) returning seq
    )
    select seq, id, source, target, message, error, last_error, details, payload, patched_payload, course as progress
    from failures where seq = any(array(select seq from taken)) for key share`);
}

/** The payloads of those items that are small enough to be quoted on every row of a list. */
export function smallPayloads(
  db: Db,
  ids: readonly string[],
): Promise<Pick<Item, 'id' | 'payload' | 'patchedPayload' | 'details'>[]> {
  return db.rows(sql`
    select id, payload, patched_payload, details from failures where id = any(${ids}) and ${PAYLOAD_BYTES} <= 32768`);
}

export async function storeWords(db: Db, entries: readonly [seq: number, words: string[]][]): Promise<void> {
  if (entries.length === 0) return;
  await db.run(sql`
    insert into search_index (seq, words) values ${bulk(entries)}
    on conflict (seq) do update set words = excluded.words`);
}
