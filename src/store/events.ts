import sql, { bulk } from 'sql-template-tag';
import { asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

/** One line of an item's timeline. */
export interface ItemEvent {
  at: number;
  kind: string;
  text: string;
  /** The version of the policy in force. */
  policy: string;
}

export async function addEvents(db: Db, failureId: string, events: readonly ItemEvent[]): Promise<void> {
  if (events.length === 0) return;
  const rows = events.map(({ at, kind, text, policy }) => [failureId, asTime(at), kind, asText(text), policy]);
  await db.write(preparedSql`insert into events (failure_id, at, kind, text, policy) values ${bulk(rows)}`);
}

/** The latest `limit`, oldest first. */
export async function eventsOf(db: Db, failureId: string, limit: number): Promise<ItemEvent[]> {
  const events = await db.rows<ItemEvent>(sql`
    select at, kind, text, policy from events where failure_id = ${failureId} order by id desc limit ${limit}`);
  return events.reverse();
}
