import type { Database, Db } from './database.js';
import { preparedSql } from './prepared.js';

/** Runs a job unless another process is running the one with this name. The lock dies with its connection, or soon after its process freezes. */
export function exclusively<T>(database: Database, name: string, job: (db: Db) => Promise<T>): Promise<T | undefined> {
  return database.transaction(async (db) => {
    const lock = await db.row<{ taken: boolean }>(preparedSql`
      select pg_try_advisory_xact_lock(hashtext('reprise'), hashtext(${name})) as taken`);
    return lock?.taken ? job(db) : undefined;
  });
}
