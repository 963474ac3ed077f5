import sql from 'sql-template-tag';
import { asTime } from './columns.js';
import type { Db } from './database.js';

/** A target as some config has had it. The address is absent where only an older release has seen it. */
export interface KnownTarget {
  name: string;
  gate: string;
  address?: string;
  adoptedAt: number;
}

/** The latest first. */
export function knownTargets(db: Db): Promise<KnownTarget[]> {
  return db.rows(sql`select name, gate, address, adopted_at from known_targets order by adopted_at desc, name, gate`);
}

/** Waits for any other process that is adopting its config. Returns Postgres's time, so that clocks need not agree. */
export async function lockKnownTargets(db: Db): Promise<number> {
  const row = await db.row<{ at: number }>(sql`
    select pg_advisory_xact_lock(hashtext('reprise'), hashtext('known_targets'))::text as locked, clock_timestamp() as at`);
  return (row as { at: number }).at;
}

export async function saveKnownTargets(db: Db, targets: readonly KnownTarget[]): Promise<void> {
  const column = (read: (target: KnownTarget) => unknown): unknown[] => targets.map((target) => read(target) ?? null);
  await db.run(sql`
    insert into known_targets select * from unnest(
      ${column(({ name }) => name)}::text[], ${column(({ gate }) => gate)}::text[],
      ${column(({ address }) => address)}::text[], ${column(({ adoptedAt }) => asTime(adoptedAt))}::timestamptz[])
    on conflict (name, gate) do update set address = excluded.address, adopted_at = excluded.adopted_at`);
}

/** Whether a process that started after that time, and within the last so many milliseconds, has this target. */
export async function isInNewerConfig(db: Db, name: string, after: number, withinMs: number): Promise<boolean> {
  const found = await db.row(sql`
    select name from known_targets
    where name = ${name} and adopted_at > ${asTime(after)} and adopted_at > now() - ${withinMs} * interval '1 millisecond'`);
  return found !== undefined;
}
