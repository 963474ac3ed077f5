import { NO_WORKER } from '../../../domain/wording.js';
import { link } from '../lib/address.js';
import { age, counted, dollars, duration, number, percent, total } from '../lib/format.js';
import { useLive } from '../lib/hooks.js';
import { Suggestions } from '../parts/approvals.js';
import { Card, loaded, PageHead } from '../parts/basics.js';
import { Batch } from '../parts/batch.js';
import { Chart, type Series } from '../parts/chart.js';
import { Requests } from '../parts/requests.js';
import { IncidentRows } from '../parts/rows.js';
import { Switches, Targets } from '../parts/targets.js';
import type { ApprovalsView, Attention, BatchView, Markup, Page, Query, Stats, TargetView, Tone } from '../types.js';

type Point = Stats['trend'][number];

const PERIODS = { '1h': 'Hour', '24h': 'Day', '7d': 'Week', '30d': 'Month' };
const WAITING = { status: 'awaiting_approval' };

const SERIES: Record<'outcomes' | 'time' | 'cost', Series<Point>[]> = {
  outcomes: [
    { label: 'Healed', tone: 'good', of: (point) => point.healed },
    { label: 'Needed a person', tone: 'warn', of: (point) => point.escalated },
  ],
  time: [{ label: 'Mean', tone: 'busy', of: (point) => point.meanRecoverySeconds }],
  cost: [{ label: 'Spend', tone: 'busy', of: (point) => point.costUsd }],
};

export function Overview({ query: { period = '24h' } }: { query: Query }): Markup {
  const stats = useLive<Stats>(`stats?since=${encodeURIComponent(period)}`, 3000);
  const attention = useLive<Attention>('attention?limit=8');
  const targets = useLive<Page<TargetView>>('targets', 3000);
  const batches = useLive<Page<BatchView>>('batches?running=true&limit=3').data?.items ?? [];
  const approvals = useLive<ApprovalsView>('approvals', 10_000).data;
  const periods = Object.entries(PERIODS).map(([each, label]) => (
    <a href={link('', { period: each })} aria-current={each === period}>
      {label}
    </a>
  ));
  return (
    <>
      <PageHead title="Overview" />
      {loaded(attention, (worst) => (
        <Worst attention={worst} targets={targets.data?.items ?? []} deadLetters={stats.latest?.now.deadLetters} />
      ))}
      {stats.latest && <Present now={stats.latest.now} />}
      <Requests />
      {batches.map((batch) => (
        <Batch key={batch.id} batch={batch} isApart />
      ))}
      <Suggestions suggestions={approvals?.suggestions} />
      <div class="line section-head">
        <h2 class="grow">Trends</h2>
        <nav class="segments" aria-label="Period">
          {periods}
        </nav>
      </div>
      {loaded(stats, (data) => (
        <Trends stats={data} />
      ))}
      <Targets targets={targets} stats={stats.data} />
    </>
  );
}

function Worst({
  attention,
  targets,
  deadLetters = 0,
}: {
  attention: Attention;
  targets: TargetView[];
  deadLetters?: number;
}): Markup {
  const { workers, stalledTargets, heldTenants, incidents, totalIncidents } = attention;
  const isStalled = workers === 0 || stalledTargets.length + heldTenants.length > 0;
  const rest = totalIncidents - incidents.length;
  return (
    <Card
      title="Needs you now"
      tone={workers === 0 ? 'bad' : isStalled || totalIncidents > 0 ? 'warn' : undefined}
      aside={
        rest > 0 && <a href={link('incidents', { status: 'awaiting_approval,dead_lettered' })}>{number(rest)} more</a>
      }
    >
      {workers === 0 && (
        <p class="notice bad">
          <strong>{NO_WORKER}</strong> Start one with reprise worker, or check that it reaches Temporal.
        </p>
      )}
      {stalledTargets.map(({ target: name, reason, items }) => {
        const target = targets.find((each) => each.name === name);
        return (
          <div key={name} class="notice warn stalled">
            <span class="grow">
              <strong>{counted(items, 'item')} cannot be sent.</strong> {reason}
            </span>
            {target && <Switches target={target} />}
          </div>
        );
      })}
      {heldTenants.map(({ target, tenants }) => (
        <p class="notice warn">
          <a href={link('failures', { target })}>{target}</a> takes no calls for {counted(tenants, 'tenant')}:
          throttled, paused or failing.
        </p>
      ))}
      {totalIncidents > 0 && <IncidentRows items={incidents} />}
      {totalIncidents === 0 && !isStalled && (
        <p class="empty">
          No proposal is waiting for a decision, and no target is stalled.{' '}
          {deadLetters > 0 && <a href={link('dead-letters')}>See {counted(deadLetters, 'dead letter')}.</a>}
        </p>
      )}
    </Card>
  );
}

function Present({ now }: { now: Stats['now'] }): Markup {
  const oldest = (seconds: number | null) => (seconds === null ? 'None' : `Oldest ${age(seconds)}`);
  const { queued, recovering } = now.byStatus;
  const tiles: [label: string, count: number, tone: Tone, href: string, remark: string][] = [
    ['Awaiting approval', now.awaitingApproval, 'warn', link('failures', WAITING), oldest(now.approvalAgeSeconds)],
    ['Dead letters', now.deadLetters, 'bad', link('dead-letters'), oldest(now.deadLetterAgeSeconds)],
    [
      'Recovering',
      recovering,
      'busy',
      link('failures', { status: 'recovering' }),
      recovering > 0 ? 'Being retried, or waiting for a target' : 'None',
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
  const card = (
    title: string,
    figure: string,
    remark: Markup,
    series: Series<Point>[],
    format: (value: number) => string,
  ) => (
    <Card title={title}>
      <div>
        <strong class="big">{figure}</strong>
        <p class="quiet">{remark}</p>
      </div>
      <Chart points={stats.trend} step={stats.step} title={title} series={series} format={format} />
    </Card>
  );
  const healed = `${number(outcomes.healed)} of ${counted(total(outcomes), 'item')} that have ended or needed a person; ${number(received)} received`;
  const spread =
    timeToRecover.count > 0 ? `Median; 95% within ${duration(timeToRecover.p95Seconds)}` : 'No recovery yet';
  const calls = `${counted(claude.calls, 'call')}${claude.failed > 0 ? `, ${number(claude.failed)} failed` : ''}`;
  return (
    <div class="trends">
      {card('Self-healing rate', percent(stats.selfHealingRate), healed, SERIES.outcomes, number)}
      <Weeks weeks={stats.weeks} />
      {card('Time to recover', duration(timeToRecover.p50Seconds), spread, SERIES.time, duration)}
      {card("Claude's spend", dollars(claude.costUsd), calls, SERIES.cost, dollars)}
    </div>
  );
}

const SHARE: Series<Stats['weeks'][number]>[] = [{ label: 'By week', tone: 'warn', of: ({ share }) => share }];

function Weeks({ weeks }: { weeks: Stats['weeks'] }): Markup {
  const [last, current] = weeks.slice(-2);
  return (
    <Card title="Needed a person">
      <div>
        <strong class="big">{percent(current?.share ?? null)}</strong>
        <p class="quiet">
          {number(current?.neededPerson ?? 0)} of {counted(current?.items ?? 0, 'item')} this week
          {last && last.items > 0 && `; ${percent(last.share)} last week`}
        </p>
      </div>
      <Chart points={weeks} step="week" title="The share that needed a person" series={SHARE} format={percent} />
    </Card>
  );
}
