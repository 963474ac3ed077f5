import sql from 'sql-template-tag';
import type { Status } from '../../../domain/words.js';
import { CANARY_SOURCE } from '../../../domain/words.js';
import type { Db } from '../../../store/database.js';

export interface Canary {
  id: string;
  status: Status;
  receivedAt: number;
}

const LAST_THROUGH = sql`
  (select coalesce(max(seq), 0) from failures where source = ${CANARY_SOURCE} and status = 'recovered')`;

/** The last that came through and those sent since, oldest first. */
export function latestCanaries(db: Db): Promise<Canary[]> {
  return db.rows(sql`
    select id, status, received_at from failures where source = ${CANARY_SOURCE} and seq >= ${LAST_THROUGH} order by seq`);
}

/** Hundreds a day would swamp the lists. */
export async function forgetOldCanaries(db: Db): Promise<void> {
  await db.run(sql`
    delete from failures where source = ${CANARY_SOURCE} and closed_at is not null and seq < ${LAST_THROUGH}`);
}
