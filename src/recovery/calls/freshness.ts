import type { Target } from '../../config/target.js';
import type { FailureError } from '../../domain/failure.js';
import { entityKeyIn, entityOf } from '../../domain/recovery/entity.js';
import { isMarked } from '../../domain/recovery/item.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import { canTurnBack } from '../../domain/recovery/saga.js';
import { lockNeighbours } from '../../store/entities.js';
import { adoptConfig, formsOf } from '../config-changes/adopt.js';
import type { ItemTransaction } from '../item-transaction.js';
import { giveUp } from '../lifecycle/advance.js';
import { close } from '../lifecycle/close.js';
import { verdictOn } from '../lifecycle/diagnose.js';
import { hold } from '../lifecycle/hold.js';
import { propose } from '../lifecycle/propose.js';

const NEIGHBOUR_WAIT_MS = 1000;

/** A stale retry must not overwrite newer data. False where the item has been closed or made to wait. */
export async function isFresh(txn: ItemTransaction): Promise<boolean> {
  if (isUndoing(txn.item)) return true;
  if (hasExpired(txn)) {
    const reason = 'It expired before it could be delivered.';
    await (canTurnBack(txn.progress.saga) ? giveUp(txn, reason) : close(txn, 'dead_lettered', reason));
    return false;
  }
  // The rules are those of the target that the sender named, also while its fallback is in use.
  const rules = txn.deps.config.target(txn.item.target, txn.item);
  if (!rules?.ordered && !rules?.supersede) return true;
  const entities = await entitiesOf(txn, rules);
  return entities.length === 0 || isNextForEntity(txn, rules, entities);
}

export function hasExpired({ item, target, ownTarget, now }: ItemTransaction): boolean {
  const lifetime = Math.min(target?.expireAfter ?? Infinity, ownTarget?.expireAfter ?? Infinity);
  const lifetimeEnd = (item.occurredAt ?? item.receivedAt) + lifetime;
  return !item.progress.mayBeLate && now >= Math.min(item.details.expiresAt ?? Infinity, lifetimeEnd);
}

/** The item's entity under each name that its target has had. The item itself is filed under today's. */
async function entitiesOf(txn: ItemTransaction, { entityKey: path }: Target): Promise<string[]> {
  const { item, deps } = txn;
  const { entityKey = entityKeyIn(item.payload, path), formerEntity, tenant } = item.details;
  const entities = [item.entity, formerEntity];
  if (entityKey !== undefined) {
    const own = entityOf(item.target, entityKey, tenant);
    if (!item.entity) txn.update({ entity: own, occurredAt: item.occurredAt ?? item.receivedAt });
    const forms = formsOf(deps.config, item.target ?? '', (await adoptConfig(deps)).known);
    entities.push(own, ...forms.map(({ name }) => entityOf(name, entityKey, tenant)));
  }
  return [...new Set(entities.flatMap((entity) => entity ?? []))];
}

async function isNextForEntity(
  txn: ItemTransaction,
  { ordered, supersede }: Target,
  entities: string[],
): Promise<boolean> {
  const { item, now } = txn;
  const { next, saga, mayOverwrite } = item.progress;
  const neighbours = await lockNeighbours(txn.db, item, entities);
  const { supersededBy, predecessor, calling, closedInDoubt, undiagnosed } = neighbours;
  const supersedes = supersede && !saga;
  const mayHaveActed = ({ error }: { error: FailureError }): boolean =>
    verdictOn(txn, error, now).outcome === 'unknown';
  const openInDoubt = supersedes ? (neighbours.openInDoubt ?? undiagnosed?.find(mayHaveActed)?.id) : undefined;
  const overwrites = saga || mayOverwrite ? undefined : (supersededBy ?? closedInDoubt);
  const waitFor = (on: string, which: string): undefined =>
    hold(txn, { for: 'entity', on, reason: `waiting for ${on}, ${which}` });

  if (supersedes && supersededBy) {
    await close(txn, 'dismissed', `Superseded by ${supersededBy}, a later item for the same entity.`);
  } else if (overwrites) {
    const reason = `${overwrites}, a later item for its entity, ${supersededBy ? 'has' : 'may have'} been delivered. This one would overwrite it.`;
    await propose(txn, { kind: 'retry', risk: 'overwrite', reason });
  } else if (!item.entity && !mayOverwrite) {
    const reason = 'Its entity is not known at this target, so it may overwrite a later item.';
    await propose(txn, { kind: 'retry', risk: 'overwrite', reason });
  } else if (openInDoubt) {
    waitFor(openInDoubt, 'a later item for its entity that may have been delivered');
  } else if (ordered && predecessor && !(supersede && isMarked(item.progress))) {
    // An item in doubt goes first, since the earlier ones are waiting to learn what became of it.
    waitFor(predecessor, 'an earlier item for its entity');
  } else if (calling && next.kind === 'deliver') {
    txn.setNext({ ...next, notBefore: now + NEIGHBOUR_WAIT_MS });
  } else {
    return true;
  }
  return false;
}
