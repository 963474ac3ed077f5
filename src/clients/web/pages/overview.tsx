import { link } from '../lib/address.js';
import { counted, dollars, duration, number, percent } from '../lib/format.js';
import { useLive } from '../lib/hooks.js';
import { Card, loaded, PageHead } from '../parts/basics.js';
import { Chart, type Series } from '../parts/chart.js';
import { Requests } from '../parts/requests.js';
import { IncidentRows } from '../parts/rows.js';
import { Targets } from '../parts/targets.js';
import type { IncidentSummary, Markup, Page, Query, Stats, Tone } from '../types.js';

const PERIODS = { '1h': 'Hour', '24h': 'Day', '7d': 'Week', '30d': 'Month' };
const WAITING = { status: 'awaiting_approval' };

const SERIES: Record<'outcomes' | 'time' | 'cost', Series[]> = {
  outcomes: [
    { label: 'Healed', tone: 'good', of: (point) => point.healed },
    { label: 'Escalated', tone: 'warn', of: (point) => point.escalated },
  ],
  time: [{ label: 'Mean', tone: 'busy', of: (point) => point.meanRecoverySeconds }],
  cost: [{ label: 'Spend', tone: 'busy', of: (point) => point.costUsd }],
};

export function Overview({ query: { period = '24h' } }: { query: Query }): Markup {
  const stats = useLive<Stats>(`stats?since=${encodeURIComponent(period)}`, 3000);
  const waiting = useLive<Page<IncidentSummary>>('incidents?status=awaiting_approval&limit=5');
  const periods = Object.entries(PERIODS).map(([each, label]) => (
    <a href={link('', { period: each })} aria-current={each === period}>
      {label}
    </a>
  ));
  return (
    <>
      <PageHead title="Overview" />
      {stats.data && <Present now={stats.data.now} />}
      {loaded(waiting, ({ items, total }) => (
        <Card
          title="Needs you now"
          aside={total > items.length && <a href={link('incidents', WAITING)}>All {number(total)} incidents</a>}
        >
          {total > 0 ? <IncidentRows items={items} /> : <p class="empty">Nothing is waiting for a decision.</p>}
        </Card>
      ))}
      <Requests />
      <div class="line section-head">
        <h2 class="grow">Trends</h2>
        <nav class="segments" aria-label="Period">
          {periods}
        </nav>
      </div>
      {loaded(stats, (data) => (
        <Trends stats={data} />
      ))}
      <Targets stats={stats.data} />
    </>
  );
}

function Present({ now }: { now: Stats['now'] }): Markup {
  const oldest = (seconds: number | null) => (seconds === null ? 'None' : `Oldest ${duration(seconds, 0)}`);
  const { queued, recovering } = now.byStatus;
  const tiles: [label: string, count: number, tone: Tone, href: string, remark: string][] = [
    ['Awaiting approval', now.awaitingApproval, 'warn', link('failures', WAITING), oldest(now.approvalAgeSeconds)],
    ['Dead letters', now.deadLetters, 'bad', link('dead-letters'), oldest(now.deadLetterAgeSeconds)],
    [
      'Recovering',
      recovering,
      'busy',
      link('failures', { status: 'recovering' }),
      recovering > 0 ? 'Nothing to decide' : 'None',
    ],
    ['Queued', queued, 'busy', link('failures', { status: 'queued' }), oldest(now.queueAgeSeconds)],
  ];
  return (
    <div class="tiles">
      {tiles.map(([label, count, tone, href, remark]) => (
        <a class={`card tile ${count > 0 ? tone : 'plain'}`} href={href}>
          <span>{label}</span>
          <strong class="big">{number(count)}</strong>
          <span class="quiet">{remark}</span>
        </a>
      ))}
    </div>
  );
}

function Trends({ stats }: { stats: Stats }): Markup {
  const { outcomes, received, timeToRecover, claude } = stats;
  const card = (title: string, figure: string, remark: Markup, series: Series[], format: (value: number) => string) => (
    <Card title={title}>
      <div>
        <strong class="big">{figure}</strong>
        <p class="quiet">{remark}</p>
      </div>
      <Chart stats={stats} title={title} series={series} format={format} />
    </Card>
  );
  const healed = `${number(outcomes.healed)} healed with no person; ${number(received)} received`;
  const spread =
    timeToRecover.count > 0 ? `Median; 95% within ${duration(timeToRecover.p95Seconds)}` : 'No recovery yet';
  const calls = `${counted(claude.calls, 'call')}${claude.failed > 0 ? `, ${number(claude.failed)} failed` : ''}`;
  return (
    <div class="trends">
      {card('Self-healing rate', percent(stats.selfHealingRate), healed, SERIES.outcomes, number)}
      {card('Time to recover', duration(timeToRecover.p50Seconds), spread, SERIES.time, duration)}
      {card("Claude's spend", dollars(claude.costUsd), calls, SERIES.cost, dollars)}
    </div>
  );
}
