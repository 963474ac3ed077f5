import { digest } from '../digest.js';
import type { Route } from './doubt.js';
import { currentTarget, type Item } from './item.js';
import type { SagaStepPlan } from './saga.js';

/** Something in the config that an open item counts on, as it was when the item came to count on it. */
export type Reliance =
  /** `address` is the target's own, where a doubtful call's `route` may be that of one which the item had before. */
  | { on: 'target'; name: string; address?: string; route?: Route; inDoubt: boolean }
  | { on: 'saga'; name: string; steps: SagaStepPlan[] }
  | { on: 'lane'; kind: string };

export interface RelianceGroup {
  reliance: Reliance;
  items: number;
  /** The oldest few. */
  ids: string[];
}

/** As much of a config as open items count on. */
export interface Provisions {
  targets: ReadonlyMap<string, { route: Route }>;
  sagas: ReadonlyMap<string, { steps: SagaStepPlan[] }>;
  lanes: ReadonlyMap<string, { kind: string }>;
}

export function reliancesOf(item: Pick<Item, 'target' | 'details' | 'progress'>): Reliance[] {
  const { kind, route, through } = item.details;
  if (through) return [{ on: 'lane', kind: through }];
  const { saga, mark, job } = item.progress;
  if (kind !== 'call' && job !== undefined) return kind ? [{ on: 'lane', kind }] : [];
  if (kind && kind !== 'call') return [];
  const name = currentTarget(item);
  if (name === undefined || saga?.problem) return [];
  const own = name === item.target ? route : undefined;
  const current: Reliance = {
    on: 'target',
    name,
    address: own?.address,
    route: mark?.route ?? own,
    inDoubt: mark !== undefined,
  };
  if (!saga) return [current];
  const ahead = saga.steps.flatMap(({ state, target, undo }) => {
    if (state === 'done') return undo ?? [];
    return state === 'pending' && saga.direction === 'forward' ? [target, undo ?? []].flat() : [];
  });
  const others = [...new Set(ahead)].filter((other) => other !== name);
  return [
    current,
    ...others.map((other): Reliance => ({ on: 'target', name: other, inDoubt: false })),
    { on: 'saga', name: saga.name, steps: saga.steps.map(planOf) },
  ];
}

/** One sentence for each way in which the config differs from what open items count on. */
export function changesFor(groups: readonly RelianceGroup[], config: Provisions): string[] {
  const affected = new Map<string, Omit<RelianceGroup, 'reliance'>>();
  for (const { reliance, items, ids } of groups) {
    const change = changeOf(reliance, config);
    const earlier = change ? affected.get(change) : undefined;
    if (change) affected.set(change, { items: items + (earlier?.items ?? 0), ids: [...(earlier?.ids ?? []), ...ids] });
  }
  return [...affected].map(([change, { items, ids }]) => {
    const more = items > ids.length ? ` and ${items - ids.length} more` : '';
    return `${change} ${items} open item${items === 1 ? '' : 's'}: ${ids.join(', ')}${more}.`;
  });
}

function changeOf(reliance: Reliance, { targets, sagas, lanes }: Provisions): string | undefined {
  if (reliance.on === 'lane') {
    const isThere = [...lanes.values()].some(({ kind }) => kind === reliance.kind);
    return isThere ? undefined : `${reliance.kind} is not in the config, so its items go to a person.`;
  }
  const { name } = reliance;
  if (reliance.on === 'saga') {
    const isSame = digest(sagas.get(name)?.steps.map(planOf) ?? []) === digest(reliance.steps);
    return isSame ? undefined : `The saga ${name} has changed or gone, and those under way keep their old steps.`;
  }
  const { address, route: then, inDoubt } = reliance;
  const now = targets.get(name)?.route;
  if (!now) {
    const [successor] = [...targets].find(([, { route }]) => route.address === address) ?? [];
    const advice = successor ? ` If it is now ${successor}, use: reprise retry ID --target ${successor}.` : '';
    return `The target ${name} is not in the config, so what needs it goes to a person.${advice}`;
  }
  if (!then) return undefined;
  const effect = inDoubt ? 'a call in doubt is not repeated unasked on the strength of that' : 'calls go the new way';
  if (then.address !== now.address) return `The target ${name} has a new URL, method or account, and ${effect}.`;
  const isSame =
    then.idempotency === now.idempotency && then.keyHeader === now.keyHeader && then.keyLifetime === now.keyLifetime;
  return isSame || !inDoubt ? undefined : `The target ${name} has new idempotency settings, and ${effect}.`;
}

function planOf({ name, target, undo }: SagaStepPlan): SagaStepPlan {
  return { name, target, undo };
}
