import sql from 'sql-template-tag';
import type { Erased } from '../../../recovery/extension.js';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import type { FaultClass } from '../rules/detection/symptom.js';
import type { KnownFault, Sightings } from '../rules/remedies/sightings.js';

/** Until the transaction ends, nobody else opens a fault or starts a remedy at this place. */
export async function lockPlace(db: Db, place: string): Promise<void> {
  await db.run(sql`select pg_advisory_xact_lock(hashtext('reprise place'), hashtext(${place}))`);
}

/** The latest fault of each of these classes. */
export function latestFaults(db: Db, place: string, classes: readonly FaultClass[]): Promise<KnownFault[]> {
  return db.rows(sql`
    select id, class, signals, last_signal_at, last_trusted_at, status, closed_at,
      status = 'recovered' or (status = 'dismissed' and not needed_person) as is_healed
    from unnest(${classes}::text[]) as wanted, lateral (
      select * from faults where place = ${place} and class = wanted order by seq desc limit 1) as latest
    join failures on id = failure_id`);
}

/** Opens the item's row, or adds to it. */
export async function addSightings(
  db: Db,
  fault: { id: string; place: string; class: FaultClass },
  { signals, lastSignalAt, lastTrustedAt }: Sightings,
): Promise<void> {
  await db.run(sql`
    insert into faults as known (failure_id, place, class, signals, last_signal_at, last_trusted_at)
    values (${fault.id}, ${fault.place}, ${fault.class}, ${signals}, ${asTime(lastSignalAt)}, ${asTime(lastTrustedAt)})
    on conflict (failure_id) do update set
      signals = known.signals + excluded.signals,
      last_signal_at = greatest(known.last_signal_at, excluded.last_signal_at),
      last_trusted_at = greatest(known.last_trusted_at, excluded.last_trusted_at)`);
}

export async function sightingsOf(db: Db, failureId: string): Promise<Sightings> {
  const row = await db.row<Sightings>(sql`
    select signals, last_signal_at, last_trusted_at from faults where failure_id = ${failureId}`);
  return row as Sightings;
}

/** A place may be named by the words of a log line. Remedies stay, since cooldowns and budgets are read from them. */
export async function eraseFaults(db: Db, { itemIds }: Erased): Promise<void> {
  await db.run(sql`delete from faults where failure_id = any(${itemIds})`);
}
