import sql from 'sql-template-tag';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import { preparedSql } from '../../../store/prepared.js';

/** Whose calls a listener takes. Without `sources`, those of any. */
export interface Reach {
  targets: string[];
  sources?: string[];
}

/** The calls of one source to one target. */
export interface Line {
  target: string;
  source: string;
}

const ANY_SOURCE = '';
/** A listener asks again every five seconds at the latest. */
const PRESENT_MS = 15_000;
const RENEWED_AFTER_MS = 1000;

export async function noteListener(db: Db, { targets, sources = [ANY_SOURCE] }: Reach, now: number): Promise<void> {
  // In one order, since two listeners may share several rows.
  const renewed = await db.run(preparedSql`
    insert into handler_listeners (target, source, seen_at)
    select distinct target, source, ${asTime(now)}::timestamptz
    from unnest(${targets}::text[]) as target, unnest(${sources}::text[]) as source
    where not exists (
      select from handler_listeners as known
      where (known.target, known.source) = (target.target, source.source) and seen_at > ${asTime(now - RENEWED_AFTER_MS)})
    order by target, source
    on conflict (target, source) do update set seen_at = excluded.seen_at`);
  if (renewed === 0) return;
  await db.run(preparedSql`
    delete from handler_absences
    where target = any(${targets}) and (source = any(${sources}) or ${sources.includes(ANY_SOURCE)})`);
}

export async function isListenedTo(db: Db, { target, source }: Line, now: number): Promise<boolean> {
  const row = await db.row(preparedSql`
    select true as found from handler_listeners
    where target = ${target} and source in (${source}, ${ANY_SOURCE}) and seen_at > ${asTime(now - PRESENT_MS)} limit 1`);
  return row !== undefined;
}

/** Whoever has not asked since an offer was made is gone. */
export async function forgetListeners(db: Db, { target, source }: Line, silentSince: number): Promise<void> {
  await db.run(sql`
    delete from handler_listeners
    where target = ${target} and source in (${source}, ${ANY_SOURCE}) and seen_at <= ${asTime(silentSince)}`);
}

/** True the first time since someone last listened. */
export async function noteAbsence(db: Db, { target, source }: Line): Promise<boolean> {
  return (await db.run(sql`insert into handler_absences values (${target}, ${source}) on conflict do nothing`)) > 0;
}
