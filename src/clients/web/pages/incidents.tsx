import { withQuery } from '../lib/api.js';
import { useLiveList } from '../lib/hooks.js';
import { loaded, PageHead } from '../parts/basics.js';
import { Filters, filterOf, Results } from '../parts/list.js';
import { IncidentRows } from '../parts/rows.js';
import type { IncidentSummary, Markup, Page, Query } from '../types.js';

export function Incidents({ query }: { query: Query }): Markup {
  const live = useLiveList<Page<IncidentSummary>>(withQuery('incidents', { ...filterOf(query), cursor: query.cursor }));
  return (
    <>
      <PageHead title="Incidents" />
      <Filters query={query} hint="A title, a source, or any value of an item" />
      {loaded(live, (page) => (
        <Results page={page} noun="incident" query={query}>
          <IncidentRows items={page.items} />
        </Results>
      ))}
    </>
  );
}
