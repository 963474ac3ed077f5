import sql, { bulk } from 'sql-template-tag';
import { SEVERITIES } from '../../../domain/words.js';
import { asJson, asText, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import { newId } from '../../../store/ids.js';
import type { Draft } from '../rules/incident-message.js';
import type { Occasion } from '../rules/routing.js';

/** What a message told of, and so what its buttons may decide. */
export interface Shown {
  incidentId: string;
  asks: string[];
  /** The latest notice that it counted. */
  upTo: number;
  /** The item that it was written from. Once that has moved on, the message is stale. */
  failureId: string;
  notice: number;
  proposalId?: string;
}

export interface StoredAlert {
  id: string;
  /** An incident's id, or the key of a health issue or a digest. */
  matter: string;
  occasion: Occasion;
  source?: string;
  at: number;
  message: Draft;
  shown?: Shown;
}

export interface Recipient {
  channel: string;
  /** The storm whose summary tells this channel instead. */
  stormId?: string;
}

/** Storing the same id again changes nothing. */
export async function addAlert(db: Db, alert: StoredAlert, to: readonly Recipient[]): Promise<void> {
  const { id, matter, occasion, source, at, message, shown } = alert;
  const added = await db.run(sql`
    insert into alerts (id, matter, occasion, source, at, message, shown)
    values (${id}, ${matter}, ${occasion}, ${source}, ${asTime(at)}, ${asJson(message)}, ${asJson(shown)})
    on conflict do nothing`);
  if (added === 0 || to.length === 0) return;
  const urgency = SEVERITIES.indexOf(message.severity);
  const rows = to.map(({ channel, stormId }) => [
    newId('delivery'),
    id,
    channel,
    urgency,
    asTime(at),
    stormId ? 'folded' : 'pending',
    stormId,
  ]);
  await db.run(sql`
    insert into alert_deliveries (id, alert_id, channel, urgency, due_at, state, storm_id) values ${bulk(rows)}`);
}

/** Withdraws a matter's messages that have not gone out: those of one occasion, or all but its resolutions. */
export async function dropUnsent(db: Db, matter: string, occasion?: Occasion): Promise<void> {
  await db.run(sql`
    update alert_deliveries set state = 'dropped' from alerts
    where alerts.id = alert_id and matter = ${matter} and state = 'pending'
      and ${occasion ? sql`occasion = ${occasion}` : sql`occasion <> 'resolution'`}`);
}

/** What may have reached each channel since the matter was last resolved. A try whose reply was lost counts. */
export function receivedOn(db: Db, matter: string): Promise<{ channel: string; occasion: Occasion }[]> {
  return db.rows(sql`
    select distinct channel, occasion from alerts join alert_deliveries on alert_id = alerts.id
    where matter = ${matter} and tries > 0 and (state <> 'failed' or tries > 1)
      and seq > (select coalesce(max(seq), 0) from alerts where matter = ${matter} and occasion = 'resolution')`);
}

export type PressedAlert = StoredAlert & { channel: string; decidedBy?: string };

/** Locks the alert, so that presses of its copies in several channels take turns. */
export function lockAlertOf(db: Db, deliveryId: string): Promise<PressedAlert | undefined> {
  return db.row(sql`
    select alerts.id, matter, occasion, source, at, message, shown, decided_by, channel
    from alert_deliveries join alerts on alerts.id = alert_id where alert_deliveries.id = ${deliveryId}
    for no key update of alerts`);
}

export async function markDecided(db: Db, alertId: string, by: string): Promise<void> {
  await db.run(sql`update alerts set decided_by = ${asText(by)} where id = ${alertId}`);
}

export interface DeliveryRecord {
  channel: string;
  state: 'pending' | 'sent' | 'failed' | 'dropped' | 'folded';
  tries: number;
  problem: string | null;
}

/** Newest first. */
export function latestAlerts(db: Db, limit: number): Promise<(StoredAlert & { deliveries: DeliveryRecord[] })[]> {
  return db.rows(sql`
    select id, matter, occasion, source, at, message, (
      select coalesce(json_agg(own order by channel), '[]')
      from (select channel, state, tries, problem from alert_deliveries where alert_id = alerts.id) as own
    ) as deliveries
    from alerts order by at desc, seq desc limit ${limit}`);
}

/** Those of a matter that is still open stay, since they say where its resolution is to go. */
export async function forgetAlerts(db: Db, before: number): Promise<void> {
  await db.run(sql`
    delete from alerts where at < ${asTime(before)}
      and not exists (select from incident_alerts where incident_id = matter and is_open)
      and not exists (select from troubles where key = matter)
      and not exists (select from storms where storms.id = matter and is_open)`);
  await db.run(sql`delete from storms where not is_open and latest_at < ${asTime(before)}`);
}
