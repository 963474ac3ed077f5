import { type Heading, headingOf } from '../../domain/heading.js';
import type { Json } from '../../domain/json/value.js';
import { quoteMatches } from '../../domain/search.js';
import { shownTenant } from '../../domain/tenant.js';
import type { ProposalKind } from '../../domain/words.js';
import { countFailures, type FailureFilter, type FailureRow, listFailures, MOST_COUNTED } from '../../store/listing.js';
import { smallPayloads } from '../../store/search-index.js';
import type { Deps } from '../deps.js';
import { maskKey } from '../mask-report.js';
import { giveWay } from '../share.js';
import { iso, masked, type Page, pageOf } from './shown.js';

export interface FailureSummary extends Heading {
  tenant: string | null;
  version: number;
  message: string;
  /** In a search: the values that hold its words. */
  match?: string;
  /** A decision on many items is on its way to it. */
  decided: boolean;
  proposal: { id: string; kind: ProposalKind } | null;
  marked: boolean;
  escalated: boolean;
  assignee: string | null;
  receivedAt: string;
  updatedAt: string;
  closedAt: string | null;
}

export interface FailurePage extends Page<FailureSummary> {
  /** Set where a search has more matches than `total`, at which it stopped counting. */
  totalIsCapped?: true;
}

export async function viewFailures(
  deps: Deps,
  filter: FailureFilter,
  limit: number,
  cursor?: number,
): Promise<FailurePage> {
  const { db } = deps;
  const [found, total] = await Promise.all([listFailures(db, filter, limit + 1, cursor), countFailures(db, filter)]);
  const { rows, nextCursor } = pageOf(found, limit);
  const counted = filter.q && total > MOST_COUNTED ? { total: MOST_COUNTED, totalIsCapped: true as const } : { total };
  const matches = filter.q ? await matchesIn(deps, rows, filter.q) : undefined;
  return { items: rows.map((row) => ({ ...summaryOf(row), match: matches?.get(row.id) })), ...counted, nextCursor };
}

/** The items of one incident would otherwise differ only by their ids. */
async function matchesIn(deps: Deps, rows: FailureRow[], query: string): Promise<Map<string, string | undefined>> {
  const matches = new Map<string, string | undefined>();
  const ids = rows.map(({ id }) => id);
  for (const { id, payload, patchedPayload, details } of await smallPayloads(deps.db, ids)) {
    await giveWay();
    const quote = (text?: string): string | undefined => quoteMatches(masked(deps, text), query);
    const key = (text?: string): string | null => maskKey(deps.config, text, payload);
    const keys = (): Json => ({ key: key(details.idempotencyKey), entityKey: key(details.entityKey) });
    matches.set(id, quote(patchedPayload) ?? quote(payload) ?? quoteMatches(keys(), query));
  }
  return matches;
}

function summaryOf(row: FailureRow): FailureSummary {
  return {
    ...headingOf(row),
    tenant: row.tenant === undefined ? null : shownTenant(row.tenant),
    version: row.turn,
    message: row.message,
    decided: row.decided,
    proposal: row.proposalId && row.proposalKind ? { id: row.proposalId, kind: row.proposalKind } : null,
    marked: row.marked,
    escalated: row.escalated,
    assignee: row.assignee ?? null,
    receivedAt: iso(row.receivedAt),
    updatedAt: iso(row.updatedAt),
    closedAt: iso(row.closedAt),
  };
}
