import { parseJson, stringifyJson } from '../../domain/json/text.js';
import type { Json } from '../../domain/json/value.js';
import { UnmaskError, unmask } from '../../domain/mask/mask.js';
import type { DecisionRequest } from '../../domain/recovery/decision.js';
import { currentPayload } from '../../domain/recovery/item.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import type { RepairOffer } from '../../domain/recovery/proposal.js';
import { beginSaga, failedTarget } from '../../domain/recovery/saga.js';
import { sameJson } from '../../domain/repair/diff.js';
import { reopenRepair } from '../../store/repairs.js';
import { Refusal } from '../deps.js';
import type { ItemTransaction } from '../item-transaction.js';
import { applyRepair } from '../repairs/apply.js';
import { judge, repairContext } from '../repairs/judge.js';
import { releaseTrials } from '../repairs/trial.js';
import { giveWay } from '../share.js';

/** What a person may change before an item is sent again: its saga's steps and its payload. */

/** Set where the decision was made on many items at once, at that time. */
export type Bulk = { decidedAt: number };

/** A saga that did not fit the config on arrival may fit it now. */
export function refitSaga(txn: ItemTransaction): void {
  const { saga } = txn.progress;
  if (!saga?.problem) return;
  const completed = saga.steps.map(({ name, result }) => ({
    step: name,
    result: result === undefined ? undefined : parseJson(result),
  }));
  const refitted = beginSaga({ ...saga, completed }, txn.deps.config.sagas.get(saga.name)?.steps);
  if (refitted.problem)
    throw new Refusal(409, `${refitted.problem} Correct the config, or settle it by hand and dismiss it.`);
  txn.setProgress({ saga: refitted });
  txn.update({ target: failedTarget(refitted) });
}

/** A person's payload with its secrets put back, or nothing where it is the one that would be sent anyway. */
export async function editedPayload({ item, deps }: ItemTransaction, payload: Json): Promise<string | undefined> {
  const current = currentPayload(item);
  const stored = current === undefined ? undefined : parseJson(current);
  try {
    await giveWay();
    const edited = unmask(payload, stored ?? null, deps.config.secrets);
    await giveWay();
    return sameJson(edited, stored) ? undefined : stringifyJson(edited);
  } catch (error) {
    throw error instanceof UnmaskError ? new Refusal(400, error.message, error.field) : error;
  }
}

export async function edit(txn: ItemTransaction, payload: Json): Promise<void> {
  const { item } = txn;
  const edited = await editedPayload(txn, payload);
  // An unchanged payload must keep its idempotency key.
  if (edited === undefined) return;
  await giveWay();
  const isOriginal =
    item.payload !== undefined && !isUndoing(item) && sameJson(parseJson(edited), parseJson(item.payload));
  const patchedPayload = isOriginal ? undefined : edited;
  await releaseTrials(txn);
  txn.update({ patchedPayload });
  const saga = txn.progress.saga && { ...txn.progress.saga, editedPayload: patchedPayload };
  txn.setProgress({ repairs: [], triedRepairs: [], saga });
  txn.doubt({ kind: 'edited' });
}

export function operatorsOffer(
  txn: ItemTransaction,
  { steps, remember }: NonNullable<DecisionRequest['repair']>,
): RepairOffer {
  const judgement = judge(steps, repairContext(txn.item, txn.target), 'operator');
  if (judgement.verdict === 'refuse')
    throw new Refusal(409, `The steps do not fit it: ${judgement.reasons.join('; ')}.`, 'steps');
  return { steps, author: 'operator', remember, reusable: true, payload: judgement.payload };
}

/** In bulk, a repair is still tried on one item before the others get it. */
export async function chooseOffer(txn: ItemTransaction, offer: RepairOffer, bulk?: Bulk): Promise<void> {
  const id = await applyRepair(txn, offer, !bulk);
  if (id) await reopenRepair(txn.db, id, bulk?.decidedAt ?? txn.now, offer.author === 'operator' ? offer : undefined);
}
