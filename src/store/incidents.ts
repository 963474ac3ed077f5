import sql, { raw, type Sql } from 'sql-template-tag';
import type { Analysis } from '../domain/recovery/advice.js';
import type { IncidentIdentity } from '../domain/recovery/fingerprint.js';
import { graver, OPEN_STATUSES, SEVERITIES, type Severity } from '../domain/words.js';
import { asJson, asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { newId } from './ids.js';
import { preparedSql } from './prepared.js';

export interface Incident extends IncidentIdentity {
  id: string;
  seq: number;
  severity: Severity;
  firstSeenAt: number;
  lastSeenAt: number;
  endedAt?: number;
  analysis?: Analysis;
  /** Until when someone is asking Claude about it. */
  analystUntil?: number;
}

export const INCIDENT = raw(`
  id, seq, fingerprint, source, target, category, severity, title, fields, first_seen_at, last_seen_at, ended_at,
  analysis, analyst_until`);

/** In a flood every item would queue for the incident's row, so its time is kept only this exactly. */
const SEEN_PRECISION_MS = 2000;

export function findIncident(db: Db, id: string): Promise<Incident | undefined> {
  return db.row(sql`select ${INCIDENT} from incidents where id = ${id}`);
}

/** The id of the live incident with this fingerprint, which is opened if there is none. */
export async function joinIncident(
  db: Db,
  identity: IncidentIdentity,
  severity: Severity,
  now: number,
): Promise<string> {
  const { fingerprint, source, target, category, title, fields } = identity;
  const live = await db.row<Pick<Incident, 'id' | 'severity' | 'lastSeenAt'>>(preparedSql`
    select id, severity, last_seen_at from incidents where fingerprint = ${fingerprint} and ended_at is null`);
  const upToDate =
    live && now - live.lastSeenAt < SEEN_PRECISION_MS && graver(live.severity, severity) === live.severity;
  if (upToDate) return live.id;
  const joined = await db.row<{ id: string }>(sql`
    insert into incidents as live
      (id, fingerprint, source, target, category, severity, title, fields, first_seen_at, last_seen_at)
    values (${newId('incident')}, ${fingerprint}, ${source}, ${target}, ${category}, ${severity}, ${asText(title)},
      ${asJson(fields)}, ${asTime(now)}, ${asTime(now)})
    on conflict (fingerprint) where ended_at is null do update set
      last_seen_at = greatest(live.last_seen_at, excluded.last_seen_at),
      severity = case when live.severity = any(${SEVERITIES.slice(SEVERITIES.indexOf(severity))})
        then live.severity else excluded.severity end
    returning id`);
  return (joined as { id: string }).id;
}

/** Takes the right to ask Claude, unless another holds it or has stored a newer analysis than `replacing`. */
export async function claimAnalysis(
  db: Db,
  id: string,
  claim: { analyst: string; until: number; replacing?: Analysis },
  now: number,
): Promise<boolean> {
  const held = await db.row<Pick<Incident, 'analysis' | 'analystUntil'> & { analyst?: string }>(sql`
    select analysis, analyst, analyst_until from incidents where id = ${id} for no key update`);
  if (!held || held.analysis?.at !== claim.replacing?.at) return false;
  if (held.analyst !== claim.analyst && (held.analystUntil ?? 0) > now) return false;
  await db.run(
    sql`update incidents set analyst = ${claim.analyst}, analyst_until = ${asTime(claim.until)} where id = ${id}`,
  );
  return true;
}

export async function storeAnalysis(db: Db, id: string, analysis: Analysis, category?: string): Promise<void> {
  await db.run(sql`
    update incidents set analysis = ${asJson(analysis)}, category = coalesce(${category}, category), analyst = null,
      analyst_until = null
    where id = ${id}`);
}

export async function makeCritical(db: Db, id: string): Promise<void> {
  await db.run(sql`update incidents set severity = 'critical' where id = ${id} and severity <> 'critical'`);
}

export function endQuietIncidents(db: Db, quietSince: number, now: number): Promise<number> {
  return db.run(sql`
    update incidents set ended_at = ${asTime(now)} where id in (
      select id from incidents
      where ended_at is null and last_seen_at < ${asTime(quietSince)}
        and not exists (select from failures where incident_id = incidents.id and status = any(${OPEN_STATUSES}))
      for no key update skip locked)`);
}

/** Of a row of `incidents`: it began no later than this one, and something in it has been resolved. */
export function isPrecedentOf({ id, lastSeenAt }: Incident): Sql {
  return sql`id <> ${id} and first_seen_at <= ${asTime(lastSeenAt)}
    and exists (select from failures where incident_id = incidents.id and closed_at is not null)`;
}

/** Other incidents with the same fingerprint, or of the same category with words in common, the likest first. */
export function similarIncidents(db: Db, incident: Incident, limit: number): Promise<Incident[]> {
  return db.rows(sql`
    select ${INCIDENT}
    from incidents, (
      select regexp_replace(plainto_tsquery('english', ${incident.title})::text, ''' & ''', ''' | ''', 'g')::tsquery as words
    ) as wanted
    where ${isPrecedentOf(incident)}
      and (fingerprint = ${incident.fingerprint}
        or (category = ${incident.category} and to_tsvector('english', title) @@ words))
    order by fingerprint = ${incident.fingerprint} desc, target is not distinct from ${incident.target} desc,
      ts_rank(to_tsvector('english', title), words) desc, seq desc
    limit ${limit}`);
}

/** By preference one that a person can decide on. */
export async function latestItemId(db: Db, incidentId: string): Promise<string | undefined> {
  const inIncident = sql`select id from failures where incident_id = ${incidentId}`;
  const row = await db.row<{ id?: string }>(sql`
    select coalesce(
      (${inIncident} and status = 'awaiting_approval' order by seq desc limit 1),
      (${inIncident} and status = 'dead_lettered' order by seq desc limit 1),
      (${inIncident} order by seq desc limit 1)) as id`);
  return row?.id;
}
