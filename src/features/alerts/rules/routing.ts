import { sourceKey } from '../../../domain/source-name.js';
import { graver, type Severity } from '../../../domain/words.js';

export const ALERT_KINDS = ['incident', 'page', 'health'] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

/** Why a message is sent, and the kinds of route that take it. A page also goes where its incident's messages go. */
const OCCASIONS = {
  first: ['incident'],
  summary: ['incident'],
  escalation: ['incident', 'page'],
  surge: ['incident', 'page'],
  waiting: ['incident', 'page'],
  health: ['health'],
  // These have recipients of their own.
  storm: ['page'],
  resolution: [],
  digest: [],
} as const satisfies Record<string, AlertKind[]>;
export type Occasion = keyof typeof OCCASIONS;

/** Every condition that it names must hold. */
export interface Route {
  to: string[];
  severity?: Severity;
  source?: string[];
  kind?: AlertKind[];
}

export interface Subject {
  occasion: Occasion;
  severity: Severity;
  source?: string;
}

/** The channels of every route that matches. With no routes, all of them. */
export function routeAlert(subject: Subject, routes: readonly Route[] | undefined, channels: string[]): string[] {
  if (!routes) return channels;
  return [...new Set(routes.filter((route) => takes(route, subject)).flatMap(({ to }) => to))];
}

function takes(route: Route, { occasion, severity, source }: Subject): boolean {
  const kinds: readonly AlertKind[] = OCCASIONS[occasion];
  return (
    graver(severity, route.severity) === severity &&
    (route.source?.some((name) => source !== undefined && sourceKey(name) === sourceKey(source)) ?? true) &&
    (route.kind?.some((kind) => kinds.includes(kind)) ?? true)
  );
}

/** A pager must hear of every resolution. Elsewhere one is news only after a page or a report on Reprise itself. */
export function hearsResolution(isPager: boolean, received: Occasion): boolean {
  return isPager || OCCASIONS[received].some((kind) => kind !== 'incident');
}
