import type { Severity } from '../../../domain/words.js';
import type { Draft } from './incident-message.js';
import { clock, counted } from './message.js';
import type { Occasion } from './routing.js';

/** A channel that has had so many alerts of one source, occasion and severity gets the next ones as a summary. */
export interface StormLimit {
  alerts: number;
  per: number;
}

/** What a storm of each occasion is about. Other occasions are never folded. */
const SUBJECTS = {
  first: { noun: 'incident', what: 'came to need a person' },
  summary: { noun: 'incident', what: 'gained items that need a person' },
  escalation: { noun: 'incident', what: 'escalated' },
  surge: { noun: 'incident', what: 'kept gaining items that need a person' },
  waiting: { noun: 'incident', what: 'still waiting for a decision' },
  health: { noun: 'alert', what: 'about Reprise itself' },
} satisfies Partial<Record<Occasion, { noun: string; what: string }>>;

export interface Storm {
  id: string;
  channel: string;
  occasion: keyof typeof SUBJECTS;
  severity: Severity;
  beganAt: number;
  latestAt: number;
  /** How many alerts it has taken, and how many it had at its last summary. */
  folded: number;
  told: number;
  toldAt?: number;
}

/** The incidents of one source in a storm. Alerts about Reprise itself have no source. */
export interface StormPart {
  source?: string;
  matters: number;
  open: number;
  /** Of the latest few that are open. */
  titles: string[];
}

/** All sources together get the share of so many. */
const SHARES = 2;
const GATHER_MS = 5000;
const MOST_SOURCES = 5;
const MOST_TITLES = 8;
const TITLE_CHARS = 120;

export function canFold(occasion: Occasion): occasion is Storm['occasion'] {
  return Object.hasOwn(SUBJECTS, occasion);
}

/** One source counts for no more than its share, so its storm leaves room for the alerts of others. */
export function isOverLimit(
  recent: readonly { source?: string; alerts: number }[],
  source: string | undefined,
  { alerts: share }: StormLimit,
): boolean {
  const own = recent.find((each) => each.source === source)?.alerts ?? 0;
  return own >= share || recent.reduce((sum, { alerts }) => sum + Math.min(alerts, share), 0) >= SHARES * share;
}

/** A summary goes out soon after a storm begins, now and then while it lasts, and when it has passed. */
export function isSummaryDue(storm: Storm, quietMs: number, everyMs: number, now: number): boolean {
  if (storm.folded === storm.told) return false;
  if (storm.toldAt === undefined) return now - storm.beganAt >= Math.min(GATHER_MS, quietMs);
  return now - storm.toldAt >= everyMs || now - storm.latestAt >= quietMs;
}

/** Each summary covers the whole storm. `parts` has the largest first. */
export function stormDraft({ occasion, severity, beganAt }: Storm, parts: StormPart[]): Draft {
  const { noun, what } = SUBJECTS[occasion];
  const sum = (count: 'matters' | 'open'): number => parts.reduce((total, part) => total + part[count], 0);
  const sources = parts.flatMap(({ source, matters }) => (source ? `${source}: ${counted(matters, noun)}` : []));
  const moreSources = sources.length - MOST_SOURCES;
  // One of each source first, so that the largest does not hide the others.
  const titles = parts
    .flatMap((part) => part.titles.map((title, place) => ({ title, place })))
    .sort((a, b) => a.place - b.place)
    .slice(0, MOST_TITLES)
    .map(({ title }) => (title.length > TITLE_CHARS ? `${title.slice(0, TITLE_CHARS).toWellFormed()}…` : title));
  const paragraphs = [
    'These came too fast for a message each. The dashboard and "reprise alerts" have them all.',
    [...sources.slice(0, MOST_SOURCES), ...(moreSources > 0 ? [counted(moreSources, 'other source')] : [])].join('\n'),
    titles.length > 0 && `Among them:\n${titles.join('\n')}`,
  ];
  return {
    severity,
    title: `Storm: ${counted(sum('matters'), `more ${noun}`)} ${what}`,
    text: paragraphs.filter(Boolean).join('\n\n'),
    facts: [
      { label: 'Folded', value: counted(sum('matters'), noun) },
      { label: 'Still open', value: counted(sum('open'), noun) },
      { label: 'Since', value: clock(beganAt) },
    ],
    link: occasion === 'health' ? '/' : '/#/incidents',
  };
}
