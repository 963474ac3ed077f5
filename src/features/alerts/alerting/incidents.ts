import type { Deps } from '../../../recovery/deps.js';
import { findIncident } from '../../../store/incidents.js';
import { alertSettingsFor } from '../config.js';
import { incidentDraft, incidentLink, incidentTitle } from '../rules/incident-message.js';
import { isSummaryDue, stormDraft } from '../rules/storm.js';
import { type AlertSettings, type IncidentOccasion, isPage, occasionFor } from '../rules/timing.js';
import {
  closeIncidentAlerts,
  dropNews,
  type OpenIncident,
  openIncidents,
  recordAlert,
  setSurge,
} from '../store/incident-alerts.js';
import { arrivalSpanMs, countNeedsSince } from '../store/notices.js';
import { closeStorm, openStorms, partsOfStorm, recordSummary } from '../store/storms.js';
import { readMutes } from './mutes.js';
import { noticeNeeds } from './notice.js';
import { raise, resolve } from './raise.js';
import { storyOf } from './story.js';

/** Keeps a round far shorter than the lock that it runs under may be held. */
const MOST_MESSAGES = 200;

/** One look at the incidents that need people. Only one worker may take it at a time. True where work is left. */
export async function reviewIncidents(deps: Deps): Promise<boolean> {
  const { grown, hasMore } = await noticeNeeds(deps);
  await reviewStorms(deps);
  const isMuted = await readMutes(deps);
  let messages = 0;
  for (const open of await openIncidents(deps.db)) {
    if (messages === MOST_MESSAGES) return true;
    if (open.isSettled) {
      await settle(deps, open.incidentId);
      messages++;
    } else if (!isMuted(open.source)) {
      const settings = alertSettingsFor(deps.config, open.source);
      const mayChange = grown.has(open.incidentId) || open.surgeSince !== undefined;
      if (mayChange && !open.paged) open.surgeSince = await trackSurge(deps, open, settings);
      const occasion = occasionFor(open, settings, deps.now());
      if (occasion && (await tell(deps, open, occasion))) messages++;
    }
  }
  return hasMore;
}

/** Since when items have been coming at the rate of a surge, with no break. */
async function trackSurge(
  { db, now }: Deps,
  { incidentId, surgeSince }: OpenIncident,
  { page: { surge }, lastingMs }: AlertSettings,
): Promise<number | undefined> {
  const surges = surge && (await countNeedsSince(db, incidentId, now() - surge.per, surge.items)) >= surge.items;
  const since = surges ? (surgeSince ?? now()) : undefined;
  if (since !== surgeSince) await setSurge(db, incidentId, since);
  if (!surge || since === undefined) return undefined;
  // One burst that takes long to work through has not lasted.
  return (await arrivalSpanMs(db, incidentId, since - surge.per)) >= lastingMs - surge.per ? since : undefined;
}

async function tell(deps: Deps, open: OpenIncident, due: IncidentOccasion): Promise<boolean> {
  const { incidentId, source } = open;
  const found = await storyOf(deps, open, due);
  if (!found) {
    await dropNews(deps.db, incidentId);
    return false;
  }
  const { occasion } = found.story;
  const alert = { matter: incidentId, occasion, source, message: incidentDraft(found.story), shown: found.shown };
  await deps.db.transaction(async (db) => {
    const alertId = await raise(deps, db, alert);
    const told = { alertId, at: deps.now(), escalation: occasion === 'escalation', page: isPage(occasion) };
    await recordAlert(db, incidentId, told);
  });
  deps.log.info({ incident: incidentId, event: 'alerted', occasion }, 'An alert is queued');
  return true;
}

function settle(deps: Deps, incidentId: string): Promise<void> {
  return deps.db.transaction(async (db) => {
    await closeIncidentAlerts(db, incidentId);
    const incident = await findIncident(db, incidentId);
    if (!incident) return;
    const message = {
      severity: incident.severity,
      title: incidentTitle(incident),
      text: 'No item of this incident needs a person any more.',
      facts: [{ label: 'Incident', value: incidentId }],
      link: incidentLink(incidentId),
    };
    await resolve(deps, db, incidentId, message, incident.source);
  });
}

/** Queues the summaries that are due, and one resolution for each storm of which nothing is open any more. */
async function reviewStorms(deps: Deps): Promise<void> {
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
