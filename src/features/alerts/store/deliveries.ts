import sql from 'sql-template-tag';
import { asText, asTime } from '../../../store/columns.js';
import type { Database, Db } from '../../../store/database.js';
import type { DeliveryRecord, StoredAlert } from './messages.js';

export interface Delivery extends StoredAlert {
  deliveryId: string;
  /** This one included. */
  tries: number;
}

export async function channelsWithMail(db: Db, now: number): Promise<string[]> {
  const rows = await db.rows<{ channel: string }>(sql`
    select distinct channel from alert_deliveries where state = 'pending' and due_at <= ${asTime(now)}
      and not exists (select from alert_channels where name = channel and free_at > ${asTime(now)})`);
  return rows.map(({ channel }) => channel);
}

/**
 * Takes a free channel's most urgent message, and keeps the channel until `until` in case this worker dies.
 * The messages of one matter keep their order, and those of a muted source wait.
 */
export function claimDelivery(
  database: Database,
  channel: string,
  now: number,
  until: number,
): Promise<Delivery | undefined> {
  return database.transaction(async (db) => {
    await db.run(
      sql`insert into alert_channels (name, free_at) values (${channel}, ${asTime(0)}) on conflict do nothing`,
    );
    const free = await db.row(sql`
      select name from alert_channels where name = ${channel} and free_at <= ${asTime(now)} for update skip locked`);
    if (!free) return undefined;
    const delivery = await db.row<Delivery>(sql`
      select alerts.id, matter, occasion, source, at, message, alert_deliveries.id as delivery_id, tries + 1 as tries
      from alert_deliveries join alerts on alerts.id = alert_id
      where channel = ${channel} and state = 'pending' and due_at <= ${asTime(now)}
        and not exists (
          select from alerts as earlier join alert_deliveries as ahead on ahead.alert_id = earlier.id
          where earlier.matter = alerts.matter and earlier.seq < alerts.seq
            and ahead.channel = ${channel} and ahead.state = 'pending')
        and (occasion in ('resolution', 'digest') or not exists (
          select from mutes where mutes.source in ('', alerts.source) and (until is null or until > ${asTime(now)})))
      order by urgency desc, due_at limit 1 for no key update of alert_deliveries`);
    if (!delivery) return undefined;
    await db.run(sql`update alert_deliveries set tries = tries + 1 where id = ${delivery.deliveryId}`);
    await freeChannelAt(db, channel, until);
    return delivery;
  });
}

/** One that was withdrawn while it was on its way is not tried again. */
export async function recordTry(
  db: Db,
  id: string,
  { state, dueAt, problem }: { state: DeliveryRecord['state']; dueAt: number; problem?: string },
): Promise<void> {
  await db.run(sql`
    update alert_deliveries set state = ${state}, due_at = ${asTime(dueAt)}, problem = ${asText(problem)}
    where id = ${id} and (state = 'pending' or ${state === 'sent'})`);
}

export async function freeChannelAt(db: Db, channel: string, time: number): Promise<void> {
  await db.run(sql`update alert_channels set free_at = ${asTime(time)} where name = ${channel}`);
}

export async function recordChannelWorks(db: Db, channel: string, now: number): Promise<void> {
  await db.run(sql`
    insert into alert_channels (name, free_at, sent_at) values (${channel}, ${asTime(0)}, ${asTime(now)})
    on conflict (name) do update set
      sent_at = excluded.sent_at, failing_since = null, failed_at = null, refused = false, problem = null`);
}

export async function recordChannelFails(
  db: Db,
  channel: string,
  { problem, refused }: { problem: string; refused: boolean },
  now: number,
): Promise<void> {
  await db.run(sql`
    update alert_channels set failing_since = coalesce(failing_since, ${asTime(now)}), failed_at = ${asTime(now)},
      refused = ${refused}, problem = ${asText(problem)}
    where name = ${channel}`);
}

export interface ChannelRecord {
  name: string;
  sentAt?: number;
  failingSince?: number;
  failedAt?: number;
  refused?: boolean;
  problem?: string;
  pending: number;
}

export function channelRecords(db: Db, names: readonly string[]): Promise<ChannelRecord[]> {
  return db.rows(sql`
    select name, sent_at, failing_since, failed_at, refused, problem,
      (select count(*) from alert_deliveries where channel = name and state = 'pending') as pending
    from unnest(${names}::text[]) as wanted (name) left join alert_channels using (name) order by name`);
}
