import sql from 'sql-template-tag';
import type { Gate } from '../../../domain/pace/gate.js';
import { TENANT_MARK } from '../../../domain/tenant.js';
import type { Status } from '../../../domain/words.js';
import { CANARY_SOURCE } from '../../../domain/words.js';
import { asText, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import type { Healing, SeenHealthIssue } from '../rules/health.js';

/** An item that counts as `healed` in the stats. */
export const HEALED = sql`
  status = 'recovered' and not needed_person and id not in (select failure_id from unearned_recoveries)`;

export interface FailedCalls {
  calls: number;
  firstAt: number;
  lastAt: number;
  problem: string;
}

/** A model's calls since its last answer. `harmless` are the problems that count as answers. */
export function failedCallsOf(
  db: Db,
  model: string,
  harmless: readonly string[],
  since: number,
): Promise<FailedCalls | undefined> {
  const recent = sql`from model_calls where model = ${model} and at > ${asTime(since)}`;
  return db.row(sql`
    select count(*) as calls, min(at) as first_at, max(at) as last_at, (array_agg(problem order by id desc))[1] as problem
    ${recent} and id > (select coalesce(max(id), 0) ${recent} and (problem is null or problem = any(${harmless})))
    having count(*) > 0`);
}

/** By source, of the items received in a period whose fate is known: through, or put before a person. */
export function healingBetween(db: Db, since: number, until: number): Promise<(Healing & { source: string })[]> {
  return db.rows(sql`
    select source, count(*) as settled, count(*) filter (where ${HEALED}) as healed
    from failures
    where received_at >= ${asTime(since)} and received_at < ${asTime(until)} and (needed_person or closed_at is not null)
    group by 1`);
}

/** The items that Reprise has still to work on. The longest lane comes first, and a target's tenants count as one. */
export function backlogByLane(db: Db): Promise<{ lane: string; items: number }[]> {
  return db.rows(sql`
    select split_part(lane, ${TENANT_MARK}, 1) as lane, count(*) as items from failures
    where status in ('queued', 'recovering') group by 1 order by 2 desc`);
}

/** Of the tenants' gates, only those whose breaker has opened. */
export async function targetGates(db: Db): Promise<Gate[]> {
  const rows = await db.rows<{ state: string }>(sql`
    select state::text from gates
    where name not like 'claude:%' and (name not like 'tenant:%' or state::text like '%"openUntil":%') order by name`);
  return rows.map(({ state }) => JSON.parse(state));
}

export interface Canary {
  id: string;
  status: Status;
  receivedAt: number;
}

const LAST_THROUGH = sql`
  (select coalesce(max(seq), 0) from failures where source = ${CANARY_SOURCE} and status = 'recovered')`;

/** The last that came through and those sent since, oldest first. */
export function latestCanaries(db: Db): Promise<Canary[]> {
  return db.rows(sql`
    select id, status, received_at from failures where source = ${CANARY_SOURCE} and seq >= ${LAST_THROUGH} order by seq`);
}

/** Hundreds a day would swamp the lists. */
export async function forgetOldCanaries(db: Db): Promise<void> {
  await db.run(sql`
    delete from failures where source = ${CANARY_SOURCE} and closed_at is not null and seq < ${LAST_THROUGH}`);
}

export function seenHealthIssues(db: Db): Promise<SeenHealthIssue[]> {
  return db.rows(sql`select key, since, level, told_title from troubles order by since`);
}

export async function saveHealthIssue(db: Db, { key, since, level, toldTitle }: SeenHealthIssue): Promise<void> {
  await db.run(sql`
    insert into troubles values (${key}, ${asTime(since)}, ${level}, ${asText(toldTitle)})
    on conflict (key) do update set since = excluded.since, level = excluded.level, told_title = excluded.told_title`);
}

export async function removeHealthIssue(db: Db, key: string): Promise<void> {
  await db.run(sql`delete from troubles where key = ${key}`);
}
