import { type Heading, headingOf } from '../../domain/heading.js';
import type { ProposalKind } from '../../domain/words.js';
import { countFailures, type FailureFilter, type FailureRow, listFailures, MOST_COUNTED } from '../../store/listing.js';
import type { Deps } from '../deps.js';
import { iso, type Page, pageOf } from './shown.js';

export interface FailureSummary extends Heading {
  version: number;
  message: string;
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
  { db }: Deps,
  filter: FailureFilter,
  limit: number,
  cursor?: number,
): Promise<FailurePage> {
  const [found, total] = await Promise.all([listFailures(db, filter, limit + 1, cursor), countFailures(db, filter)]);
  const { rows, nextCursor } = pageOf(found, limit);
  const counted = filter.q && total > MOST_COUNTED ? { total: MOST_COUNTED, totalIsCapped: true as const } : { total };
  return { items: rows.map(summaryOf), ...counted, nextCursor };
}

function summaryOf(row: FailureRow): FailureSummary {
  return {
    ...headingOf(row),
    version: row.turn,
    message: row.message,
    proposal: row.proposalId && row.proposalKind ? { id: row.proposalId, kind: row.proposalKind } : null,
    marked: row.marked,
    escalated: row.escalated,
    assignee: row.assignee ?? null,
    receivedAt: iso(row.receivedAt),
    updatedAt: iso(row.updatedAt),
    closedAt: iso(row.closedAt),
  };
}
