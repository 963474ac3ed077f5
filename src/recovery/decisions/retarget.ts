import { entityKeyIn, entityOf } from '../../domain/recovery/entity.js';
import { currentStep, failedTarget, type SagaStep, successorOf } from '../../domain/recovery/saga.js';
import { Refusal } from '../deps.js';
import type { ItemTransaction } from '../item-transaction.js';
import { kindName } from '../kinds.js';

/** Where an item goes is fixed when it arrives. Only a person's retry changes that. */

/** A step whose target has left the config takes the one that the saga now has for that step. */
export function followSagaTargets(txn: ItemTransaction): void {
  const { saga } = txn.progress;
  if (!saga) return;
  const { targets, sagas } = txn.deps.config;
  const steps = saga.steps.map((step): SagaStep => {
    const planned = successorOf(step, saga, sagas.get(saga.name)?.steps, targets);
    const follow = (name: string, successor = name): string => (targets.has(name) ? name : successor);
    return {
      ...step,
      target: follow(step.target, planned?.target),
      undo: step.undo && follow(step.undo, planned?.undo),
    };
  });
  txn.setProgress({ saga: { ...saga, steps } });
  moveTo(txn, failedTarget({ ...saga, steps }));
}

export function retarget(txn: ItemTransaction, named: string | undefined): void {
  const { config } = txn.deps;
  const { item } = txn;
  const kind = kindName(item, txn.deps) ?? 'call';
  const { mark, saga, job } = item.progress;
  if (named !== undefined && !config.targets.has(named))
    throw new Refusal(400, 'target is not in the config.', 'target');
  if (named !== undefined && item.details.through)
    throw new Refusal(409, `It is run again in ${item.details.through}, so it can have no other target.`, 'target');
  // A doubtful call to the fallback is protected only there.
  if (!mark || named !== undefined) txn.setProgress({ fallback: undefined });
  if (saga) retargetStep(txn, named);
  else if (named === undefined && job !== undefined && kind !== 'call')
    throw new Refusal(409, `It is recovered in ${kind}, which is no longer in the config. Put that back.`);
  else moveTo(txn, named ?? item.target ?? config.sources.get(item.source)?.target);
  if (!txn.target) throw new Refusal(409, 'It has no target that is in the config. Name one with target.', 'target');
}

/** Only a step that has lost its target, with none to follow, can be given another. */
function retargetStep(txn: ItemTransaction, named: string | undefined): void {
  const { saga } = txn.progress;
  if (!saga || named === undefined || named === txn.targetName) return;
  if (txn.target) throw new Refusal(400, "A saga's targets are those of its steps.", 'target');
  const change = saga.direction === 'undo' ? { undo: named } : { target: named };
  const steps = saga.steps.map((step) => (step === currentStep(saga) ? { ...step, ...change } : step));
  txn.setProgress({ saga: { ...saga, steps } });
}

/** The item is filed under its entity at the new target. If the old one is gone it may have been this one, renamed. */
function moveTo(txn: ItemTransaction, name: string | undefined): void {
  const { targets } = txn.deps.config;
  const { target, entity, payload, details, occurredAt, receivedAt } = txn.item;
  txn.update({ target: name, details: { ...details, kind: 'call' } });
  if (name === target) return;
  const entityKey = details.entityKey ?? entityKeyIn(payload, targets.get(name ?? '')?.entityKey);
  const formerEntity = targets.has(target ?? '') && entityKey !== undefined ? undefined : entity;
  txn.update({
    details: { ...txn.item.details, route: targets.get(name ?? '')?.route, entityKey, formerEntity },
    entity: undefined,
  });
  if (entityKey !== undefined)
    txn.update({ entity: entityOf(name, entityKey, details.tenant), occurredAt: occurredAt ?? receivedAt });
}
