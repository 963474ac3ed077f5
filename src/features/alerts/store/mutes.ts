import sql from 'sql-template-tag';
import { asText, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';

export interface Mute {
  /** Absent where everything is muted. */
  source?: string;
  at: number;
  until?: number;
  by: string;
  note?: string;
}

export async function saveMute(db: Db, { source = '', at, until, by, note }: Mute): Promise<void> {
  await db.run(sql`
    insert into mutes (source, at, until, actor, note)
    values (${asText(source)}, ${asTime(at)}, ${asTime(until)}, ${asText(by)}, ${asText(note)})
    on conflict (source) do update set at = excluded.at, until = excluded.until, actor = excluded.actor, note = excluded.note`);
}

/** False where none was in force. */
export async function removeMute(db: Db, source: string | undefined, now: number): Promise<boolean> {
  const removed = await db.row<Pick<Mute, 'until'>>(sql`
    delete from mutes where source = ${asText(source ?? '')} returning until`);
  return removed !== undefined && (removed.until ?? Infinity) > now;
}

export function mutesInForce(db: Db, now: number): Promise<Mute[]> {
  return db.rows(sql`
    select nullif(source, '') as source, at, until, actor as by, note from mutes
    where until is null or until > ${asTime(now)} order by mutes.source`);
}
