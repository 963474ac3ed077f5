import sql, { bulk, raw, type Sql } from 'sql-template-tag';
import type { Item } from '../domain/recovery/item.js';
import type { Db } from './database.js';

export interface Searchable extends Pick<Item, 'id' | 'source' | 'target' | 'payload' | 'error' | 'details'> {
  seq: number;
  message: string;
}

/** A larger payload is not searched. */
const PAYLOAD_BYTES = 32 * 1024;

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
    with taken as (
      delete from search_queue where id = any(array(select id from search_queue order by id limit ${limit}))
      returning seq
    )
    select seq, id, source, target, message, error, details,
      case when octet_length(payload) <= ${PAYLOAD_BYTES} then payload end as payload
    from failures where seq = any(array(select seq from taken)) for key share`);
}

export async function storeWords(db: Db, entries: readonly [seq: number, words: string[]][]): Promise<void> {
  if (entries.length === 0) return;
  await db.run(sql`
    insert into search_index (seq, words) values ${bulk(entries)}
    on conflict (seq) do update set words = excluded.words`);
}
