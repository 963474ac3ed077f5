import { entityKeyIn, entityOf } from '../../domain/recovery/entity.js';
import { currentStep, failedTarget, type SagaStep, successorOf } from '../../domain/recovery/saga.js';
import { kindOf } from '../../features/n8n/recovery/lane.js';
import { Refusal } from '../deps.js';
import type { Turn } from '../item-transaction.js';

/** Where an item goes is fixed when it arrives. Only a person's retry changes that. */

/** A step whose target has left the config takes the one that the saga now has for that step. */
export function followSagaTargets(turn: Turn): void {
  const { saga } = turn.course;
  if (!saga) return;
  const { targets, sagas } = turn.ledger.config;
  const steps = saga.steps.map((step): SagaStep => {
    const planned = successorOf(step, saga, sagas.get(saga.name)?.steps, targets);
    const follow = (name: string, successor = name): string => (targets.has(name) ? name : successor);
    return {
      ...step,
      target: follow(step.target, planned?.target),
      undo: step.undo && follow(step.undo, planned?.undo),
    };
  });
  turn.steer({ saga: { ...saga, steps } });
  moveTo(turn, failedTarget({ ...saga, steps }));
}

export function retarget(turn: Turn, named: string | undefined): void {
  const { config } = turn.ledger;
  const { item } = turn;
  const { mark, saga, job } = item.course;
  if (named !== undefined && !config.targets.has(named))
    throw new Refusal(400, 'target is not in the config.', 'target');
  // A doubtful call to the fallback is protected only there.
  if (!mark || named !== undefined) turn.steer({ fallback: undefined });
  if (saga) retargetStep(turn, named);
  else if (named === undefined && job !== undefined && kindOf(item, config) === 'n8n')
    throw new Refusal(409, 'It is an execution in n8n, which is no longer in the config. Put that back.');
  else moveTo(turn, named ?? item.target ?? config.sources.get(item.source)?.target);
  if (!turn.target) throw new Refusal(409, 'It has no target that is in the config. Name one with target.', 'target');
}

/** Only a step that has lost its target, with none to follow, can be given another. */
function retargetStep(turn: Turn, named: string | undefined): void {
  const { saga } = turn.course;
  if (!saga || named === undefined || named === turn.targetName) return;
  if (turn.target) throw new Refusal(400, "A saga's targets are those of its steps.", 'target');
  const change = saga.direction === 'undo' ? { undo: named } : { target: named };
  const steps = saga.steps.map((step) => (step === currentStep(saga) ? { ...step, ...change } : step));
  turn.steer({ saga: { ...saga, steps } });
}

/** The item is filed under its entity at the new target. If the old one is gone it may have been this one, renamed. */
function moveTo(turn: Turn, name: string | undefined): void {
  const { targets } = turn.ledger.config;
  const { target, entity, payload, details, occurredAt, receivedAt } = turn.item;
  turn.update({ target: name, details: { ...details, kind: 'call' } });
  if (name === target) return;
  const entityKey = details.entityKey ?? entityKeyIn(payload, targets.get(name ?? '')?.entityKey);
  const formerEntity = targets.has(target ?? '') && entityKey !== undefined ? undefined : entity;
  turn.update({
    details: { ...turn.item.details, route: targets.get(name ?? '')?.route, entityKey, formerEntity },
    entity: undefined,
  });
  if (entityKey !== undefined) turn.update({ entity: entityOf(name, entityKey), occurredAt: occurredAt ?? receivedAt });
}
