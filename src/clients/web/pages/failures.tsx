import { useState } from 'preact/hooks';
import { relink } from '../lib/address.js';
import { withQuery } from '../lib/api.js';
import { useLive, useLiveList } from '../lib/hooks.js';
import { loaded, PageHead } from '../parts/basics.js';
import { Batch } from '../parts/batch.js';
import type { Choice } from '../parts/choices.js';
import { ChoiceButtons } from '../parts/choices.js';
import { DecideMany } from '../parts/decide-many.js';
import { Filters, filterOf, Results } from '../parts/list.js';
import { FailureRows } from '../parts/rows.js';
import type { BatchView, FailurePage, Markup, Query } from '../types.js';

/** Approval in bulk belongs to an incident, where the proposal is shown. */
const BULK_CHOICES: Record<string, Choice[]> = {
  dead_lettered: ['replay', 'dismiss'],
  awaiting_approval: ['retry', 'reject', 'dismiss'],
  queued: ['dismiss'],
  recovering: ['dismiss'],
};

export function Failures({ query, isDead = false }: { query: Query; isDead?: boolean }): Markup {
  const filter = filterOf(isDead ? { ...query, status: 'dead_lettered' } : query);
  const live = useLiveList<FailurePage>(withQuery('failures', { ...filter, cursor: query.cursor }));
  const [asked, ask] = useState<{ choice: Choice; filter: Query }>();
  const choices =
    live.data?.total && Object.hasOwn(BULK_CHOICES, filter.status ?? '') ? BULK_CHOICES[filter.status ?? ''] : [];
  return (
    <>
      <PageHead title={isDead ? 'Dead letters' : 'Failures'}>
        <ChoiceButtons choices={choices ?? []} count="all" onChoose={(choice) => ask({ choice, filter })} />
      </PageHead>
      <Filters query={query} hasStatus={!isDead} hint="An email address, a key, any value or an error's words" />
      {query.batch && <Progress id={query.batch} />}
      {loaded(live, (page) => (
        <Results page={page} noun={isDead ? 'dead letter' : 'item'} query={query}>
          <FailureRows items={page.items} />
        </Results>
      ))}
      {asked && (
        <DecideMany {...asked} onClose={() => ask(undefined)} onStart={(batch) => location.assign(relink({ batch }))} />
      )}
    </>
  );
}

function Progress({ id }: { id: string }): Markup {
  const live = useLive<BatchView>(`batches/${encodeURIComponent(id)}`, 1000);
  return loaded(live, (batch) => <Batch batch={batch} aside={<a href={relink({ batch: undefined })}>Hide</a>} />);
}
