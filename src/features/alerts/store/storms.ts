import sql from 'sql-template-tag';
import { SEVERITIES } from '../../../domain/words.js';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import { newId } from '../../../store/ids.js';
import { isOverLimit, type Storm, type StormLimit, type StormPart } from '../rules/storm.js';

/** For a row of `alerts`: its incident still needs a person, or its health issue is not over. */
const IS_OPEN = sql`(
  exists (select from incident_alerts where incident_id = matter and is_open)
  or exists (select from troubles where key = matter))`;

/**
 * Adds an alert to its channel's storm where it is over the limit, and returns the storm's id. Folded alerts count
 * towards the limit too, so a storm lasts for as long as they keep coming.
 */
export async function foldIntoStorm(
  db: Db,
  { channel, occasion, severity, source }: Pick<Storm, 'channel' | 'occasion' | 'severity'> & { source?: string },
  limit: StormLimit,
  now: number,
): Promise<string | undefined> {
  const since = asTime(now - limit.per);
  const recent = await db.rows<{ source?: string; alerts: number }>(sql`
    select source, count(*) as alerts from alerts join alert_deliveries on alert_id = alerts.id
    where at > ${since} and channel = ${channel} and occasion = ${occasion} and urgency = ${SEVERITIES.indexOf(severity)}
    group by source`);
  if (!isOverLimit(recent, source, limit)) return undefined;
  const joined = await db.row<{ id: string }>(sql`
    update storms set folded = folded + 1, latest_at = ${asTime(now)}
    where is_open and latest_at > ${since} and channel = ${channel} and occasion = ${occasion} and severity = ${severity}
    returning id`);
  if (joined) return joined.id;
  const id = newId('storm');
  await db.run(sql`
    insert into storms (id, channel, occasion, severity, began_at, latest_at)
    values (${id}, ${channel}, ${occasion}, ${severity}, ${asTime(now)}, ${asTime(now)})`);
  return id;
}

/** One is settled when nothing that it has taken is open. */
export function openStorms(db: Db): Promise<(Storm & { isSettled: boolean })[]> {
  return db.rows(sql`
    select id, channel, occasion, severity, began_at, latest_at, folded, told, told_at, not exists (
      select from alert_deliveries join alerts on alerts.id = alert_id where storm_id = storms.id and ${IS_OPEN}
    ) as is_settled
    from storms where is_open order by began_at`);
}

/** The largest first. */
export async function partsOfStorm(db: Db, id: string): Promise<StormPart[]> {
  const parts = await db.rows<Omit<StormPart, 'titles'> & { messages: { title: string }[] }>(sql`
    select source, count(*) as matters, count(*) filter (where is_open) as open,
      coalesce((array_agg(message order by seq desc) filter (where is_open))[:10], '{}') as messages
    from (
      select distinct on (matter) source, seq, message, ${IS_OPEN} as is_open
      from alert_deliveries join alerts on alerts.id = alert_id where storm_id = ${id} order by matter, seq desc
    ) as folded
    group by source order by matters desc, source`);
  return parts.map(({ messages, ...part }) => ({ ...part, titles: messages.map(({ title }) => title) }));
}

export async function recordSummary(db: Db, { id, folded }: Storm, at: number): Promise<void> {
  await db.run(sql`update storms set told = ${folded}, told_at = ${asTime(at)} where id = ${id}`);
}

/** False where it has taken another alert since it was read. */
export async function closeStorm(db: Db, { id, folded }: Storm): Promise<boolean> {
  return (await db.run(sql`update storms set is_open = false where id = ${id} and folded = ${folded}`)) > 0;
}
