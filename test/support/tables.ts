import sql, { raw } from 'sql-template-tag';
import type { Db } from '../../src/store/database.js';

/** The tables in which any row holds the text, in any letter case. It asks Postgres which tables there are. */
export async function tablesHolding(db: Db, text: string) {
  const tables = await db.rows<{ name: string }>(
    sql`select tablename as name from pg_tables where schemaname = 'public' order by 1`,
  );
  const holding: string[] = [];
  for (const { name } of tables) {
    if (
      await db.row(sql`select from ${raw(name)} as found where strpos(lower(found::text), lower(${text})) > 0 limit 1`)
    )
      holding.push(name);
  }
  return holding;
}
