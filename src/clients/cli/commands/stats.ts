import type { Command } from 'commander';
import type { Stats } from '../../../domain/stats/schema.js';
import { spellSeconds } from '../../../domain/stats/spell.js';
import { NO_WORKER } from '../../../domain/wording.js';
import type { Attention } from '../../../recovery/views/attention.js';
import { callApi } from '../api.js';
import { counted, print, printJson, printTable } from '../output.js';

const MOST_SOURCES = 10;

export function statsCommand(program: Command): void {
  program
    .command('stats')
    .description('Show what needs a person now, and how recovery has gone')
    .option('--since <time>', 'from this time on: ISO 8601, or an age such as 7d; 24h unless given')
    .option('--until <time>', 'before this time')
    .option('--json', 'print JSON, with the trend and every source')
    .action(async ({ json, ...query }: { since?: string; until?: string; json?: boolean }) => {
      const stats = await callApi<Stats>('GET', '/v1/stats', { query });
      if (json) return printJson(stats);
      printObstacles(await callApi<Attention>('GET', '/v1/attention', { query: { limit: 1 } }));
      printStats(stats);
    });
}

function printObstacles({ workers, stalledTargets }: Attention): void {
  const lines = stalledTargets.map(({ reason, items }) => `${counted(items, 'item')} cannot be sent. ${reason}`);
  if (workers === 0) lines.unshift(NO_WORKER);
  if (lines.length > 0) print(`${lines.join('\n')}\n`);
}

function printStats(stats: Stats): void {
  const { now, outcomes, claude, sources } = stats;
  const waiting = (items: number, age: number | null): string =>
    items > 0 ? `${items}, the oldest for ${span(age)}` : '0';
  printStatsSection('Now', {
    'Awaiting approval': waiting(now.awaitingApproval, now.approvalAgeSeconds),
    'Dead letters': waiting(now.deadLetters, now.deadLetterAgeSeconds),
    Queued: waiting(now.byStatus.queued, now.queueAgeSeconds),
    Recovering: now.byStatus.recovering,
  });
  const items = Object.values(outcomes).reduce((sum, count) => sum + count);
  const minute = (time: string): string => time.slice(0, 16).replace('T', ' ');
  printStatsSection(`\nFrom ${minute(stats.since)} to ${minute(stats.until)} UTC`, {
    Received: stats.received,
    'Self-healing rate': share(outcomes.healed, items),
    'Escalation rate': share(outcomes.escalated, items),
    'Escalated by week': stats.weeks.map((week) => percent(week.share)).join('  '),
    Unconfirmed: outcomes.unconfirmed,
    'Time to recover': spread(stats.timeToRecover),
    'Retry success': share(stats.retries.succeeded, stats.retries.calls),
    'Repair success': share(stats.repairs.succeeded, stats.repairs.calls),
    '429s': stats.rateLimited,
    'Token renewals': stats.tokenRenewals,
    'Calls to Claude': claude.calls && `${claude.calls}, ${claude.failed} failed, $${claude.costUsd.toFixed(2)}`,
    "Claude's latency": spread(claude.latency),
  });
  const bands = claude.confidence.filter((band) => band.items > 0);
  if (bands.length > 0) {
    const rows = bands.map((band) => [
      `${percent(band.from)} to ${percent(band.to)}`,
      share(band.recovered, band.items),
    ]);
    printStatsSection("\nRecovered, by Claude's confidence", Object.fromEntries(rows));
  }
  if (sources.length === 0) return;
  print();
  printTable(
    ['source', 'received', 'healed', 'escalated', 'needs a person'],
    sources
      .slice(0, MOST_SOURCES)
      .map((row) => [row.source, row.received, percent(row.selfHealingRate), row.outcomes.escalated, row.needsPerson]),
  );
  if (sources.length > MOST_SOURCES) print(`And ${sources.length - MOST_SOURCES} more, which --json lists.`);
}

function printStatsSection(title: string, values: Record<string, string | number>): void {
  print(title);
  for (const [name, value] of Object.entries(values)) print(`  ${name.padEnd(19)}${value}`);
}

/** Rounded down, so that 100% means all. */
function percent(rate: number | null): string {
  return rate === null ? '-' : `${Math.floor(rate * 1000 + 1e-6) / 10}%`;
}

function share(part: number, whole: number): string {
  return whole === 0 ? '-' : `${percent(part / whole)} (${part} of ${whole})`;
}

function spread({ count, meanSeconds, p50Seconds, p95Seconds }: Stats['timeToRecover']): string {
  return count === 0 ? '-' : `mean ${span(meanSeconds)}, median ${span(p50Seconds)}, p95 ${span(p95Seconds)}`;
}

function span(seconds: number | null): string {
  return seconds === null ? '-' : spellSeconds(seconds);
}
