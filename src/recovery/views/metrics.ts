import { CALL_KINDS, CONFIDENCE_BANDS, type CounterName, OUTCOMES } from '../../domain/stats/counters.js';
import { LAST_BIN, MODEL_BOUNDS, RECOVERY_BOUNDS } from '../../domain/stats/histogram.js';
import { Sums } from '../../domain/stats/sums.js';
import { FINAL_STATUSES, STATUSES } from '../../domain/words.js';
import { allTimeCounters } from '../../store/counters.js';
import { countLiveWorkers } from '../../store/workers.js';
import { updateCounters } from '../counters.js';
import type { Deps } from '../deps.js';
import { type TargetView, viewTargets } from '../targets.js';
import { type Present, viewPresent } from './present.js';

export interface Metric {
  name: string;
  type: 'counter' | 'gauge' | 'histogram';
  help: string;
  values: Sample[];
}

interface Sample {
  /** Where it is not the metric's own. */
  metricName?: string;
  labels: Record<string, string>;
  value: number;
}

/** A label's name, and the values that it has even while their count is zero, so that a first increase is seen. */
type Axis = [name: string, values: readonly string[]];

/** Everything comes from the ledger, so every process gives the same values and a restart resets nothing. */
export async function viewMetrics(deps: Deps): Promise<Metric[]> {
  const { db } = deps;
  await updateCounters(deps);
  const [counters, present, targets, workers] = await Promise.all([
    allTimeCounters(db),
    viewPresent(deps),
    viewTargets(deps),
    countLiveWorkers(db),
  ]);
  const sums = new Sums(counters);
  return [...recoveryMetrics(deps, sums), ...claudeMetrics(deps, sums), ...gauges(present, targets, workers)];
}

function recoveryMetrics({ config }: Deps, sums: Sums): Metric[] {
  const source = axis('source', sums.subjects('received'), config.sources.keys());
  const target = axis('target', sums.subjects(...CALL_KINDS), config.targets.keys());
  const outcome: Axis = ['outcome', OUTCOMES];
  const calls = CALL_KINDS.flatMap((kind) =>
    samples(sums, kind, target, ['outcome', ['succeeded', 'not_performed', 'unknown']]).map(({ labels, value }) => ({
      labels: { ...labels, kind },
      value,
    })),
  );
  return [
    counter('items_received', 'Items accepted.', samples(sums, 'received', source)),
    counter('item_outcomes', 'Items, when they end or first need a person.', samples(sums, 'outcome', source, outcome)),
    counter(
      'category_outcomes',
      'The same items, by the category of their last error.',
      samples(sums, 'category', axis('category', sums.subjects('category')), outcome),
    ),
    counter(
      'recoveries_ended',
      'Recoveries that reached a final status, replays included.',
      samples(sums, 'ended', source, ['status', FINAL_STATUSES]),
    ),
    histogram(sums, 'recovery', 'time_to_recover', 'From intake to a confirmed recovery.', [
      'resolver',
      ['reprise', 'person'],
    ]),
    counter('calls', "Reprise's own calls to targets.", calls),
    counter('rate_limited_calls', 'Calls that were answered with 429.', samples(sums, 'throttled', target)),
    counter('token_renewals', 'OAuth access tokens obtained.', single(sums.of('renewals'))),
  ];
}

function claudeMetrics({ config }: Deps, sums: Sums): Metric[] {
  const model = axis('model', sums.subjects('model_calls'), [config.claude.model]);
  const bands: Axis = ['confidence_from', CONFIDENCE_BANDS.map(String)];
  return [
    counter(
      'claude_calls',
      'Calls to Claude.',
      samples(sums, 'model_calls', model, ['result', ['answered', 'failed']]),
    ),
    histogram(sums, 'model', 'claude_latency', 'How long calls to Claude took.', model),
    counter('claude_tokens', 'Tokens used.', samples(sums, 'model_tokens', model, ['direction', ['input', 'output']])),
    counter('claude_cost_dollars', "Claude's estimated cost in US dollars.", samples(sums, 'model_cost', model)),
    counter(
      'claude_diagnosed_recoveries',
      "Ended recoveries that Claude had diagnosed, by Claude's confidence.",
      samples(sums, 'confidence', bands, ['result', ['recovered', 'not_recovered']]),
    ),
    gauge('claude_daily_budget_dollars', 'The config value claude.dailyBudget.', single(config.claude.dailyBudget)),
  ];
}

