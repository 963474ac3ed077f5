import sql from 'sql-template-tag';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import type { PastRemedy } from '../rules/remedies/choose.js';
import type { RemedyOutcome } from '../rules/remedies/job.js';
import type { Remedy } from '../rules/remedies/workload.js';

/** Those that are under way or have ended since then. One that was refused changed nothing, and does not count. */
export function remediesOn(db: Db, workload: string, since: number): Promise<(PastRemedy & { id: string })[]> {
  return db.rows(sql`
    select id, started_at, ended_at, outcome = 'verified' as is_verified from remedies
    where workload = ${workload} and outcome is distinct from 'not_applied'
      and (ended_at is null or ended_at > ${asTime(since)})`);
}

/** Starts a remedy, or takes up one that was interrupted. */
export async function openRemedy(
  db: Db,
  { id, failureId, workload, remedy }: { id: string; failureId: string; workload: string; remedy: Remedy },
  now: number,
): Promise<void> {
  await db.run(sql`
    insert into remedies (id, failure_id, workload, remedy, started_at)
    values (${id}, ${failureId}, ${workload}, ${remedy}, ${asTime(now)})
    on conflict (id) do update set ended_at = null, outcome = null`);
}

export async function endRemedy(db: Db, id: string, outcome: RemedyOutcome, now: number): Promise<void> {
  await db.run(sql`update remedies set ended_at = ${asTime(now)}, outcome = ${outcome} where id = ${id}`);
}
