import sql from 'sql-template-tag';
import { asText, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import type { SeenHealthIssue } from '../rules/health.js';

export function seenHealthIssues(db: Db): Promise<SeenHealthIssue[]> {
  return db.rows(sql`select key, since, level, told_title from troubles order by since`);
}

export async function saveHealthIssue(db: Db, { key, since, level, toldTitle }: SeenHealthIssue): Promise<void> {
  await db.run(sql`
    insert into troubles values (${key}, ${asTime(since)}, ${level}, ${asText(toldTitle)})
    on conflict (key) do update set since = excluded.since, level = excluded.level, told_title = excluded.told_title`);
}

export async function removeHealthIssue(db: Db, key: string): Promise<void> {
  await db.run(sql`delete from troubles where key = ${key}`);
}
