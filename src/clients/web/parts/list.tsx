import { useState } from 'preact/hooks';
import { relink } from '../lib/address.js';
import { counted, heading, STATUS_TONES } from '../lib/format.js';
import { submitted, useLive } from '../lib/hooks.js';
import type { Category, FailurePage, FilterValues, Markup, Page, Query } from '../types.js';

const CATEGORIES: Record<Category, string> = {
  rate_limit: 'Rate limit',
  quota_exhausted: 'Quota exhausted',
  timeout: 'Timeout',
  network: 'Network',
  server_error: 'Server error',
  auth_expired: 'Auth expired',
  auth_denied: 'Auth denied',
  validation: 'Validation',
  not_found: 'Not found',
  conflict: 'Conflict',
  resource: 'Resource',
  configuration: 'Configuration',
  code_error: 'Code error',
  unknown: 'Unknown',
};
const STATUSES = Object.fromEntries(Object.keys(STATUS_TONES).map((status) => [status, heading(status)]));
const FILTERS = ['q', 'status', 'category', 'source', 'target', 'assignee', 'incident', 'tenant', 'since', 'until'];

/** The part of an address that the API takes as a filter. */
export function filterOf(query: Query): Query {
  return Object.fromEntries(FILTERS.filter((name) => query[name]).map((name) => [name, query[name]]));
}

function apply(changes: Query): void {
  location.hash = relink(changes);
}

export function Filters({
  query,
  hint,
  hasStatus = true,
}: {
  query: Query;
  hint: string;
  hasStatus?: boolean;
}): Markup {
  const { q, ...narrowing } = filterOf(query);
  const inUse = Object.keys(narrowing).length;
  const [isOpen, setOpen] = useState(false);
  const known = useLive<FilterValues>('filters', 30_000).data;
  const none = Object.fromEntries(FILTERS.map((name) => [name, undefined]));
  return (
    // biome-ignore lint/a11y/useSemanticElements: the role also reaches browsers that have no <search>
    <div class={`filters ${isOpen ? 'open' : ''}`} role="search">
      <form class="line" onSubmit={submitted(apply)}>
        <input
          class="grow"
          type="search"
          name="q"
          maxlength={200}
          aria-label="Search"
          aria-keyshortcuts="/"
          placeholder={hint}
          ref={showing(q)}
          onSearch={(event) => apply({ q: valueIn(event) })}
        />
        <button class="wide-only">Search</button>
        <button type="button" class="narrow-only" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          Filters{inUse > 0 && ` (${inUse})`}
        </button>
      </form>
      <div class="fields">
        {hasStatus && <Select name="status" value={query.status} options={Object.entries(STATUSES)} />}
        <Select name="category" value={query.category} options={Object.entries(CATEGORIES)} />
        {(['source', 'target', 'assignee'] as const).map((name) => (
          <Select name={name} value={query[name]} options={(known?.[`${name}s`] ?? []).map((each) => [each, each])} />
        ))}
        {['since', 'until'].map((name) => (
          <Moment name={name} value={query[name]} />
        ))}
      </div>
      {(q || inUse > 0) && (
        <p class="quiet">
          {query.incident && `In the incident ${query.incident}. `}
          {query.tenant && `For the tenant ${query.tenant}. `}
          <a href={relink(none)}>Clear the filters</a>
        </p>
      )}
    </div>
  );
}

function valueIn(event: Event): string {
  return (event.currentTarget as HTMLInputElement).value.trim();
}

/** Sets a field when the address changes and at no other time, so that a live update cannot undo typing. */
function showing(value = ''): (field: HTMLInputElement | null) => void {
  return (field: HTMLInputElement | null) => {
    if (field && field.dataset.shown !== value) field.value = field.dataset.shown = value;
  };
}

function Select({
  name,
  value = '',
  options,
}: {
  name: string;
  value?: string;
  options: [value: string, label: string][];
}): Markup {
  const all = new Map([['', 'Any'], ...options]);
  if (!all.has(value)) all.set(value, value);
  return (
    <label class="choice">
      {heading(name)}
      <select value={value} onChange={(event) => apply({ [name]: event.currentTarget.value })}>
        {[...all].map(([each, label]) => (
          <option key={each} value={each}>
            {label}
          </option>
        ))}
      </select>
    </label>
  );
}

/** The field is in local time and the address in UTC. */
function Moment({ name, value = '' }: { name: string; value?: string }): Markup {
  const time = new Date(value);
  const local = new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 16);
  return (
    <label class="wide">
      {heading(name)}
      <input
        type="datetime-local"
        min="1970-01-01T00:00"
        max="9999-12-31T23:59"
        ref={showing(local)}
        onChange={({ currentTarget: field }) => {
          // A day or a year that is half typed is no time yet, and no wish to clear the filter.
          if (field.validity.valid) apply({ [name]: new Date(field.value).toJSON() });
        }}
      />
    </label>
  );
}

export function Results({
  page: { items, total, totalIsCapped, nextCursor },
  noun,
  query,
  children,
}: {
  page: Page<unknown> & Pick<FailurePage, 'totalIsCapped'>;
  noun: string;
  query: Query;
  children: Markup;
}): Markup {
  const isFiltered = Object.keys(filterOf(query)).length > 0;
  const nothing = isFiltered ? `No ${noun} matches.` : `There are no ${noun}s.`;
  return (
    <section class="card">
      <header>
        <h2 role="status">
          {totalIsCapped && 'More than '}
          {counted(total, noun)}
        </h2>
      </header>
      {items.length > 0 ? (
        children
      ) : (
        <p class="empty">
          {nothing}
          {query.q && ' Search for whole words.'}
        </p>
      )}
      <Pages cursor={query.cursor} nextCursor={nextCursor} />
    </section>
  );
}

export function Pages({ cursor, nextCursor }: { cursor?: string; nextCursor: string | null }): Markup {
  return (
    (cursor || nextCursor) && (
      <nav class="line" aria-label="Pages">
        {cursor && (
          <a class="button" href={relink({})}>
            Newest
          </a>
        )}
        {nextCursor && (
          <a class="button" href={relink({ cursor: nextCursor })}>
            Older
          </a>
        )}
      </nav>
    )
  );
}
