import sql, { raw } from 'sql-template-tag';
import type { FailureError } from '../domain/failure.js';
import { asJson, asTime } from './columns.js';
import type { Db } from './database.js';

/** Both tokens are sealed. */
export interface Credential {
  id: string;
  /** Rises with each new access token. */
  version: number;
  accessToken?: string;
  refreshToken?: string;
  /** Absent where the provider gave the token no lifetime. */
  renewAt?: number;
  renewedAt?: number;
  renewals: number;
  refusal?: Refusal;
}

/** Why the last renewal failed. It holds only under the settings that it was made with. */
export interface Refusal {
  error: FailureError;
  settings: string;
  /** Absent where only a person can help. */
  retryAt?: number;
  inARow: number;
}

const CREDENTIAL = raw('id, version, access_token, refresh_token, renew_at, renewed_at, renewals, refusal');

export function findCredential(db: Db, id: string): Promise<Credential | undefined> {
  return db.row(sql`select ${CREDENTIAL} from credentials where id = ${id}`);
}

export function refusedCredentials(db: Db): Promise<Credential[]> {
  return db.rows(sql`select ${CREDENTIAL} from credentials where refusal is not null`);
}

export async function lockCredential(db: Db, id: string): Promise<Credential> {
  await db.run(sql`insert into credentials (id) values (${id}) on conflict do nothing`);
  return (await db.row(sql`select ${CREDENTIAL} from credentials where id = ${id} for update`)) as Credential;
}

/** An older version never overwrites a newer one. */
export async function saveCredential(db: Db, credential: Credential): Promise<void> {
  const { id, version, accessToken, refreshToken, renewAt, renewedAt, renewals, refusal } = credential;
  await db.run(sql`
    insert into credentials as held (${CREDENTIAL})
    values (${id}, ${version}, ${accessToken}, ${refreshToken}, ${asTime(renewAt)}, ${asTime(renewedAt)}, ${renewals},
      ${asJson(refusal)})
    on conflict (id) do update set (${CREDENTIAL}) = (excluded.id, excluded.version, excluded.access_token,
      excluded.refresh_token, excluded.renew_at, excluded.renewed_at, excluded.renewals, excluded.refusal)
    where held.version <= excluded.version`);
}
