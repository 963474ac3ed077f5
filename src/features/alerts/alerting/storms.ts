import type { Deps } from '../../../recovery/deps.js';
import { alertSettingsFor } from '../config.js';
import { isSummaryDue, stormDraft } from '../rules/storm.js';
import { closeStorm, openStorms, partsOfStorm, recordSummary } from '../store/storms.js';
import { raise, resolve } from './raise.js';

/** Queues the summaries that are due, and one resolution for each storm of which nothing is open any more. */
export async function reviewStorms(deps: Deps): Promise<void> {
  const { config, log, now } = deps;
  const quietMs = config.alerts.storm ? config.alerts.storm.per : 0;
  const { summaryEveryMs } = alertSettingsFor(config, undefined);
  for (const storm of await openStorms(deps.db)) {
    if (!storm.isSettled && !isSummaryDue(storm, quietMs, summaryEveryMs, now())) continue;
    const message = stormDraft(storm, await partsOfStorm(deps.db, storm.id));
    await deps.db.transaction(async (db) => {
      if (!storm.isSettled) {
        await raise(deps, db, { matter: storm.id, occasion: 'storm', message, to: [storm.channel] });
        await recordSummary(db, storm, now());
        log.warn({ event: 'alerted', storm: storm.id, channel: storm.channel }, message.title);
      } else if (await closeStorm(db, storm)) {
        await resolve(deps, db, storm.id, { ...message, text: 'None of them needs a person any more.' });
      }
    });
  }
}
