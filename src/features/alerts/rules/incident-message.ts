import type { Advice } from '../../../domain/analysis.js';
import type { Category, ProposalKind, Severity } from '../../../domain/words.js';
import type { Alert, ButtonAction } from './message.js';
import { clock, counted, span } from './message.js';
import { type IncidentOccasion, isPage } from './timing.js';

/** An alert before it has a channel. Its link is a path under the dashboard's address. */
export type Draft = Pick<Alert, 'severity' | 'title' | 'text' | 'facts' | 'link'> & { actions?: ButtonAction[] };

/** The items of an incident of which the same is asked, told through one of them. */
export interface Ask {
  items: number;
  marked: number;
  failureId: string;
  /** `parked` waits for something that only a person can supply, and has no proposal. */
  kind: ProposalKind | 'escalated' | 'parked';
  reason: string;
  /** Its steps, in words. */
  repair?: string;
  expiresAt?: number;
}

export interface IncidentStory {
  occasion: IncidentOccasion;
  incident: { id: string; source: string; target?: string; category: Category; severity: Severity; title: string };
  diagnosis: Pick<Advice, 'cause' | 'nextStep'> & { by: string };
  error: string;
  /** Those that the buttons decide. */
  asks: [Ask, ...Ask[]];
  /** Items that need a person for other reasons than these. */
  others: number;
  /** Items that Reprise is still working on. */
  working: number;
  untold: number;
  /** How long the surge, or the longest wait, has lasted. */
  lastedMs: number;
  canFix: boolean;
}

const ASKS: Record<Ask['kind'], string> = {
  retry: 'Approve to send again',
  patch: 'Approve to repair and send',
  compensate: 'Approve to undo',
  fix_workflow: 'Approve to change the n8n workflow',
  remediate: 'Approve to apply the remedy',
  escalate: 'Nothing automatic is left. Retry once the cause is cured, or Approve to escalate',
  escalated: 'In the dead letters. Retry replays',
  parked: 'Parked',
};

const OPENINGS: Record<IncidentOccasion, (story: IncidentStory) => { tag: string; line?: string }> = {
  first: () => ({ tag: '' }),
  summary: ({ untold }) => ({
    tag: 'Update: ',
    line: untold > 0 ? `New since the last message: ${counted(untold, 'item')}.` : undefined,
  }),
  escalation: () => ({ tag: 'Escalated: ' }),
  surge: ({ lastedMs }) => ({ tag: 'Surge: ', line: `New items have kept needing a person for ${span(lastedMs)}.` }),
  waiting: ({ lastedMs }) => ({ tag: 'Still waiting: ', line: `Nobody has decided for ${span(lastedMs)}.` }),
};

/** What a press does comes first, since a channel cuts a long text from its end. */
export function incidentDraft(story: IncidentStory): Draft {
  const { occasion, incident, diagnosis, asks, others, working } = story;
  const { tag, line } = OPENINGS[occasion](story);
  const sum = (count: 'items' | 'marked'): number => asks.reduce((total, ask) => total + ask[count], 0);
  const needing = sum('items') + others;
  const deadline = Math.min(...asks.map(({ expiresAt = Infinity }) => expiresAt));
  const paragraphs = [
    line,
    ...asks.map(describeAsk),
    others > 0 && `For other reasons, and not covered by the buttons: ${counted(others, 'item')}.`,
    `Cause: ${diagnosis.cause}\nNext step: ${diagnosis.nextStep}`,
    `Error: ${story.error}`,
  ];
  const facts = {
    Source: incident.source,
    Target: incident.target,
    Category: incident.category,
    'Need a person': counted(needing, 'item'),
    Marked: sum('marked') > 0 ? `${sum('marked')} (a call may have taken effect)` : 'none',
    'Still recovering': working > 0 ? counted(working, 'item') : undefined,
    'Decide by': Number.isFinite(deadline) ? clock(deadline) : undefined,
    'Diagnosed by': diagnosis.by,
    Incident: incident.id,
    Item: asks[0].failureId,
  };
  return {
    severity: isPage(occasion) ? 'critical' : incident.severity,
    title: `${tag}${incidentTitle(incident)}`,
    text: paragraphs.filter(Boolean).join('\n\n'),
    facts: Object.entries(facts).flatMap(([label, value]) => (value === undefined ? [] : [{ label, value }])),
    // What a failed undo has left behind is on its item's page.
    link: occasion === 'escalation' && needing === 1 ? `/#/failures/${asks[0].failureId}` : incidentLink(incident.id),
    actions: [
      ...(asks.some(({ kind }) => kind !== 'escalated' && kind !== 'parked') ? (['approve'] as const) : []),
      'retry',
      ...(story.canFix ? (['fix'] as const) : []),
      'dismiss',
    ],
  };
}

function describeAsk({ items, marked, kind, reason, repair }: Ask): string {
  const steps = repair ? `\nRepair: ${repair}.` : '';
  const risk = marked > 0 ? `\nMarked: ${marked}. Sending again may repeat an effect.` : '';
  return `${ASKS[kind]} (${counted(items, 'item')}).${risk}${steps}\n${reason}`;
}

export function incidentTitle({ source, title }: Pick<IncidentStory['incident'], 'source' | 'title'>): string {
  return `${source}: ${title}`;
}

export function incidentLink(id: string): string {
  return `/#/incidents/${id}`;
}
