/** @import { BatchView, FailurePage, Query } from '../types.js' */
/** @import { Live } from '../lib/hooks.js' */
/** @import { Choice } from '../parts/choices.js' */
import { useState } from 'preact/hooks';
import { relink } from '../lib/address.js';
import { withQuery } from '../lib/api.js';
import { useLive } from '../lib/hooks.js';
import { html } from '../lib/html.js';
import { loaded, PageHead } from '../parts/basics.js';
import { Batch } from '../parts/batch.js';
import { ChoiceButtons } from '../parts/choices.js';
import { DecideMany } from '../parts/decide-many.js';
import { Filters, filterOf, Results } from '../parts/list.js';
import { FailureRows } from '../parts/rows.js';

/** Approval in bulk belongs to an incident, where the proposal is shown. @type {Record<string, Choice[]>} */
const BULK_CHOICES = {
  dead_lettered: ['replay', 'dismiss'],
  awaiting_approval: ['retry', 'reject', 'dismiss'],
  queued: ['dismiss'],
  recovering: ['dismiss'],
};

/** @param {{ query: Query, isDead?: boolean }} props */
export function Failures({ query, isDead = false }) {
  const filter = filterOf(isDead ? { ...query, status: 'dead_lettered' } : query);
  /** @type {Live<FailurePage>} */
  const live = useLive(withQuery('failures', { ...filter, cursor: query.cursor }));
  const [asked, ask] = useState(/** @type {{ choice: Choice, filter: Query } | undefined} */ (undefined));
  const choices =
    live.data?.total && Object.hasOwn(BULK_CHOICES, filter.status ?? '') ? BULK_CHOICES[filter.status ?? ''] : [];
  return html`<${PageHead} title=${isDead ? 'Dead letters' : 'Failures'}>
      <${ChoiceButtons} choices=${choices} suffix=" all" onChoose=${(/** @type {Choice} */ choice) => ask({ choice, filter })} />
    <//>
    <${Filters} query=${query} hasStatus=${!isDead} hint="Words of an error or payload, an id or a key" />
    ${query.batch && html`<${Progress} id=${query.batch} />`}
    ${loaded(
      live,
      (page) => html`<${Results} page=${page} noun=${isDead ? 'dead letter' : 'item'} query=${query}>
        <${FailureRows} items=${page.items} />
      <//>`,
    )}
    ${
      asked &&
      html`<${DecideMany} ...${asked} onClose=${() => ask(undefined)}
        onStart=${(/** @type {string} */ batch) => location.assign(relink({ batch }))} />`
    }`;
}

/** @param {{ id: string }} props */
function Progress({ id }) {
  /** @type {Live<BatchView>} */
  const live = useLive(`batches/${encodeURIComponent(id)}`, 1000);
  return loaded(
    live,
    (batch) => html`<${Batch} batch=${batch} aside=${html`<a href=${relink({ batch: undefined })}>Hide</a>`} />`,
  );
}
