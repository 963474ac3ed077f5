import { link } from '../lib/address.js';
import { change } from '../lib/api.js';
import { counted, number, STATUS_TONES, spoken } from '../lib/format.js';
import { useAction, useIsOperator } from '../lib/hooks.js';
import type { BatchView, Decision, Markup, Status, Tone } from '../types.js';
import { Badge, Card, Problem, Time } from './basics.js';

const NOUNS: Record<Decision, string> = {
  approve: 'Approval',
  reject: 'Rejection',
  retry: 'Retry',
  dismiss: 'Dismissal',
};

export function StatusCounts({ counts }: { counts: Partial<Record<Status, number>> }): Markup {
  const entries = (Object.entries(counts) as [Status, number][]).filter(([, count]) => count > 0).sort();
  return entries.map(([status, count]) => (
    <Badge tone={STATUS_TONES[status]}>
      {number(count)} {spoken(status)}
    </Badge>
  ));
}

type Part = { count: number; text: string; tone: Tone };

const ENDINGS: Partial<Record<Status, string>> = {
  recovered: 'recovered',
  compensated: 'undone',
  dismissed: 'dismissed',
  dead_lettered: 'failed, as dead letters',
  awaiting_approval: 'back with a person',
};

/** Only what went as the decision meant it counts as done. */
function partsOf(batch: BatchView): { done: number; ended: Part[]; open: Part[] } {
  const { decision, statuses, skipped, cancelled, cancelledBy, pending } = batch;
  const isMeant = (status: Status) =>
    decision === 'reject' || decision === 'dismiss' || status === 'recovered' || status === 'compensated';
  const results = (Object.entries(ENDINGS) as [Status, string][]).map(([status, text]) => {
    const wording = status === 'dead_lettered' && decision !== 'retry' ? spoken(status) : text;
    return { count: statuses[status] ?? 0, text: wording, tone: STATUS_TONES[status], isDone: isMeant(status) };
  });
  const some = (parts: Part[]) => parts.filter(({ count }) => count > 0);
  return {
    done: results.reduce((sum, { count, isDone }) => sum + (isDone ? count : 0), 0),
    ended: some(results),
    open: some([
      { count: (statuses.queued ?? 0) + (statuses.recovering ?? 0), text: 'under way', tone: 'busy' },
      { count: pending, text: 'not yet reached', tone: 'plain' },
      { count: skipped, text: 'skipped', tone: 'plain' },
      { count: cancelled, text: `stopped by ${cancelledBy}`, tone: 'plain' },
    ]),
  };
}

/** The progress of a decision on many items. With `isApart` it is shown away from its items, and says where they are. */
export function Batch({ batch, isApart, aside }: { batch: BatchView; isApart?: boolean; aside?: Markup }): Markup {
  const { id, decision, by, note, items, pending, cancelled, running, waitingFor, incidentId, sources } = batch;
  const { problem, run } = useAction();
  const mayStop = useIsOperator() && pending > 0;
  const { done, ended, open } = partsOf(batch);
  const state = running ? (waitingFor ? 'Waiting' : 'Running') : cancelled > 0 ? 'Stopped' : 'Ended';
  let filled = 0;
  return (
    <Card
      title={`${NOUNS[decision]} of ${counted(items, 'item')}`}
      aside={aside ?? (isApart && incidentId && <a href={link(`incidents/${incidentId}`)}>See the incident</a>)}
    >
      <svg class="bar" viewBox={`0 0 ${items} 1`} preserveAspectRatio="none" aria-hidden="true">
        {ended.map(({ count, tone }) => {
          filled += count;
          return <rect class={tone} x={filled - count} width={count} height="1" />;
        })}
      </svg>
      <div class="line">
        <strong role="status">
          {state}: {number(done)} of {number(items)} done
        </strong>
        {[...ended, ...open].map(({ count, text, tone }) => (
          <Badge tone={tone}>
            {number(count)} {text}
          </Badge>
        ))}
      </div>
      {waitingFor && <p class="notice warn">{waitingFor}</p>}
      {batch.skippedBecause.map((reason) => (
        <p class="quiet">Skipped: {reason}</p>
      ))}
      <div key="by" class="line">
        <span class="quiet grow">
          {isApart && `From ${sources.join(', ')}. `}By {by}, <Time at={batch.createdAt} />
          {note && `: ${note}`}
        </span>
        {mayStop && <button onClick={() => run(() => change(`batches/${id}/cancel`))}>Stop the rest</button>}
      </div>
      <Problem text={problem} />
    </Card>
  );
}
