import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

export interface KeyClaim {
  /** The item that came first. */
  holder: string;
  /** A call for another item may have been accepted under the key. */
  shared: boolean;
}

export async function claimKey(db: Db, hash: string, failureId: string, mayBeUsed: boolean): Promise<KeyClaim> {
  const claim = await db.row<KeyClaim>(preparedSql`
    insert into sent_keys as held (hash, failure_id) values (${hash}, ${failureId})
    on conflict (hash) do update set shared = held.shared or (${mayBeUsed} and held.failure_id <> excluded.failure_id)
    returning failure_id as holder, shared`);
  return claim as KeyClaim;
}
