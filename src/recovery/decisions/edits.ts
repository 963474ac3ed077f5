import { CellError, withCells } from '../../domain/edits/cells.js';
import type { ItemEdit } from '../../domain/edits/read-edits.js';
import { MAX_ITEM_BYTES } from '../../domain/intake/refusals.js';
import { parseJson, stringifyJson } from '../../domain/json/text.js';
import type { Json } from '../../domain/json/value.js';
import { type DecisionRequest, objection } from '../../domain/recovery/decision.js';
import { currentPayload, type Item, isMarked } from '../../domain/recovery/item.js';
import { type Difference, sameJson } from '../../domain/repair/diff.js';
import { compileSchema } from '../../domain/repair/schema.js';
import { addBatch, atVersions, isInPendingBatch, storeEdits } from '../../store/batches.js';
import { newId } from '../../store/ids.js';
import { findItem } from '../../store/items.js';
import { type Deps, Refusal } from '../deps.js';
import { ItemTransaction } from '../item-transaction.js';
import { masked, maskedDiff, withMasks } from '../views/shown.js';
import { editedPayload } from './changes.js';

export interface EditsReceipt {
  /** Null in a dry run. */
  batchId: string | null;
  /** The items that are retried with their edit. `version` binds a later request to what this one saw. */
  items: { id: string; version: number; marked: boolean; diff: Difference[] }[];
  refused: { id: string; reason: string }[];
  /** How many are left alone, as their edit changes nothing. */
  unchanged: number;
}

export interface EditsRequest extends Pick<DecisionRequest, 'by' | 'via' | 'note'> {
  dryRun: boolean;
  acceptRisk: boolean;
}

/** No item has it. A worker of an older release knows no edits, and so skips the item instead of sending it unedited. */
const NO_VERSION = -1;

/** Retries many items, each with an edit of its own, as one batch. An edit that is refused harms no other. */
export async function editMany(deps: Deps, edits: readonly ItemEdit[], asked: EditsRequest): Promise<EditsReceipt> {
  const { dryRun, acceptRisk, ...who } = asked;
  const receipt: EditsReceipt = { batchId: null, items: [], refused: [], unchanged: 0 };
  const accepted: { id: string; edit: string; incidentId?: string }[] = [];
  for (const edit of edits) {
    const { id } = edit;
    try {
      const item = await findItem(deps.db, id);
      if (!item) throw new Refusal(404, 'There is no such item.');
      const checked = await check(deps, item, edit);
      const marked = isMarked(item.progress);
      if (checked && marked && !dryRun && !acceptRisk)
        throw new Refusal(409, 'An earlier call may have taken effect, and the risk of a repeat was not accepted.');
      if (!checked) receipt.unchanged++;
      else {
        receipt.items.push({ id, version: item.turn, marked, diff: checked.diff });
        accepted.push({ id, edit: stringifyJson(checked.payload), incidentId: item.incidentId });
      }
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof CellError)) throw error;
      receipt.refused.push({ id, reason: error instanceof CellError ? `${error.message}.` : error.message });
    }
  }
  if (dryRun) return receipt;

  const incidents = new Set(accepted.map(({ incidentId }) => incidentId));
  const request = { decision: 'retry', version: NO_VERSION, ...who } as const;
  const incidentId = incidents.size === 1 ? accepted[0]?.incidentId : undefined;
  const batch = { id: newId('batch'), incidentId, createdAt: deps.now(), request };
  const taken = await deps.db.transaction(async (db) => {
    const { coverage } = await addBatch(db, batch, {}, atVersions(receipt.items));
    if (coverage.length === 0) {
      const why = receipt.refused[0]?.reason ?? (accepted.length > 0 ? OVERTAKEN : 'No edit changes anything.');
      throw new Refusal(409, `Nothing was done. ${why}`);
    }
    return storeEdits(db, batch.id, accepted);
  });
  for (const { id } of receipt.items) if (!taken.has(id)) receipt.refused.push({ id, reason: OVERTAKEN });
  return { ...receipt, batchId: batch.id, items: receipt.items.filter(({ id }) => taken.has(id)) };
}

const OVERTAKEN = 'Another decision is on its way to it, or has just reached it.';

/** The payload as the person wrote it, with its masks. Nothing where it is the one that would be sent anyway. */
async function check(
  deps: Deps,
  item: Item,
  edit: ItemEdit,
): Promise<{ payload: Json; diff: Difference[] } | undefined> {
  const txn = new ItemTransaction(deps, deps.db, item);
  const schema = txn.target?.schema && compileSchema(txn.target.schema);
  const current = currentPayload(item);
  const shown = await withMasks(deps, [current, item.payload, item.patchedPayload]);
  // An export holds both payloads. The one that differs from the ledger's is the one that was edited.
  const [whole, other] = (['payload', 'patchedPayload'] as const).flatMap((name) =>
    edit[name] === undefined || sameJson(edit[name], masked(shown, item[name])) ? [] : [edit[name]],
  );
  const payload = withCells(whole ?? masked(shown, current), edit.cells ?? {}, schema);
  if (other === undefined && sameJson(payload, masked(shown, current))) return undefined;

  const problem = objection(item, { decision: 'retry', version: edit.version, by: '', via: '' });
  if (problem) throw new Refusal(409, problem);
  if (item.status === 'queued' || item.status === 'recovering')
    throw new Refusal(409, `It is ${item.status}, and is not waiting for a decision.`);
  if (await isInPendingBatch(deps.db, item.id)) throw new Refusal(409, OVERTAKEN);
  if (other !== undefined) throw new Refusal(400, 'Both payload and patchedPayload are edited. Edit only one.');
  const edited = await editedPayload(txn, payload);
  if (edited === undefined) return undefined;
  if (Buffer.byteLength(edited) > MAX_ITEM_BYTES) throw new Refusal(400, 'The payload would be too large.');
  const [misfit] = schema?.problems(parseJson(edited)) ?? [];
  if (misfit) throw new Refusal(400, `It would fail the target's schema: ${misfit.path || 'it'} ${misfit.message}.`);
  return { payload, diff: maskedDiff(shown, current, edited) };
}
