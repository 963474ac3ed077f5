import sql from 'sql-template-tag';
import type { Database } from './database.js';
import { outageOf } from './outage.js';

/** Throws where the disk is full. It makes Postgres write a temporary file of 140 KB, which leaves nothing behind. */
export async function checkDisk(database: Database): Promise<void> {
  try {
    await database.transaction(async (db) => {
      await db.run(sql`set local work_mem = '64kB'`);
      await db.run(sql`select count(*) from generate_series(1, 10000)`);
    });
  } catch (error) {
    // A server may forbid temporary files, and still take every write.
    if (outageOf(error) === 'disk_full') throw error;
  }
}
