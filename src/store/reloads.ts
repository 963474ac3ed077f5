import sql, { raw } from 'sql-template-tag';
import { asJson, asText } from './columns.js';
import type { Db } from './database.js';

/** A running `up`, `serve` or `worker`. */
export interface ProcessRow {
  id: string;
  name: string;
  fileDigest: string;
  checked: number;
  loaded: number;
  /** Why it cannot load its file. */
  problem?: string;
  notes: string[];
}

/** The times are Postgres's, so that clocks need not agree. */
const IS_RECENT = raw("> now() - interval '10 seconds'");

export async function reportProcess(db: Db, row: ProcessRow): Promise<void> {
  await db.run(sql`
    insert into processes (id, name, seen_at, file_digest, checked, loaded, problem, notes)
    values (${row.id}, ${asText(row.name)}, now(), ${row.fileDigest}, ${row.checked}, ${row.loaded},
      ${asText(row.problem)}, ${asJson(row.notes)})
    on conflict (id) do update set (seen_at, file_digest, checked, loaded, problem, notes)
      = (now(), excluded.file_digest, excluded.checked, excluded.loaded, excluded.problem, excluded.notes)`);
}

export async function removeProcess(db: Db, id: string): Promise<void> {
  await db.run(sql`delete from processes where id = ${id} or seen_at < now() - interval '1 day'`);
}

export function liveProcesses(db: Db): Promise<ProcessRow[]> {
  return db.rows(sql`
    select id, name, file_digest, checked, loaded, problem, notes from processes where seen_at ${IS_RECENT} order by name`);
}

export async function addReload(db: Db, by: string): Promise<number> {
  const row = await db.row<{ id: number }>(sql`insert into reloads (asked_by) values (${asText(by)}) returning id`);
  return (row as { id: number }).id;
}

export async function agreeReload(db: Db, id: number): Promise<void> {
  await db.run(sql`update reloads set is_agreed = true where id = ${id}`);
}

/** The latest that was asked for and the latest that was agreed, of those at least so old. 0 stands for none. */
export async function latestReloads(db: Db, ageMs = 0): Promise<{ asked: number; agreed: number }> {
  const isOld = sql`at <= now() - ${ageMs} * interval '1 millisecond'`;
  const row = await db.row<{ asked?: number; agreed?: number }>(sql`
    select (select max(id) from reloads where ${isOld}) as asked,
      (select max(id) from reloads where is_agreed and ${isOld}) as agreed`);
  return { asked: row?.asked ?? 0, agreed: row?.agreed ?? 0 };
}
