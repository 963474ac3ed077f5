import { parseJson, stringifyJson } from '../../domain/json/text.js';
import { type Json, valueAt } from '../../domain/json/value.js';
import type { DecisionRequest } from '../../domain/recovery/decision.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import { canTurnBack, currentStep, withResult } from '../../domain/recovery/saga.js';
import { placeholdersOf } from '../calls/input.js';
import { Refusal } from '../deps.js';
import type { ItemTransaction } from '../item-transaction.js';
import { compensate, succeed } from '../lifecycle/advance.js';
import { recordStep } from '../lifecycle/saga.js';
import { editedPayload } from './changes.js';

/** What a person has found out or done at the target, and whether to turn back. True where no call is left to make. */
export async function takeFindings(txn: ItemTransaction, request: DecisionRequest): Promise<boolean> {
  const { happened, doneByHand, undo } = request;
  const isDone = happened === true || doneByHand === true;
  const turnsBack = undo === true && !isUndoing(txn.item);
  const result = request.result === undefined ? undefined : stringifyJson(request.result);
  if (happened && !txn.progress.mark) {
    throw new Refusal(
      409,
      'No call of it is in doubt. If you have done the work yourself, say so with doneByHand.',
      'happened',
    );
  }
  if (isDone && undo && !turnsBack) {
    throw new Refusal(
      409,
      'The saga has turned back already, so this would be about its undo. To resume, only retry.',
      'undo',
    );
  }
  if (isDone || turnsBack) await carryEditOn(txn, request, turnsBack);
  if (isDone && !turnsBack) requireResult(txn, request.result);
  if (isDone || happened === false) txn.doubt({ kind: 'resolved' });
  if (happened === false) txn.note('checked', 'A person has found that the call did not take effect.');
  if (result !== undefined && !isDone) supplyResult(txn, result);

  const how = happened ? 'A person has found that the call took effect.' : 'A person has done it by hand.';
  if (!turnsBack) {
    if (isDone) await succeed(txn, how, { body: result });
    return isDone;
  }
  const { saga, mark } = txn.progress;
  if (mark)
    throw new Refusal(409, 'The failed step may have taken effect. Check, and say so with happened.', 'happened');
  if (saga && isDone) txn.setProgress({ saga: recordStep(txn, saga, how, { body: result }) });
  if (!canTurnBack(txn.progress.saga)) throw new Refusal(409, 'It has no completed saga step to undo.', 'undo');
  await compensate(txn, 'A person asked for the undo.');
  return true;
}

/** The current call is not made again, so a change goes to the saga's later steps or nowhere. It is never dropped. */
async function carryEditOn(
  txn: ItemTransaction,
  { payload, target, repair }: DecisionRequest,
  turnsBack: boolean,
): Promise<void> {
  const refuse = (field: string): Refusal =>
    new Refusal(409, `This decision leaves no call to make with that ${field}. Leave it out.`, field);
  if (repair) throw refuse('repair');
  if (target !== undefined && target !== txn.targetName) throw refuse('target');
  const edited = payload === undefined ? undefined : await editedPayload(txn, payload);
  if (edited === undefined) return;
  const { saga } = txn.progress;
  if (!saga || turnsBack || laterTargets(txn).length === 0) throw refuse('payload');
  txn.setProgress({ saga: { ...saga, editedPayload: edited } });
}

function laterTargets({ progress: { saga } }: ItemTransaction): string[] {
  const pending = saga?.direction === 'forward' ? saga.steps.filter(({ state }) => state === 'pending') : [];
  return pending.slice(1).map(({ target }) => target);
}

/** Whoever says that a step is done has just looked at it, and is the one to ask for what later steps need of it. */
function requireResult(txn: ItemTransaction, result: Json | undefined): void {
  const name = txn.progress.saga && currentStep(txn.progress.saga)?.name;
  const needed = laterTargets(txn).flatMap((target) => placeholdersOf(txn.deps.config.targets.get(target)));
  const lacking = needed.find(([root, step, ...path]) => root === 'results' && step === name && lacks(result, path));
  if (!lacking) return;
  throw new Refusal(
    409,
    `A later step needs {{${lacking.join('.')}}}. Give what ${name} returned as result.`,
    'result',
  );
}

/** It goes to the step whose result the next call cannot do without, if there is one. */
function supplyResult(txn: ItemTransaction, result: string): void {
  const { saga } = txn.progress;
  const resultOf = (name?: string): Json => parseJson(saga?.steps.find((step) => step.name === name)?.result ?? 'null');
  const wanted = placeholdersOf(txn.target).find(
    ([root, step, ...path]) => root === 'results' && lacks(resultOf(step), path),
  );
  const supplied = saga && withResult(saga, result, wanted?.[1]);
  if (!supplied) throw new Refusal(409, 'It has no completed saga step to give that result to.', 'result');
  txn.setProgress({ saga: supplied });
}

function lacks(result: Json | undefined, path: string[]): boolean {
  return (valueAt(result, path) ?? null) === null;
}
