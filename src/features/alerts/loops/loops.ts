import { serviceUrl } from '../../../config/access.js';
import { readEnvironment } from '../../../config/environment.js';
import type { Deps } from '../../../recovery/deps.js';
import { loggable } from '../../../recovery/log.js';
import { exclusively } from '../../../store/exclusive.js';
import { loop } from '../../../workers/loop.js';
import { deliverNext } from '../alerting/deliver.js';
import { reviewHealth } from '../alerting/health.js';
import { reviewIncidents } from '../alerting/incidents.js';
import { sendAnswers } from '../alerting/questions.js';
import { channelsWithMail } from '../store/deliveries.js';
import { forgetAlerts } from '../store/messages.js';
import { listenToChats } from './chats.js';
import { LedgerWatch } from './ledger-watch.js';

const REVIEW_MS = 500;
const BUSY_MS = 20;
const DELIVERY_MS = 200;
const HEALTH_MS = 10_000;
const WRITES_MS = 5000;
const KEPT_MS = 30 * 86_400_000;

/** Alerting reads the ledger and needs no Temporal, so no recovery waits for it, and it can report Temporal's outage. */
export async function runAlerts(deps: Deps, signal: AbortSignal): Promise<void> {
  const { db, now } = deps;
  const whenWanted = (round: () => Promise<number>) => async () =>
    deps.config.alerts.channels.size > 0 ? round() : REVIEW_MS;
  let healthSeenAt = 0;
  const sending = new Map<string, Promise<void>>();
  const watch = new LedgerWatch(deps);
  await Promise.all([
    loop(
      deps,
      'check that Postgres takes writes',
      signal,
      whenWanted(() => watch.round().then(() => WRITES_MS)),
    ),
    loop(
      deps,
      'review of incidents for alerts',
      signal,
      whenWanted(async () => ((await exclusively(db, 'alerts', () => reviewIncidents(deps))) ? BUSY_MS : REVIEW_MS)),
    ),
    loop(
      deps,
      "check on Reprise's own health",
      signal,
      whenWanted(async () => {
        if (now() - healthSeenAt < HEALTH_MS) return REVIEW_MS;
        healthSeenAt = now();
        await exclusively(db, 'health', () => reviewHealth(deps).then(() => forgetAlerts(db, now() - KEPT_MS)));
        return REVIEW_MS;
      }),
    ),
    loop(
      deps,
      'delivery of alerts',
      signal,
      whenWanted(async () => {
        // Each channel goes by itself, so that one which hangs delays no other.
        for (const name of await channelsWithMail(db, now())) {
          if (sending.has(name)) continue;
          const sent = sendAll(deps, name, signal).finally(() => sending.delete(name));
          sending.set(name, sent);
        }
        return DELIVERY_MS;
      }),
    ),
    loop(
      deps,
      'sending of answers to chats',
      signal,
      whenWanted(async () => (await exclusively(db, 'chat answers', () => sendAnswers(deps))) || REVIEW_MS),
    ),
    listenToChats(deps, signal),
  ]);
  await Promise.all(sending.values());
}

async function sendAll(deps: Deps, channel: string, signal: AbortSignal): Promise<void> {
  try {
    const baseUrl = deps.config.alerts.publicUrl ?? serviceUrl(readEnvironment());
    while (!signal.aborted && (await deliverNext(deps, channel, baseUrl, signal)));
  } catch (error) {
    if (!signal.aborted) deps.log.warn({ channel, error: loggable(deps, error) }, 'An alert will be tried again');
  }
}
