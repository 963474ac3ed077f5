import { SEVERITIES, type Severity } from '../../../domain/words.js';
import type { Draft } from './incident-message.js';
import { clock, counted, percent } from './message.js';

export interface Tally {
  source: string;
  /** Absent for an item that has not yet been classified. */
  severity?: Severity;
  items: number;
  healed: number;
  neededPerson: number;
}

export interface DigestStats {
  period: 'day' | 'week';
  until: number;
  current: Tally[];
  previous: Tally[];
  /** Of any age, the largest first. */
  unresolved: { source: string; title: string; waiting: number; dead: number }[];
  unresolvedTotals: { waiting: number; dead: number };
  /** Faults on which people approved or retried more than once, the commonest first. */
  byHand: { source: string; title: string; items: number; edited: number }[];
}

export const DIGEST_ROWS = 5;

export function digestDraft(stats: DigestStats): Draft {
  const { period, current, previous, unresolvedTotals } = stats;
  const [items, before] = [total(current, 'items'), total(previous, 'items')];
  const sections = {
    'Worst sources': [...new Set(current.map(({ source }) => source))]
      .map((source) => ({ source, own: current.filter((tally) => tally.source === source) }))
      .map(({ source, own }) => ({ source, items: total(own, 'items'), needed: total(own, 'neededPerson') }))
      .sort((a, b) => b.needed - a.needed || b.items - a.items)
      .map((each) => `${each.source}: ${counted(each.items, 'item')}, ${each.needed} needed a person`),
    Unresolved: stats.unresolved.map((each) => `${each.source}: ${each.title} (${unresolvedText(each)})`),
    'Fixed by hand again and again': stats.byHand.map(
      (each) => `${each.source}: ${each.title} (${counted(each.items, 'item')}, ${each.edited} edited)`,
    ),
  };
  const bySeverity = SEVERITIES.toReversed().map((severity) => {
    const count = (tallies: Tally[]): number =>
      total(
        tallies.filter((tally) => tally.severity === severity),
        'items',
      );
    return { label: `Severity ${severity}`, value: withChange(count(current), count(previous)) };
  });
  const rate = (tallies: Tally[], all: number): string => (all > 0 ? percent(total(tallies, 'healed') / all) : 'none');
  return {
    severity: 'low',
    title: `Reprise: ${counted(items, 'failure')} in the ${period} to ${clock(stats.until)}`,
    text: Object.entries(sections)
      .filter(([, rows]) => rows.length > 0)
      .map(([heading, rows]) => [heading, ...rows.slice(0, DIGEST_ROWS).map((row) => `- ${row}`)].join('\n'))
      .join('\n\n'),
    facts: [
      { label: 'Failures', value: withChange(items, before) },
      {
        label: 'Healed by themselves',
        value: `${rate(current, items)} (the ${period} before: ${rate(previous, before)})`,
      },
      ...bySeverity,
      { label: 'Unresolved', value: unresolvedText(unresolvedTotals) },
    ],
    link: '/',
  };
}

function total(tallies: Tally[], count: 'items' | 'healed' | 'neededPerson'): number {
  return tallies.reduce((sum, tally) => sum + tally[count], 0);
}

function withChange(now: number, before: number): string {
  return `${now} (${now === before ? 'no change' : `${now > before ? 'up' : 'down'} from ${before}`})`;
}

function unresolvedText({ waiting, dead }: DigestStats['unresolvedTotals']): string {
  return `${waiting} waiting, ${counted(dead, 'dead letter')}`;
}
