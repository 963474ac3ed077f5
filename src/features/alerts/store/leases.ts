import sql from 'sql-template-tag';
import type { Db } from '../../../store/database.js';

/** Takes or renews a lease, unless another holds it. The times are Postgres's, so that clocks need not agree. */
export async function holdLease(db: Db, name: string, holder: string, forMs: number): Promise<boolean> {
  const held = await db.run(sql`
    insert into leases values (${name}, ${holder}, now() + make_interval(secs => ${forMs / 1000}))
    on conflict (name) do update set holder = excluded.holder, until = excluded.until
    where leases.holder = excluded.holder or leases.until < now()`);
  return held > 0;
}

export async function endLease(db: Db, name: string, holder: string): Promise<void> {
  await db.run(sql`delete from leases where name = ${name} and holder = ${holder}`);
}
