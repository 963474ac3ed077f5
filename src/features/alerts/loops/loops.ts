import { serviceUrl } from '../../../config/access.js';
import { readEnvironment } from '../../../config/environment.js';
import type { Ledger } from '../../../recovery/deps.js';
import { loggable } from '../../../recovery/log.js';
import { exclusively } from '../../../store/exclusive.js';
import { loop } from '../../../workers/loop.js';
import { deliverNext } from '../alerting/deliver.js';
import { reviewHealth } from '../alerting/health.js';
import { reviewIncidents } from '../alerting/incidents.js';
import { channelsWithMail } from '../store/deliveries.js';
import { forgetAlerts } from '../store/messages.js';
import { LedgerWatch } from './ledger-watch.js';
import { listenToTelegram } from './telegram.js';

const REVIEW_MS = 500;
const BUSY_MS = 20;
const DELIVERY_MS = 200;
const HEALTH_MS = 10_000;
const WRITES_MS = 5000;
const KEPT_MS = 30 * 86_400_000;

/** Alerting reads the ledger and needs no Temporal, so no recovery waits for it, and it can report Temporal's outage. */
export async function runAlerts(ledger: Ledger, signal: AbortSignal): Promise<void> {
  const { db, now } = ledger;
  const whenWanted = (round: () => Promise<number>) => async () =>
    ledger.config.alerts.channels.size > 0 ? round() : REVIEW_MS;
  let healthSeenAt = 0;
  const sending = new Map<string, Promise<void>>();
  const watch = new LedgerWatch(ledger);
  await Promise.all([
    loop(
      ledger,
      'check that Postgres takes writes',
      signal,
      whenWanted(() => watch.round().then(() => WRITES_MS)),
    ),
    loop(
      ledger,
      'review of incidents for alerts',
      signal,
      whenWanted(async () => ((await exclusively(db, 'alerts', () => reviewIncidents(ledger))) ? BUSY_MS : REVIEW_MS)),
    ),
    loop(
      ledger,
      "check on Reprise's own health",
      signal,
      whenWanted(async () => {
        if (now() - healthSeenAt < HEALTH_MS) return REVIEW_MS;
        healthSeenAt = now();
        await exclusively(db, 'health', () => reviewHealth(ledger).then(() => forgetAlerts(db, now() - KEPT_MS)));
        return REVIEW_MS;
      }),
    ),
    loop(
      ledger,
      'delivery of alerts',
      signal,
      whenWanted(async () => {
        // Each channel goes by itself, so that one which hangs delays no other.
        for (const name of await channelsWithMail(db, now())) {
          if (sending.has(name)) continue;
          const sent = sendAll(ledger, name, signal).finally(() => sending.delete(name));
          sending.set(name, sent);
        }
        return DELIVERY_MS;
      }),
    ),
    listenToTelegram(ledger, signal),
  ]);
  await Promise.all(sending.values());
}

async function sendAll(ledger: Ledger, channel: string, signal: AbortSignal): Promise<void> {
  try {
    const baseUrl = ledger.config.alerts.publicUrl ?? serviceUrl(readEnvironment());
    while (!signal.aborted && (await deliverNext(ledger, channel, baseUrl, signal)));
  } catch (error) {
    if (!signal.aborted) ledger.log.warn({ channel, error: loggable(ledger, error) }, 'An alert will be tried again');
  }
}
