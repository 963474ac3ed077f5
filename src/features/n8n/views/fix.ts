import { type Item, proposalOf } from '../../../domain/recovery/item.js';
import { notFound } from '../../../recovery/deps.js';
import { iso } from '../../../recovery/views/shown.js';
import type { Db } from '../../../store/database.js';
import { findItem } from '../../../store/items.js';
import type { FixDraft, FixState } from '../rules/fix/record.js';
import { type Fix, findFix } from '../store/fixes.js';

export interface FixView extends Partial<FixDraft> {
  id: string;
  failureId: string;
  workflowId: string;
  /** `lapsed` is a proposal that is no longer open. */
  state: FixState | 'lapsed';
  requestedBy: string;
  requestedAt: string;
  changedAt: string;
  problem: string | null;
}

/** `id` is that of a fix, or of an item or a workflow, whose latest fix is then meant. */
export async function viewFix(db: Db, id: string): Promise<FixView> {
  const fix = await findFix(db, id);
  if (!fix) throw notFound('fix', id);
  return fixView(fix, await findItem(db, fix.failureId));
}

export async function viewLatestFix(db: Db, item: Item): Promise<FixView | null> {
  const fix = item.details.n8n && (await findFix(db, item.id));
  return fix ? fixView(fix, item) : null;
}

function fixView({ draft, state, problem, requestedAt, changedAt, ...rest }: Fix, item: Item | undefined): FixView {
  const hasLapsed = state === 'proposed' && (item && proposalOf(item)?.fix?.id) !== rest.id;
  return {
    ...rest,
    state: hasLapsed ? 'lapsed' : state,
    requestedAt: iso(requestedAt),
    changedAt: iso(changedAt),
    problem: problem ?? null,
    ...draft,
  };
}
