import sql from 'sql-template-tag';
import { ERASED, redact } from '../../../domain/erasure.js';
import type { Erased } from '../../../recovery/extension.js';
import { asJson } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import { redactProse } from '../../../store/erasure.js';
import type { Draft } from '../rules/incident-message.js';

const PROSE = { alert_deliveries: ['problem'], alert_channels: ['problem'], mutes: ['note'], troubles: ['told_title'] };

/**
 * An alert's row stays, since it says where the resolution is to go, and one that has yet to go out still leads to its
 * incident. Storms' summaries and digests quote incidents' titles.
 */
export async function eraseAlerts(db: Db, { itemIds, incidentIds, pattern }: Erased): Promise<void> {
  // A review that is under way may be writing an alert from what it read before.
  await db.run(sql`select pg_advisory_xact_lock(hashtext('reprise'), hashtext('alerts'))`);
  const alerts = await db.rows<{ id: string; message: Draft }>(sql`
    select id, message from alerts
    where matter = any(${incidentIds}) or message::text ~* ${pattern}::text
      or substring(message::text from '/#/failures/(\\w+)') in (select unnest(${itemIds}::text[]))
      or matter in (
        select storm_id from alert_deliveries join alerts on alerts.id = alert_id where matter = any(${incidentIds}))
      or (occasion = 'digest' and at >= (select min(first_seen_at) from incidents where id = any(${incidentIds})))`);
  const ids = alerts.map(({ id }) => id);
  for (const { id, message } of alerts) {
    const link = message.link && pattern ? redact(message.link, pattern) : message.link;
    const left: Draft = {
      severity: message.severity,
      title: ERASED,
      text: 'Its text has been erased.',
      facts: [],
      link,
    };
    await db.write(sql`update alerts set message = ${asJson(left)} where id = ${id}`);
  }
  await db.run(sql`update alert_deliveries set problem = null where alert_id = any(${ids})`);
  if (pattern) await redactProse(db, pattern, PROSE);
}
