import { link } from '../lib/address.js';
import { withQuery } from '../lib/api.js';
import { useLive } from '../lib/hooks.js';
import { loaded, PageHead } from '../parts/basics.js';
import { Batch } from '../parts/batch.js';
import { Pages } from '../parts/list.js';
import type { BatchView, Markup, Page, Query } from '../types.js';

/** Those that run stand on top, however old they are. */
export function Batches({ query: { incident, cursor } }: { query: Query }): Markup {
  const running = useLive<Page<BatchView>>(withQuery('batches', { incident, running: 'true', limit: '100' }), 1000);
  const ended = useLive<Page<BatchView>>(withQuery('batches', { incident, cursor, running: 'false', limit: '10' }));
  const cards = ({ items }: Page<BatchView>) => items.map((batch) => <Batch key={batch.id} batch={batch} isApart />);
  return (
    <>
      <PageHead title="Batches">{incident && <a href={link('batches')}>Show those of every incident</a>}</PageHead>
      {loaded(running, (page) =>
        page.total > 0 ? cards(page) : <p class="empty">No decision on many items is running.</p>,
      )}
      {ended.data && ended.data.total > 0 && (
        <>
          <h2 class="section-head">Ended</h2>
          {cards(ended.data)}
          <Pages cursor={cursor} nextCursor={ended.data.nextCursor} />
        </>
      )}
    </>
  );
}
