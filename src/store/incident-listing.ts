import sql, { join, type Sql } from 'sql-template-tag';
import { wordsOf } from '../domain/search.js';
import type { ProposalKind, Status } from '../domain/words.js';
import { asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { INCIDENT, type Incident } from './incidents.js';
import { type FailureFilter, incidentsHolding } from './listing.js';

/** `status` finds incidents that hold an item with one of them. `q` looks in the title, source, target and id, and in the items. */
export type IncidentFilter = Omit<FailureFilter, 'incident'>;

export type ListedIncident = Incident & { assignee?: string };

export interface ItemTally {
  incidentId: string;
  status: Status;
  proposalKind?: ProposalKind;
  items: number;
  marked: number;
}

/** An incident that all its items have left for another stays listed only if a person has had to do with it. */
function incidentsWhere(filter: IncidentFilter, holdingMatch: readonly string[]): Sql {
  const { status, source, target, tenant, category, since, until, assignee, q } = filter;
  const holdsItems = sql`id in (
    select scope from tallies where ${status ? sql`status = any(${status})` : sql`true`}
    group by scope having sum(items) > 0)`;
  const wasHandled = sql`exists (select from incident_moves where incident_id = incidents.id) and (
    exists (select from notes where incident_id = incidents.id)
    or exists (select from decisions where incident_id = incidents.id))`;
  const conditions = [
    status ? holdsItems : sql`(${holdsItems} or ${wasHandled})`,
    source !== undefined && sql`source = ${asText(source)}`,
    target !== undefined && sql`target = ${asText(target)}`,
    tenant !== undefined && sql`id in (select incident_id from failures where tenant = ${asText(tenant)})`,
    category && sql`category = any(${category})`,
    since !== undefined && sql`last_seen_at >= ${asTime(since)}`,
    until !== undefined && sql`first_seen_at < ${asTime(until)}`,
    assignee !== undefined && sql`assignee = ${asText(assignee)}`,
    q && sql`(${mentions(wordsOf(q))} or id = any(${holdingMatch}))`,
  ];
  return join(conditions.filter(Boolean), ' and ');
}

function mentions(words: string[]): Sql {
  const patterns = words.map((word) => `%${word}%`);
  return words.length === 0 ? sql`false` : sql`concat_ws(' ', id, title, source, target) ilike all(${patterns})`;
}

/** Newest first. */
export async function listIncidents(
  db: Db,
  filter: IncidentFilter,
  limit: number,
  beforeSeq = Number.MAX_SAFE_INTEGER,
): Promise<{ found: ListedIncident[]; total: number }> {
  const where = incidentsWhere(filter, filter.q ? await incidentsHolding(db, filter.q) : []);
  const [found, counted] = await Promise.all([
    db.rows<ListedIncident>(sql`
      select ${INCIDENT}, assignee from incidents where ${where} and seq < ${beforeSeq} order by seq desc limit ${limit}`),
    db.row<{ count: number }>(sql`select count(*) from incidents where ${where}`),
  ]);
  return { found, total: counted?.count ?? 0 };
}

export function tallyItems(db: Db, incidentIds: readonly string[]): Promise<ItemTally[]> {
  return db.rows(sql`
    select scope as incident_id, status, proposal_kind, sum(items) as items,
      coalesce(sum(items) filter (where marked), 0) as marked
    from tallies where scope = any(${incidentIds}) group by 1, 2, 3 having sum(items) > 0`);
}

/** Items that have left one incident, by the one that they are in now and their status there. */
export interface MoveTally {
  origin: string;
  destination: string;
  status: Status;
  items: number;
}

export function tallyMoves(db: Db, side: 'origin' | 'destination', ids: readonly string[]): Promise<MoveTally[]> {
  const column = side === 'origin' ? sql`moves.incident_id` : sql`failures.incident_id`;
  return db.rows(sql`
    select moves.incident_id as origin, failures.incident_id as destination, status, count(*) as items
    from incident_moves as moves join failures on failures.id = failure_id
    where ${column} = any(${ids}) and moves.incident_id <> failures.incident_id group by 1, 2, 3 order by items desc`);
}
