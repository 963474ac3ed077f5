import sql from 'sql-template-tag';
import type { Item } from '../domain/recovery/item.js';
import type { Db } from './database.js';
import { type FailureFilter, type FailureRow, failuresWhere } from './listing.js';

export type ExportRow = Omit<FailureRow, 'escalated' | 'updatedAt' | 'decided'> &
  Pick<Item, 'payload' | 'patchedPayload' | 'error' | 'lastError' | 'details' | 'progress'> & {
    attempts: number;
    neededPerson: boolean;
    /** More items match after this one. */
    isFollowed: boolean;
  };

/** The payloads of a page end with the item that takes them past this. */
const PAGE_BYTES = 512 * 1024;

/** Oldest first. At most `limit`, and fewer where the payloads are large. */
export function exportRows(db: Db, filter: FailureFilter, limit: number, afterSeq: number): Promise<ExportRow[]> {
  return db.rows(sql`
    with next as (
      select id, seq, coalesce(octet_length(payload), 0) + coalesce(octet_length(patched_payload), 0) as bytes
      from failures where ${failuresWhere(filter)} and seq > ${afterSeq} order by seq limit ${limit + 1}
    ), page as (
      select id, sum(bytes) over by_seq - bytes as bytes_before, lead(seq) over by_seq is not null as is_followed
      from next window by_seq as (order by seq) order by seq limit ${limit}
    )
    select id, seq, turn, source, target, status, category, severity, incident_id, received_at, closed_at, needed_person,
      marked, message, error, last_error, payload, patched_payload, details, course as progress, is_followed,
      (select count(*) from attempts where failure_id = failures.id) as attempts
    from page join failures using (id) where bytes_before < ${PAGE_BYTES} order by seq`);
}
