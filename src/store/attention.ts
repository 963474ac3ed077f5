import sql from 'sql-template-tag';
import { TENANT_MARK } from '../domain/tenant.js';
import { SEVERITIES } from '../domain/words.js';
import type { Db } from './database.js';
import type { ListedIncident } from './incident-listing.js';
import { INCIDENT } from './incidents.js';

/**
 * Incidents with items that await approval, or critical ones with dead letters, less the items that a decision is on
 * its way to. The gravest come first, then those with a call in doubt, then the largest.
 */
export function worstIncidents(db: Db, limit: number): Promise<(ListedIncident & { total: number })[]> {
  return db.rows(sql`
    with undecided as (
      select scope, status, marked, items from tallies where status in ('awaiting_approval', 'dead_lettered')
      union all
      select incident_id, status, failures.marked, -count(*) from batch_items join failures on failures.id = failure_id
      where state = 'pending' group by 1, 2, 3
    ), waiting as (
      select scope, sum(items) as items, coalesce(sum(items) filter (where marked), 0) > 0 as has_doubt
      from undecided join incidents on incidents.id = scope
      where status = 'awaiting_approval' or (status = 'dead_lettered' and severity = 'critical')
      group by scope having sum(items) > 0
    )
    select ${INCIDENT}, assignee, count(*) over () as total from waiting join incidents on incidents.id = scope
    order by array_position(${SEVERITIES}::text[], severity) desc, has_doubt desc, items desc, seq limit ${limit}`);
}

/** How many items wait for each of these targets, those that a decision is on its way to included. */
export function countWaitingFor(db: Db, targets: readonly string[]): Promise<{ target: string; items: number }[]> {
  return db.rows(sql`
    select split_part(lane, ${TENANT_MARK}, 1) as target, count(distinct id) as items from (
      select id, lane from failures where status in ('queued', 'recovering')
      union all select id, lane from failures where waits_for = 'credential' and waits_on is not null
      union all select failure_id, lane from batch_items where state = 'pending'
    ) as waiting where split_part(lane, ${TENANT_MARK}, 1) = any(${targets}) group by 1`);
}
