import sql from 'sql-template-tag';
import { asText, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import type { SeenTrouble } from '../rules/troubles.js';

export function seenTroubles(db: Db): Promise<SeenTrouble[]> {
  return db.rows(sql`select key, since, level, told_title from troubles order by since`);
}

export async function saveTrouble(db: Db, { key, since, level, toldTitle }: SeenTrouble): Promise<void> {
  await db.run(sql`
    insert into troubles values (${key}, ${asTime(since)}, ${level}, ${asText(toldTitle)})
    on conflict (key) do update set since = excluded.since, level = excluded.level, told_title = excluded.told_title`);
}

export async function removeTrouble(db: Db, key: string): Promise<void> {
  await db.run(sql`delete from troubles where key = ${key}`);
}
