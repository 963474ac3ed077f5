import { withQuery } from '../lib/api.js';
import { useLive } from '../lib/hooks.js';
import { loaded, PageHead } from '../parts/basics.js';
import { Filters, filterOf, Results } from '../parts/list.js';
import { IncidentRows } from '../parts/rows.js';
import type { IncidentSummary, Markup, Page, Query } from '../types.js';

export function Incidents({ query }: { query: Query }): Markup {
  const live = useLive<Page<IncidentSummary>>(withQuery('incidents', { ...filterOf(query), cursor: query.cursor }));
  return (
    <>
      <PageHead title="Incidents" />
      <Filters query={query} hint="Title, source, target or id" />
      {loaded(live, (page) => (
        <Results page={page} noun="incident" query={query}>
          <IncidentRows items={page.items} />
        </Results>
      ))}
    </>
  );
}
