import sql, { raw } from 'sql-template-tag';
import type { RepairOffer } from '../domain/recovery/proposal.js';
import { asJson, asText, asTime } from './columns.js';
import type { Db } from './database.js';

/** `failed` did not pass its trial. `retired` did, and later stopped working. */
export type RepairState = 'untried' | 'proven' | 'failed' | 'retired' | 'revoked';

export interface Repair extends Pick<RepairOffer, 'steps' | 'author' | 'remember'> {
  id: string;
  fingerprint: string;
  tenant?: string;
  incidentId: string;
  state: RepairState;
  trialHolder?: string;
  trialUntil?: number;
  successes: number;
  failures: number;
  createdAt: number;
  lastUsedAt?: number;
  revokedBy?: string;
}

const REPAIR = raw(`
  repairs.id, repairs.fingerprint, repairs.tenant, incident_id, steps, author, remember, state, trial_holder, trial_until, successes,
  failures, created_at, last_used_at, revoked_by`);

const RETIRE_AFTER_FAILURES = 3;

export function findRepair(db: Db, id: string): Promise<Repair | undefined> {
  return db.row(sql`select ${REPAIR} from repairs where id = ${id}`);
}

export function learnedRepairs(db: Db, fingerprint: string, tenant: string | undefined): Promise<Repair[]> {
  return db.rows(sql`
    select ${REPAIR} from repairs
    where fingerprint = ${fingerprint} and tenant is not distinct from ${tenant} and state = 'proven' and remember
    order by author = 'operator' desc, successes desc limit 5`);
}

export type ListedRepair = Repair & { source: string; target?: string; title: string };

export function listRepairs(db: Db, fingerprint?: string): Promise<ListedRepair[]> {
  return db.rows(sql`
    select ${REPAIR}, source, target, title from repairs join incidents on incidents.id = incident_id
    where ${fingerprint}::text is null or repairs.fingerprint = ${fingerprint}
    order by coalesce(last_used_at, created_at) desc limit 1000`);
}

/** Enters a repair for trial. One that failed in an earlier incident gets a new trial. */
export async function enterRepair(
  db: Db,
  repair: Pick<Repair, 'id' | 'fingerprint' | 'tenant' | 'incidentId' | 'steps' | 'author' | 'remember'>,
  now: number,
): Promise<void> {
  await db.run(sql`
    insert into repairs (id, fingerprint, incident_id, steps, author, remember, state, created_at, tenant)
    values (${repair.id}, ${repair.fingerprint}, ${repair.incidentId}, ${asJson(repair.steps)}, ${repair.author},
      ${repair.remember}, 'untried', ${asTime(now)}, ${repair.tenant})
    on conflict (id) do nothing`);
  await db.run(sql`
    update repairs set state = 'untried', incident_id = ${repair.incidentId}, failures_in_a_row = 0
    where id = ${repair.id} and state in ('failed', 'retired') and incident_id <> ${repair.incidentId}`);
}

/** A person has chosen this repair since it last failed or was revoked, which earns it one new trial. */
export async function reopenRepair(db: Db, id: string, chosenAt: number, own?: { remember: boolean }): Promise<void> {
  await db.run(sql`
    update repairs set state = 'untried', failures_in_a_row = 0, revoked_by = null
    where id = ${id} and state in ('failed', 'retired', 'revoked') and last_used_at <= ${asTime(chosenAt)}`);
  if (own) await db.run(sql`update repairs set author = 'operator', remember = ${own.remember} where id = ${id}`);
}

export async function claimTrial(db: Db, id: string, holder: string, until: number, now: number): Promise<boolean> {
  const claimed = await db.run(sql`
    update repairs set trial_holder = ${holder}, trial_until = ${asTime(until)}
    where id = ${id} and state = 'untried'
      and (trial_holder is null or trial_holder = ${holder} or trial_until <= ${asTime(now)})`);
  return claimed > 0;
}

export async function releaseTrial(db: Db, id: string, holder: string): Promise<void> {
  await db.run(
    sql`update repairs set trial_holder = null, trial_until = null where id = ${id} and trial_holder = ${holder}`,
  );
}

export async function creditRepair(db: Db, id: string, now: number): Promise<void> {
  await db.run(sql`
    update repairs set successes = successes + 1, failures_in_a_row = 0, last_used_at = ${asTime(now)},
      state = case when state = 'revoked' then state else 'proven' end, trial_holder = null, trial_until = null
    where id = ${id}`);
}

export async function blameRepair(db: Db, id: string, incidentId: string | undefined, now: number): Promise<void> {
  await db.run(sql`
    update repairs set failures = failures + 1, failures_in_a_row = failures_in_a_row + 1, last_used_at = ${asTime(now)},
      trial_holder = null, trial_until = null, incident_id = coalesce(${incidentId}, incident_id),
      state = case
        when state = 'untried' then 'failed'
        when state = 'proven' and failures_in_a_row + 1 >= ${RETIRE_AFTER_FAILURES} then 'retired'
        else state end
    where id = ${id}`);
}

export async function revokeRepair(db: Db, id: string, by: string, now: number): Promise<boolean> {
  const revoked = await db.run(sql`
    update repairs set state = 'revoked', revoked_by = ${asText(by)}, last_used_at = ${asTime(now)} where id = ${id}`);
  return revoked > 0;
}
