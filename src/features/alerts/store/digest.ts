import sql from 'sql-template-tag';
import { CANARY_SOURCE } from '../../../domain/words.js';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import { DIGEST_ROWS, type DigestStats, type Tally } from '../rules/digest-message.js';
import { HEALED } from './health.js';

export function tallyPeriod(db: Db, since: number, until: number): Promise<Tally[]> {
  return db.rows(sql`
    select source, severity, count(*) as items, count(*) filter (where ${HEALED}) as healed,
      count(*) filter (where needed_person or escalated) as needed_person
    from failures where received_at > ${asTime(since)} and received_at <= ${asTime(until)} and source <> ${CANARY_SOURCE}
    group by 1, 2`);
}

/** Every incident that holds a waiting item or a dead letter, the largest first. */
export function unresolvedIncidents(db: Db): Promise<DigestStats['unresolved']> {
  return db.rows(sql`
    select incidents.source, title, count(*) filter (where status = 'awaiting_approval') as waiting,
      count(*) filter (where status = 'dead_lettered') as dead
    from failures join incidents on incidents.id = incident_id
    where status in ('awaiting_approval', 'dead_lettered') and failures.source <> ${CANARY_SOURCE}
    group by incidents.id order by count(*) desc, incidents.seq`);
}

export function fixedByHand(db: Db, since: number): Promise<DigestStats['byHand']> {
  return db.rows(sql`
    select incidents.source, title, count(distinct failure_id) as items,
      count(distinct failure_id) filter (where edited) as edited
    from decisions join incidents on incidents.id = incident_id
    where at > ${asTime(since)} and (decision = 'retry' or (decision = 'approve' and proposal_kind <> 'escalate'))
    group by fingerprint, 1, 2 having count(distinct failure_id) > 1 order by edited desc, items desc limit ${DIGEST_ROWS}`);
}
