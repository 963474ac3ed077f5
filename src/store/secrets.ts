import sql from 'sql-template-tag';
import { asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

export interface SecretRow {
  name: string;
  /** Absent for a shared secret. */
  tenant?: string;
  /** Both are absent once it has been removed. */
  sealed?: string;
  keyId?: string;
  version: number;
  setAt: number;
  setBy: string;
}

export function secretsSince(db: Db, version: number): Promise<SecretRow[]> {
  return db.rows(preparedSql`
    select name, nullif(tenant, '') as tenant, sealed, key_id, version, set_at, set_by from secrets
    where version > ${version} order by version`);
}

/** Writers take turns until they commit, so a reader that has seen one version has seen all before it. */
export async function lockSecrets(db: Db): Promise<void> {
  await db.run(sql`select pg_advisory_xact_lock(hashtext('reprise'), hashtext('secrets'))`);
}

export async function saveSecret(db: Db, secret: Omit<SecretRow, 'version'>): Promise<void> {
  const { name, tenant = '', sealed, keyId, setAt, setBy } = secret;
  await db.run(sql`
    insert into secrets (name, tenant, sealed, key_id, version, set_at, set_by)
    select ${name}, ${tenant}, ${sealed}, ${keyId}, coalesce(max(version), 0) + 1, ${asTime(setAt)}, ${asText(setBy)}
    from secrets
    on conflict (name, tenant) do update set (sealed, key_id, version, set_at, set_by) =
      (excluded.sealed, excluded.key_id, excluded.version, excluded.set_at, excluded.set_by)`);
}
