import type { Stats } from '../../domain/stats/schema.js';
import { STATUSES, type Status } from '../../domain/words.js';
import { countByStatus, readWaits } from '../../store/counters.js';
import type { Deps } from '../deps.js';

export type Present = Stats['now'];

/** What the ledger holds at this moment, and how long it has waited. */
export async function viewPresent({ db, now }: Deps): Promise<Present> {
  const [counts, waits] = await Promise.all([countByStatus(db), readWaits(db)]);
  const byStatus = Object.fromEntries(STATUSES.map((status) => [status, 0])) as Present['byStatus'];
  for (const { status, items } of counts) byStatus[status] = items;
  const age = (status: Status): number | null => {
    const since = waits.since[status];
    return since === undefined ? null : Math.max(0, now() - since) / 1000;
  };
  return {
    byStatus,
    needsPerson: byStatus.awaiting_approval + byStatus.dead_lettered,
    awaitingApproval: byStatus.awaiting_approval,
    incidentsAwaitingApproval: waits.incidents,
    deadLetters: byStatus.dead_lettered,
    queueAgeSeconds: age('queued'),
    approvalAgeSeconds: age('awaiting_approval'),
    deadLetterAgeSeconds: age('dead_lettered'),
  };
}
