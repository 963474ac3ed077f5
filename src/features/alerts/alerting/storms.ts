import type { Ledger } from '../../../recovery/deps.js';
import { alertSettingsFor } from '../config.js';
import { isSummaryDue, stormDraft } from '../rules/storm.js';
import { closeStorm, openStorms, partsOfStorm, recordSummary } from '../store/storms.js';
import { raise, resolve } from './raise.js';

/** Queues the summaries that are due, and one resolution for each storm of which nothing is open any more. */
export async function reviewStorms(ledger: Ledger): Promise<void> {
  const { config, log, now } = ledger;
  const quietMs = config.alerts.storm ? config.alerts.storm.per : 0;
  const { summaryEveryMs } = alertSettingsFor(config, undefined);
  for (const storm of await openStorms(ledger.db)) {
    if (!storm.isSettled && !isSummaryDue(storm, quietMs, summaryEveryMs, now())) continue;
    const message = stormDraft(storm, await partsOfStorm(ledger.db, storm.id));
    await ledger.db.transaction(async (db) => {
      if (!storm.isSettled) {
        await raise(ledger, db, { matter: storm.id, occasion: 'storm', message, to: [storm.channel] });
        await recordSummary(db, storm, now());
        log.warn({ event: 'alerted', storm: storm.id, channel: storm.channel }, message.title);
      } else if (await closeStorm(db, storm)) {
        await resolve(ledger, db, storm.id, { ...message, text: 'None of them needs a person any more.' });
      }
    });
  }
}
