import {
  CALL_KINDS,
  type CallKind,
  CONFIDENCE_BANDS,
  type Counter,
  type CounterName,
  OUTCOMES,
} from '../../domain/stats/counters.js';
import { type Bins, MODEL_BOUNDS, quantile, RECOVERY_BOUNDS } from '../../domain/stats/histogram.js';
import { coarsened, type Period, periodOf } from '../../domain/stats/period.js';
import type { Stats } from '../../domain/stats/schema.js';
import { Sums } from '../../domain/stats/sums.js';
import { CATEGORIES, FINAL_STATUSES, SEVERITIES } from '../../domain/words.js';
import { countersIn, countNeedingPerson, trendCounters } from '../../store/counters.js';
import { viewWeeks } from '../approvals/weeks.js';
import { MOST_SOURCES, updateCounters } from '../counters.js';
import type { Deps } from '../deps.js';
import { viewPresent } from './present.js';
import { iso } from './shown.js';

export type { Stats };

/** Reads sums, never items. With no period it covers the last 24 hours. */
export async function viewStats(deps: Deps, asked: { since?: number; until?: number } = {}): Promise<Stats> {
  const { db } = deps;
  await updateCounters(deps);
  const now = deps.now();
  const period = periodOf(asked, now);
  const [inPeriod, byStep, present, waiting] = await Promise.all([
    countersIn(db, coarsened(period)),
    trendCounters(db, period),
    viewPresent(deps),
    countNeedingPerson(db, MOST_SOURCES),
  ]);
  const sums = new Sums(inPeriod);
  return {
    since: iso(period.since),
    until: iso(Math.min(period.until, now)),
    step: period.grain.name,
    now: present,
    received: sums.of('received'),
    outcomes: countEach(OUTCOMES, (label) => sums.of('outcome', { label })),
    selfHealingRate: healingRate(sums, 'outcome'),
    escalationRate: ratio(sums.of('outcome', { label: 'escalated' }), sums.of('outcome')),
    ended: countEach(FINAL_STATUSES, (label) => sums.of('ended', { label })),
    timeToRecover: durations(sums, 'recovery'),
    timeToHeal: durations(sums, 'recovery', 'reprise'),
    retries: calls(sums, ['retry']),
    repairs: calls(sums, ['repair']),
    undos: calls(sums, ['undo']),
    rateLimited: sums.of('throttled'),
    tokenRenewals: sums.of('renewals'),
    claude: claudeOf(sums),
    severities: countEach(SEVERITIES, (subject) => sums.of('severity', { subject })),
    categories: categoriesOf(sums),
    sources: sourcesOf(sums, new Map(waiting.map(({ source, items }) => [source, items]))),
    targets: sums.subjects(...CALL_KINDS).map((target) => ({
      target,
      ...calls(sums, CALL_KINDS, target),
      rateLimited: sums.of('throttled', { subject: target }),
    })),
    weeks: await viewWeeks(deps),
    trend: trendOf(period, byStep),
  };
}

function healingRate(sums: Sums, name: 'outcome' | 'category', subject?: string): number | null {
  return ratio(sums.of(name, { subject, label: 'healed' }), sums.of(name, { subject }));
}

function durations(sums: Sums, of: 'recovery' | 'model', subject?: string): Stats['timeToRecover'] {
  const count = sums.of(`${of}_bin`, { subject });
  const bounds = of === 'recovery' ? RECOVERY_BOUNDS : MODEL_BOUNDS;
  const binsOf = (name: CounterName): Bins =>
    sums.named(name).filter((bin) => (subject ?? bin.subject) === bin.subject);
  const at = (share: number): number | null => {
    const seconds = quantile(bounds, binsOf(`${of}_bin`), binsOf(`${of}_fine_bin`), share);
    return seconds && rounded(seconds);
  };
  return {
    count,
    meanSeconds: ratio(sums.of(`${of}_seconds`, { subject }), count),
    p50Seconds: at(0.5),
    p95Seconds: at(0.95),
  };
}

function calls(sums: Sums, kinds: readonly CallKind[], subject?: string): Stats['retries'] {
  const count = (label?: string): number => kinds.reduce((sum, kind) => sum + sums.of(kind, { subject, label }), 0);
  return { calls: count(), succeeded: count('succeeded'), successRate: ratio(count('succeeded'), count()) };
}

function claudeOf(sums: Sums): Stats['claude'] {
  return {
    calls: sums.of('model_calls'),
    failed: sums.of('model_calls', { label: 'failed' }),
    inputTokens: sums.of('model_tokens', { label: 'input' }),
    outputTokens: sums.of('model_tokens', { label: 'output' }),
    costUsd: rounded(sums.of('model_cost')),
    latency: durations(sums, 'model'),
    confidence: CONFIDENCE_BANDS.map((from, index) => {
      const items = sums.of('confidence', { subject: String(from) });
      const recovered = sums.of('confidence', { subject: String(from), label: 'recovered' });
      return { from, to: CONFIDENCE_BANDS[index + 1] ?? 1, items, recovered, rate: ratio(recovered, items) };
    }),
  };
}

function categoriesOf(sums: Sums): Stats['categories'] {
  return CATEGORIES.map((category) => ({
    category,
    items: sums.of('category', { subject: category }),
    selfHealingRate: healingRate(sums, 'category', category),
  }))
    .filter(({ items }) => items > 0)
    .sort((a, b) => b.items - a.items);
}

function sourcesOf(sums: Sums, waiting: Map<string, number>): Stats['sources'] {
  const notHealed = ({ outcomes }: Stats['sources'][number]): number => outcomes.escalated + outcomes.unhealed;
  return [...new Set([...sums.subjects('received', 'outcome'), ...waiting.keys()])]
    .map((subject) => ({
      source: subject,
      received: sums.of('received', { subject }),
      outcomes: countEach(OUTCOMES, (label) => sums.of('outcome', { subject, label })),
      selfHealingRate: healingRate(sums, 'outcome', subject),
      needsPerson: waiting.get(subject) ?? 0,
    }))
    .sort((a, b) => notHealed(b) - notHealed(a) || b.received - a.received);
}

function trendOf({ grain, since, until }: Period, counters: (Counter & { at: number })[]): Stats['trend'] {
  const steps = new Map<number, Sums>();
  for (let at = since; at < until; at += grain.ms) steps.set(at, new Sums());
  for (const counter of counters) steps.get(counter.at)?.add(counter);
  return [...steps].map(([at, sums]) => ({
    at: iso(at),
    received: sums.of('received'),
    healed: sums.of('outcome', { label: 'healed' }),
    escalated: sums.of('outcome', { label: 'escalated' }),
    recovered: sums.of('ended', { label: 'recovered' }),
    deadLettered: sums.of('ended', { label: 'dead_lettered' }),
    selfHealingRate: healingRate(sums, 'outcome'),
    meanRecoverySeconds: ratio(sums.of('recovery_seconds'), sums.of('recovery_bin')),
    costUsd: rounded(sums.of('model_cost')),
  }));
}

function countEach<Word extends string>(words: readonly Word[], count: (word: Word) => number): Record<Word, number> {
  return Object.fromEntries(words.map((word) => [word, count(word)])) as Record<Word, number>;
}

function ratio(part: number, whole: number): number | null {
  return whole === 0 ? null : rounded(part / whole);
}

function rounded(value: number): number {
  return Number(value.toFixed(6));
}
