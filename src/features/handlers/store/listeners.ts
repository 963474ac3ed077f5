import sql from 'sql-template-tag';
import { TENANT_MARK, withTenant } from '../../../domain/tenant.js';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import { preparedSql } from '../../../store/prepared.js';

/** Whose calls a listener takes. Without `sources` or `tenants`, those of any. */
export interface Reach {
  targets: string[];
  sources?: string[];
  tenants?: readonly string[];
}

/** The calls of one source and tenant to one target. */
export interface Line {
  target: string;
  source: string;
  tenant?: string;
}

const ANY_SOURCE = '';
/** A listener asks again every five seconds at the latest. */
const PRESENT_MS = 15_000;
const RENEWED_AFTER_MS = 1000;

/** In these two tables a `source` is joined with a tenant where the row is for that tenant alone. */
export async function noteListener(db: Db, reach: Reach, now: number): Promise<void> {
  const { targets, sources = [ANY_SOURCE], tenants } = reach;
  const scopes = sources.flatMap((source) => tenants?.map((tenant) => withTenant(source, tenant)) ?? source);
  // In one order, since two listeners may share several rows.
  const renewed = await db.run(preparedSql`
    insert into handler_listeners (target, source, seen_at)
    select distinct target, source, ${asTime(now)}::timestamptz
    from unnest(${targets}::text[]) as target, unnest(${scopes}::text[]) as source
    where not exists (
      select from handler_listeners as known
      where (known.target, known.source) = (target.target, source.source) and seen_at > ${asTime(now - RENEWED_AFTER_MS)})
    order by target, source
    on conflict (target, source) do update set seen_at = excluded.seen_at`);
  if (renewed === 0) return;
  await db.run(preparedSql`
    delete from handler_absences
    where target = any(${targets})
      and (split_part(source, ${TENANT_MARK}, 1) = any(${sources}) or ${sources.includes(ANY_SOURCE)})
      and (${tenants}::text[] is null or split_part(source, ${TENANT_MARK}, 2) = any(${tenants}))`);
}

function scopesCovering({ source, tenant }: Line): string[] {
  return [source, ANY_SOURCE].flatMap((each) => [each, withTenant(each, tenant)]);
}

export async function isListenedTo(db: Db, line: Line, now: number): Promise<boolean> {
  const row = await db.row(preparedSql`
    select true as found from handler_listeners
    where target = ${line.target} and source = any(${scopesCovering(line)}) and seen_at > ${asTime(now - PRESENT_MS)} limit 1`);
  return row !== undefined;
}

/** Whoever has not asked since an offer was made is gone. */
export async function forgetListeners(db: Db, line: Line, silentSince: number): Promise<void> {
  await db.run(sql`
    delete from handler_listeners
    where target = ${line.target} and source = any(${scopesCovering(line)}) and seen_at <= ${asTime(silentSince)}`);
}

/** True the first time since someone last listened. */
export async function noteAbsence(db: Db, { target, source, tenant }: Line): Promise<boolean> {
  const scope = withTenant(source, tenant);
  return (await db.run(sql`insert into handler_absences values (${target}, ${scope}) on conflict do nothing`)) > 0;
}