function gauges(present: Present, targets: TargetView[], workers: number): Metric[] {
  const ofTargets = (read: (target: TargetView) => number | boolean | null): Sample[] =>
    targets.flatMap((target) => {
      const value = read(target);
      return value === null ? [] : { labels: { target: target.name }, value: Number(value) };
    });
  const byStatus = STATUSES.map((status) => ({ labels: { status }, value: present.byStatus[status] }));
  return [
    gauge('items', 'Items in the ledger.', byStatus),
    gauge('dead_letters', 'Dead letters in the ledger.', single(present.deadLetters)),
    gauge('queue_age_seconds', 'The longest wait for a worker.', single(present.queueAgeSeconds ?? 0)),
    gauge('approval_age_seconds', 'The longest wait for a person.', single(present.approvalAgeSeconds ?? 0)),
    gauge('workers', 'Workers that are in touch with Temporal.', single(workers)),
    gauge(
      'breaker_open',
      "1 from a breaker's opening until a probe closes it.",
      ofTargets(({ openedAt }) => openedAt !== null),
    ),
    gauge(
      'target_paused',
      '1 while a person has paused the target.',
      ofTargets(({ paused }) => paused !== null),
    ),
    gauge(
      'target_pace_calls_per_second',
      'The configured or learned limit.',
      ofTargets((target) => target.callsPerSecond),
    ),
    gauge(
      'credential_refused',
      "1 while the target's OAuth credential is refused.",
      ofTargets(({ credential }) => credential && credential === 'refused'),
    ),
  ];
}

function axis(name: string, seen: string[], configured: Iterable<string> = []): Axis {
  return [name, [...new Set([...configured, ...seen])]];
}

function samples(sums: Sums, name: CounterName, [subjectName, subjects]: Axis, labelAxis?: Axis): Sample[] {
  return subjects.flatMap((subject) => {
    if (!labelAxis) return { labels: { [subjectName]: subject }, value: sums.of(name, { subject }) };
    return labelAxis[1].map((label) => ({
      labels: { [subjectName]: subject, [labelAxis[0]]: label },
      value: sums.of(name, { subject, label }),
    }));
  });
}

function single(value: number): Sample[] {
  return [{ labels: {}, value }];
}

function counter(name: string, help: string, values: Sample[]): Metric {
  return { name: `reprise_${name}_total`, type: 'counter', help, values };
}

function gauge(name: string, help: string, values: Sample[]): Metric {
  return { name: `reprise_${name}`, type: 'gauge', help, values };
}

function histogram(sums: Sums, of: 'recovery' | 'model', stem: string, help: string, [key, subjects]: Axis): Metric {
  const name = `reprise_${stem}_seconds`;
  const bins = [...(of === 'recovery' ? RECOVERY_BOUNDS : MODEL_BOUNDS).map(String), LAST_BIN];
  const values = subjects.flatMap((subject): Sample[] => {
    const labels = { [key]: subject };
    let count = 0;
    const buckets = bins.map((le) => {
      count += sums.of(`${of}_bin`, { subject, label: le });
      return { metricName: `${name}_bucket`, labels: { ...labels, le }, value: count };
    });
    const sum = { metricName: `${name}_sum`, labels, value: sums.of(`${of}_seconds`, { subject }) };
    return [...buckets, sum, { metricName: `${name}_count`, labels, value: count }];
  });
  return { name, type: 'histogram', help, values };
}
