import { currentPayload, proposalOf } from '../../domain/recovery/item.js';
import type { Difference } from '../../domain/repair/diff.js';
import type { Decision, Status } from '../../domain/words.js';
import {
  type Batch,
  type BatchFilter,
  type BatchItemState,
  countBatches,
  findBatches,
  tallyBatch,
} from '../../store/batches.js';
import { findItem } from '../../store/items.js';
import { itemsToRepair } from '../../store/selections.js';
import { type Deps, notFound } from '../deps.js';
import { obstacleIn } from './obstacles.js';
import { iso, maskedDiff, type Page, pageOf, withMasks } from './shown.js';

export interface BatchView extends Record<BatchItemState, number> {
  id: string;
  incidentId: string | null;
  decision: Decision;
  by: string;
  note: string | null;
  /** Those of its items; at most ten. */
  sources: string[];
  createdAt: string;
  cancelledBy: string | null;
  items: number;
  marked: number;
  /** Some of its items have yet to be reached, or are still being worked on. */
  running: boolean;
  /** Why it cannot go on at this moment. */
  waitingFor: string | null;
  /** Where the decision left the items that it was applied to. What a later one makes of them changes nothing here. */
  statuses: Partial<Record<Status, number>>;
  skippedBecause: string[];
}

const MOST_NAMED = 10;

export async function viewBatch(deps: Deps, id: string): Promise<BatchView> {
  const [batch] = await findBatches(deps.db, { id });
  if (!batch) throw notFound('batch', id);
  return batchView(deps, batch);
}

export async function viewBatches(
  deps: Deps,
  filter: BatchFilter,
  limit: number,
  cursor?: number,
): Promise<Page<BatchView>> {
  const { rows, nextCursor } = pageOf(await findBatches(deps.db, filter, limit + 1, cursor), limit);
  const items: BatchView[] = [];
  for (const batch of rows) items.push(await batchView(deps, batch));
  return { items, total: await countBatches(deps.db, filter), nextCursor };
}

export async function batchView(deps: Deps, batch: Batch): Promise<BatchView> {
  const totals = { items: 0, marked: 0, pending: 0, applied: 0, skipped: 0, cancelled: 0 };
  const statuses: BatchView['statuses'] = {};
  const tallies = await tallyBatch(deps.db, batch.id);
  for (const { state, status, items, marked } of tallies) {
    totals.items += items;
    totals.marked += marked;
    totals[state] += items;
    if (state === 'applied') statuses[status] = (statuses[status] ?? 0) + items;
  }
  const distinct = (key: 'reason' | 'source' | 'lane'): string[] => [
    ...new Set(tallies.flatMap((tally) => tally[key] ?? [])),
  ];
  const { id, incidentId = null, cancelledBy = null, request } = batch;
  const running = Boolean(totals.pending || statuses.queued || statuses.recovering);
  return {
    id,
    incidentId,
    decision: request.decision,
    by: request.by,
    note: request.note ?? null,
    sources: distinct('source').sort().slice(0, MOST_NAMED),
    createdAt: iso(batch.createdAt),
    cancelledBy,
    ...totals,
    running,
    waitingFor: running ? await obstacleIn(deps, distinct('lane')) : null,
    statuses,
    skippedBecause: distinct('reason').slice(0, MOST_NAMED),
  };
}

export interface ProposedRepair {
  /** The item's. */
  id: string;
  diff: Difference[];
}

const MOST_REPAIRS = 20;

/** What approving would do to the first items of a selection. One item's diff says little about another's values. */
export async function viewProposedRepairs(deps: Deps, selectionId: string): Promise<ProposedRepair[]> {
  const repairs: ProposedRepair[] = [];
  for (const { id } of await itemsToRepair(deps.db, selectionId, MOST_REPAIRS)) {
    const item = await findItem(deps.db, id);
    const repair = item && proposalOf(item)?.repair;
    if (!repair) continue;
    const payloads = [currentPayload(item), repair.payload] as const;
    repairs.push({ id, diff: maskedDiff(await withMasks(deps, payloads), ...payloads) });
  }
  return repairs;
}
