import type { FailureView, IncidentView, Markup, ProposalKind, ProposalView, RequestView } from './types.js';

/** All that a feature adds to the dashboard. */
export interface WebFeature {
  /** Cards on an item's page, above the diagnosis. */
  cards?(item: FailureView): Markup;
  /** Cards on an incident's page, below the diagnosis. */
  incidentCards?(incident: IncidentView): Markup;
  /** Lines in an item's About card. Those with no value are left out. */
  facts?(item: FailureView): Record<string, Markup>;
  /** True for an item of its own that is not sent anywhere, and so has no payload to edit and no call to ask about. */
  makesNoCall?(item: FailureView): boolean;
  /** What approving does, for each of its kinds of proposal. It follows "3 to". */
  proposalWording?: Partial<Record<ProposalKind, string>>;
  /** Shown in place of the payload's diff. Nothing for a proposal that is not its own. */
  proposalDetails?(proposal: ProposalView): Markup;
  /** What an assistant wants, for each of its kinds of request. It follows "asked for". */
  requestWording?: Partial<Record<RequestView['action'], string>>;
}

const added: WebFeature[] = [];

export const FEATURES: readonly WebFeature[] = added;

/** A feature calls this in its `web.tsx`, which the build finds and runs before the page is drawn. */
export function addToDashboard(feature: WebFeature): void {
  added.push(feature);
}

export function makesCalls(item: FailureView): boolean {
  return !FEATURES.some(({ makesNoCall }) => makesNoCall?.(item));
}
