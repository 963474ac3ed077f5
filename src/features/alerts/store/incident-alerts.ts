import sql from 'sql-template-tag';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import type { IncidentAlertState } from '../rules/timing.js';
import { UNDECIDED, UNSETTLED } from './notices.js';

export interface News {
  items: number;
  escalation: boolean;
  /** It is not to wait for the next summary. */
  urgent: boolean;
}

export async function addNews(db: Db, incidentId: string, { items, escalation, urgent }: News): Promise<void> {
  await db.run(sql`
    insert into incident_alerts as told (incident_id, untold, untold_escalation, retell)
    values (${incidentId}, ${items}, ${escalation}, ${urgent})
    on conflict (incident_id) do update set is_open = true, untold = told.untold + ${items},
      untold_escalation = told.untold_escalation or ${escalation}, retell = told.retell or ${urgent}`);
}

export interface OpenIncident extends IncidentAlertState {
  incidentId: string;
  source: string;
  /** All the items that needed a person are through, or closed by one. */
  isSettled: boolean;
}

export function openIncidents(db: Db): Promise<OpenIncident[]> {
  return db.rows(sql`
    select incident_id, source, untold, untold_escalation, retell, told_at, escalation_told, paged, surge_since,
      (select true from failures where incident_id = incidents.id and ${UNSETTLED} limit 1) is null as is_settled,
      case when not paged then (
        select needed_at from failures
        where incident_id = incidents.id and status = 'awaiting_approval' and ${UNDECIDED} order by seq limit 1
      ) end as waiting_since
    from incident_alerts join incidents on incidents.id = incident_id where is_open order by seq`);
}

export async function recordAlert(
  db: Db,
  incidentId: string,
  told: { alertId: string; at: number; escalation: boolean; page: boolean },
): Promise<void> {
  await db.run(sql`
    update incident_alerts set untold = 0, untold_escalation = false, retell = false, told_at = ${asTime(told.at)},
      last_alert_id = ${told.alertId}, escalation_told = escalation_told or ${told.escalation}, paged = paged or ${told.page}
    where incident_id = ${incidentId}`);
}

/** What was to be told no longer needs anyone. */
export async function dropNews(db: Db, incidentId: string): Promise<void> {
  await db.run(sql`
    update incident_alerts set untold = 0, untold_escalation = false, retell = false where incident_id = ${incidentId}`);
}

export async function setSurge(db: Db, incidentId: string, since: number | undefined): Promise<void> {
  await db.run(sql`update incident_alerts set surge_since = ${asTime(since)} where incident_id = ${incidentId}`);
}

/** The time of the last message stays, so that a fault which comes back at once waits for the next summary. */
export async function closeIncidentAlerts(db: Db, incidentId: string): Promise<void> {
  await dropNews(db, incidentId);
  await db.run(sql`
    update incident_alerts set is_open = false, escalation_told = false, paged = false, surge_since = null
    where incident_id = ${incidentId}`);
}

/** Asks for a new message at once, unless one has followed this one already. */
export async function alertAgainAfter(db: Db, incidentId: string, alertId: string): Promise<void> {
  await db.run(sql`
    update incident_alerts set retell = true where incident_id = ${incidentId} and is_open and last_alert_id = ${alertId}`);
}
