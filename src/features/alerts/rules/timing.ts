import type { Occasion } from './routing.js';

export interface AlertSettings {
  summaryEveryMs: number;
  page: { waiting: number | false; surge: { items: number; per: number } | false };
  lastingMs: number;
}

/** What people have been told of an incident, and what they have not. */
export interface IncidentAlertState {
  /** Items that have come to need a person since the last message. */
  untold: number;
  untoldEscalation: boolean;
  /** The last message's buttons no longer settle the incident. */
  retell: boolean;
  toldAt?: number;
  escalationTold: boolean;
  paged: boolean;
  surgeSince?: number;
  /** When the item that has waited longest for a decision began to. */
  waitingSince?: number;
}

export type IncidentOccasion = Exclude<Occasion, 'health' | 'storm' | 'resolution' | 'digest'>;

/** The message that is due now, if any. The first row that holds decides. */
export function occasionFor(
  state: IncidentAlertState,
  settings: AlertSettings,
  now: number,
): IncidentOccasion | undefined {
  const { untold, untoldEscalation, retell, toldAt, escalationTold, paged, surgeSince, waitingSince } = state;
  const lasted = (since: number | undefined, ms: number | false): boolean =>
    since !== undefined && ms !== false && now - since >= ms;
  const rows: [IncidentOccasion, boolean][] = [
    ['escalation', untoldEscalation && !escalationTold],
    ['surge', !paged && lasted(surgeSince, settings.lastingMs)],
    ['waiting', !paged && lasted(waitingSince, settings.page.waiting)],
    ['first', toldAt === undefined],
    ['summary', retell || (untold > 0 && lasted(toldAt, settings.summaryEveryMs))],
  ];
  return rows.find(([, holds]) => holds)?.[0];
}

export function isPage(occasion: IncidentOccasion): boolean {
  return occasion === 'surge' || occasion === 'waiting';
}
