import type { Target } from '../../config/target.js';
import { digest } from '../../domain/digest.js';
import { stringifyJson } from '../../domain/json/text.js';
import { valueAt } from '../../domain/json/value.js';
import { OPEN } from '../../domain/pace/cohorts.js';
import { entityKeyIn } from '../../domain/recovery/entity.js';
import { placeholdersIn } from '../../domain/template.js';
import { type BatchTarget, type Entry, entryOf, prepareCombined } from '../../services/combined/request.js';
import type { CallInput } from '../../services/targets/prepare.js';
import type { ItemTransaction } from '../item-transaction.js';
import { laneOf } from '../lanes.js';

/** An item that has passed every check but the pace. */
export interface Checked {
  target: Target;
  input: CallInput;
  /** Of the OAuth token in `input`. */
  version?: number;
}

/** An item that is ready to go in a call to a batch endpoint. */
export interface Member extends Checked {
  txn: ItemTransaction;
  target: BatchTarget;
  entry: Entry;
  /** The same for items whose calls would have the same URL and headers, and the same lane and so the same credential. */
  address: string;
  cohort: string;
  /** Set where only a key keeps its next call from being a repeat: the call that has to be made again. */
  repeats?: { key: string; ids: string[] };
}

/** From then on it may be the item that makes the target fail, and it takes no other with it. */
const FAULTS_IN_COMPANY = 2;

/** Throws TemplateError. */
export function memberOf(txn: ItemTransaction, checked: Checked): Member {
  const { item, progress, deps } = txn;
  const { input } = checked;
  const target = checked.target as BatchTarget;
  const entry = entryOf(target, input);
  // Whatever its encoding refuses is found here, where it is this item's fault alone.
  if (target.encoding !== 'json') prepareCombined(target, [entry], input, input.key);
  const filled = placeholdersIn([target.url, target.headers])
    .filter(([root]) => root !== 'key' && root !== 'secrets')
    .map((path) => valueAt(input.scope, path) ?? valueAt({ payload: input.unrepaired ?? null }, path) ?? null);
  const address = digest([laneOf(deps.config, item), stringifyJson(filled)]).slice(0, 24);

  const repeats = callToRepeat(txn, checked);
  const isSuspect = progress.failingSince !== undefined && progress.attempts >= FAULTS_IN_COMPANY;
  const part = progress.next.kind === 'deliver' ? progress.next.part : undefined;
  const fixed = repeats ? (progress.mark?.combined?.key ?? item.id) : isSuspect ? item.id : undefined;
  return { ...checked, txn, target, entry, address, repeats, cohort: fixed ?? `${part ?? OPEN} ${address}` };
}

/** A doubtful call of the item alone, such as its sender's, is repeated alone and under the item's own key. */
function callToRepeat({ item, progress: { mark } }: ItemTransaction, { target, input }: Checked): Member['repeats'] {
  if (!mark || target.idempotency !== 'key' || mark.key !== input.key) return undefined;
  if (!mark.combined) return { key: input.key, ids: [item.id] };
  const { key, ids } = mark.combined;
  return ids && !mark.accepted ? { key, ids } : undefined;
}

/** Items with one of these in common cannot share a call: the target may apply them in any order, or mix up their results. */
export function namesOf({ txn: { item }, target, entry }: Member): string[] {
  const { entityKey = entityKeyIn(item.payload, target.entityKey), formerEntity } = item.details;
  return [
    [item.entity, formerEntity].flatMap((entity) => entity ?? []),
    entityKey === undefined ? [] : `entity ${entityKey}`,
    entry.id === undefined ? [] : `id ${entry.id}`,
  ].flat();
}
