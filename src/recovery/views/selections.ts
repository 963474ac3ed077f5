import { type Item, proposalOf } from '../../domain/recovery/item.js';
import type { Difference } from '../../domain/repair/diff.js';
import type { RepairStep } from '../../domain/repair/steps.js';
import type { Decision } from '../../domain/words.js';
import { findItem } from '../../store/items.js';
import { lockSelection, selectedItems } from '../../store/selections.js';
import { type Deps, notFound } from '../deps.js';
import { giveWay } from '../share.js';
import { notUndone, type ProposalView, proposalView } from './failure.js';
import { previewOf } from './repairs.js';
import { maskedDiff, type Page, withMasks } from './shown.js';

/** What a decision would mean for one item. */
export interface Effect {
  id: string;
  /** What an approval carries out. */
  proposal?: ProposalView;
  /** How the payload that is sent differs from the last one, or why the steps do not fit it. */
  diff?: Difference[];
  refused?: string[];
  /** The steps of its saga that closing it leaves done. */
  notUndone?: string[];
}

export type Effects = Omit<Page<Effect>, 'total'>;

const PAGE = 100;
/** A page ends with the item that takes its payloads past this. */
const PAGE_BYTES = 512 * 1024;

/** What a decision would do to the items that a dry run counted. An item of which there is nothing to tell is left out. */
export async function viewEffects(
  deps: Deps,
  selectionId: string,
  { decision, steps, cursor = 0 }: { decision: Decision; steps?: RepairStep[]; cursor?: number },
): Promise<Effects> {
  const { db } = deps;
  if (!(await lockSelection(db, selectionId))) throw notFound('selection', selectionId);
  const inSagas = decision === 'dismiss' || decision === 'reject';
  const selected = await selectedItems(db, selectionId, { afterSeq: cursor, limit: PAGE + 1, inSagas });
  const items: Effect[] = [];
  let bytes = 0;
  for (const [index, { id }] of selected.entries()) {
    if (index === PAGE || bytes > PAGE_BYTES) return { items, nextCursor: String(selected[index - 1]?.seq) };
    const item = await findItem(db, id);
    if (!item) continue;
    bytes += item.payload?.length ?? 0;
    await giveWay();
    const effect = await (steps ? previewOf(deps, item, steps) : effectOf(deps, item, decision));
    if (effect) items.push(effect);
  }
  return { items, nextCursor: null };
}

async function effectOf(deps: Deps, item: Item, decision: Decision): Promise<Effect | undefined> {
  const { id, payload, patchedPayload } = item;
  if (decision === 'dismiss' || decision === 'reject') {
    const steps = notUndone(item);
    return steps.length > 0 ? { id, notUndone: steps } : undefined;
  }
  if (decision === 'retry') {
    if (patchedPayload === undefined) return undefined;
    return { id, diff: maskedDiff(await withMasks(deps, [payload, patchedPayload]), payload, patchedPayload) };
  }
  const repaired = proposalOf(item)?.repair?.payload;
  const proposal = proposalView(await withMasks(deps, repaired ? [patchedPayload ?? payload, repaired] : []), item);
  return proposal ? { id, proposal } : undefined;
}
