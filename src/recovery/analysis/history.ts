import { describeStep } from '../../domain/repair/steps.js';
import type { Db } from '../../store/database.js';
import { type DecisionTally, tallyDecisions } from '../../store/decisions.js';
import { tallyItems } from '../../store/incident-listing.js';
import { type Incident, similarIncidents } from '../../store/incidents.js';
import { listRepairs } from '../../store/repairs.js';
import type { Deps } from '../deps.js';
import { firstOf } from '../extension.js';

export interface PastIncident {
  id: string;
  title: string;
  lastSeenAt: Date;
  resolution: string;
}

const SHOWN = 3;

/** Earlier incidents like this one, each with what people chose and how its items ended. */
export async function historyOf(deps: Deps, incident: Incident): Promise<PastIncident[]> {
  const byWords = await similarIncidents(deps.db, incident, SHOWN);
  const similar = await firstOf(deps, ({ similarTo }) => similarTo?.(deps, incident, byWords, SHOWN));
  return pastIncidents(deps.db, similar ?? byWords);
}

export async function pastIncidents(db: Db, incidents: readonly Incident[]): Promise<PastIncident[]> {
  const history: PastIncident[] = [];
  for (const { id, title, lastSeenAt, fingerprint } of incidents) {
    const choices = (await tallyDecisions(db, id)).map(describeChoice);
    const repairs = (await listRepairs(db, fingerprint)).filter(({ state }) => state === 'proven');
    const endings = (await tallyItems(db, [id])).map(({ status, items }) => `${items} ${status}`);
    const parts = [
      choices.length > 0 ? `People chose: ${choices.join('; ')}.` : 'No person had to decide.',
      ...repairs.map(({ steps }) => `A repair that worked: ${steps.map(describeStep).join('; ')}.`),
      `Items: ${endings.join(', ')}.`,
    ];
    history.push({ id, title, lastSeenAt: new Date(lastSeenAt), resolution: parts.join(' ') });
  }
  return history;
}

function describeChoice({ decision, proposalKind, edited, items, note }: DecisionTally): string {
  const what = edited ? 'retry with an edited payload' : decision === 'approve' ? `approve ${proposalKind}` : decision;
  return `${what} for ${items}${note ? `, noting "${note}"` : ''}`;
}
