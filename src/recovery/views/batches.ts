import { currentPayload, proposalOf } from '../../domain/recovery/item.js';
import type { Difference } from '../../domain/repair/diff.js';
import type { Decision, Status } from '../../domain/words.js';
import { type Batch, type BatchItemState, findBatches, tallyBatch } from '../../store/batches.js';
import { findItem } from '../../store/items.js';
import { itemsToRepair } from '../../store/selections.js';
import { type Deps, notFound } from '../deps.js';
import { iso, maskedDiff, withMasks } from './shown.js';

export interface BatchView extends Record<BatchItemState, number> {
  id: string;
  incidentId: string | null;
  decision: Decision;
  by: string;
  createdAt: string;
  cancelledBy: string | null;
  items: number;
  marked: number;
  /** Where the items that it was applied to stand now. */
  statuses: Partial<Record<Status, number>>;
  skippedBecause: string[];
}

export async function viewBatch(deps: Deps, id: string): Promise<BatchView> {
  const [batch] = await findBatches(deps.db, { id });
  if (!batch) throw notFound('batch', id);
  return batchView(deps, batch);
}

export async function batchView({ db }: Deps, batch: Batch): Promise<BatchView> {
  const totals = { items: 0, marked: 0, pending: 0, applied: 0, skipped: 0, cancelled: 0 };
  const statuses: BatchView['statuses'] = {};
  const reasons = new Set<string>();
  for (const { state, status, reason, items, marked } of await tallyBatch(db, batch.id)) {
    totals.items += items;
    totals.marked += marked;
    totals[state] += items;
    if (state === 'applied') statuses[status] = (statuses[status] ?? 0) + items;
    if (reason) reasons.add(reason);
  }
  const { id, incidentId = null, cancelledBy = null, request } = batch;
  const { decision, by } = request;
  const skippedBecause = [...reasons].slice(0, 10);
  return {
    id,
    incidentId,
    decision,
    by,
    createdAt: iso(batch.createdAt),
    cancelledBy,
    ...totals,
    statuses,
    skippedBecause,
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
