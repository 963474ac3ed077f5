import type { Lane } from '../config/part.js';
import type { Config } from '../config/schema.js';
import { limitsFor } from '../config/settings.js';
import type { Target } from '../config/target.js';
import { type Limits, limitsOfTenant } from '../domain/pace/gate.js';
import { currentTarget, type Item } from '../domain/recovery/item.js';
import { splitTenant, withTenant } from '../domain/tenant.js';

/** The dispatcher keeps one line of items per lane: a target, one tenant of it, a feature's lane, or this one for all the rest. */
export const NO_TARGET = '';

export function featureLaneOf({ lanes }: Config, item: Item): Lane | undefined {
  return [...lanes.values()].find((lane) => lane.holds(item));
}

export function laneOf(config: Config, item: Item): string {
  const lane = featureLaneOf(config, item);
  if (lane) return lane.limits.target;
  const name = currentTarget(item);
  const target = name === undefined ? undefined : config.target(name, item);
  return target ? withTenant(name as string, tenantAt(target, item)) : NO_TARGET;
}

/** Whose credential, pace and breaker the item uses at this target. */
export function tenantAt({ perTenant }: Target, { details }: Item): string | undefined {
  return perTenant ? details.tenant : undefined;
}

/** Absent for a lane whose items make no call. */
export function limitsOfLane(config: Config, lane: string): Limits | undefined {
  const { name, tenant } = splitTenant(lane);
  const target = config.target(name);
  return target ? limitsOfTenant(limitsFor(config, name, target), tenant) : config.lanes.get(name)?.limits;
}
