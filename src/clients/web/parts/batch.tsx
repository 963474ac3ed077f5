import { change } from '../lib/api.js';
import { counted, number, STATUS_TONES, spoken } from '../lib/format.js';
import { useAction, useIsOperator } from '../lib/hooks.js';
import type { BatchView, Decision, Markup, Status } from '../types.js';
import { Badge, Card, Problem, Time } from './basics.js';

const NOUNS: Record<Decision, string> = {
  approve: 'Approval',
  reject: 'Rejection',
  retry: 'Retry',
  dismiss: 'Dismissal',
};

export function StatusCounts({ counts }: { counts: Partial<Record<Status, number>> }): Markup {
  const entries = (Object.entries(counts) as [Status, number][]).sort();
  return entries.map(([status, count]) => (
    <Badge tone={STATUS_TONES[status]}>
      {number(count)} {spoken(status)}
    </Badge>
  ));
}

/** The progress of a decision on many items. An item is done once its new attempt has ended. */
export function Batch({ batch, aside }: { batch: BatchView; aside?: Markup }): Markup {
  const { id, decision, by, items, pending, skipped, cancelled, statuses } = batch;
  const { problem, run } = useAction();
  const mayStop = useIsOperator() && pending > 0;
  const done = items - pending - (statuses.queued ?? 0) - (statuses.recovering ?? 0);
  return (
    <Card title={`${NOUNS[decision]} of ${counted(items, 'item')}`} aside={aside}>
      <progress max={items} value={done} aria-label="Progress" />
      <div class="line">
        <strong role="status">
          {number(done)} of {number(items)} done
        </strong>
        <StatusCounts counts={statuses} />
        {skipped > 0 && <Badge>{number(skipped)} skipped</Badge>}
        {cancelled > 0 && (
          <Badge>
            {number(cancelled)} stopped by {batch.cancelledBy}
          </Badge>
        )}
        <span class="quiet grow">
          By {by}, <Time at={batch.createdAt} />
        </span>
        {mayStop && <button onClick={() => run(() => change(`batches/${id}/cancel`))}>Stop the rest</button>}
      </div>
      {batch.skippedBecause.map((reason) => (
        <p class="quiet">Skipped: {reason}</p>
      ))}
      <Problem text={problem} />
    </Card>
  );
}
