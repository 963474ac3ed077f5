import { randomUUID } from 'node:crypto';
import { resumeLackingTarget } from '../../recovery/config-changes/missing-target.js';
import { reviewConfig } from '../../recovery/config-changes/review.js';
import type { Deps } from '../../recovery/deps.js';
import { tendIndexes } from '../../recovery/indexes.js';
import { applyRetention } from '../../recovery/retention.js';
import { exclusively } from '../../store/exclusive.js';
import { endQuietIncidents } from '../../store/incidents.js';
import { forgetLapsedKeys } from '../../store/intake.js';
import { dropFailingTasksOfClosedItems } from '../../store/tasks.js';
import { removeWorker, reportWorker } from '../../store/workers.js';
import { loop } from '../loop.js';
import { dispatch } from './dispatch.js';
import { Outbox, type Temporal } from './outbox.js';
import { Reconciler } from './reconcile.js';
import { Watchdog } from './watchdog.js';

const BUSY_MS = 40;
const IDLE_MS = 150;
/** An incident with no open item ends after this long with no new one. The same fault then opens another. */
const INCIDENT_QUIET_MS = 60 * 60_000;

/** What a worker does beside running workflows. Every worker runs every loop, and locks keep them from doubling up. */
export async function runLoops(deps: Deps, temporal: Temporal, signal: AbortSignal): Promise<void> {
  const { db, now } = deps;
  const id = randomUUID();
  const outbox = new Outbox(deps, temporal);
  const reconciler = new Reconciler(deps, temporal);
  const watchdog = new Watchdog(deps, temporal);
  const closings = { toldUntil: 0 };
  const { client } = temporal;
  let isReviewed = false;
  await Promise.all([
    loop(deps, 'dispatcher', signal, async () => {
      const dispatching = exclusively(db, 'dispatch', () => dispatch(deps, closings));
      // What is already committed goes out even if dispatching fails.
      const sent = await dispatching.catch(() => {}).then(() => outbox.sendDue());
      return (await dispatching) || sent > 0 ? BUSY_MS : IDLE_MS;
    }),
    loop(deps, 'check on lost workflows', signal, async () => {
      return (await exclusively(db, 'reconcile', () => reconciler.round())) ? BUSY_MS : 2000;
    }),
    loop(deps, 'check on stalled items', signal, async () => {
      return (await exclusively(db, 'stalls', () => watchdog.round())) ? BUSY_MS : 2000;
    }),
    loop(deps, 'check on changes of the config', signal, async () => {
      await resumeLackingTarget(deps);
      if (!isReviewed) await reviewConfig(deps);
      isReviewed = true;
      return 2000;
    }),
    loop(deps, 'connection to Temporal and Postgres', signal, async () => {
      await client.withDeadline(Date.now() + 5000, () => client.workflowService.getSystemInfo({}));
      await reportWorker(db, id);
      watchdog.sawAllUp();
      return 2000;
    }),
    loop(deps, 'upkeep of counts and search', signal, async () => ((await tendIndexes(deps)) ? BUSY_MS : 1000)),
    loop(deps, 'housekeeping', signal, async () => {
      await forgetLapsedKeys(db, now());
      await dropFailingTasksOfClosedItems(db);
      await endQuietIncidents(db, now() - INCIDENT_QUIET_MS, now());
      await applyRetention(deps, signal);
      return 60_000;
    }),
  ]);
  await outbox.drain();
  await removeWorker(db, id).catch(() => {});
}
