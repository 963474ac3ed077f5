import type { Lane } from '../config/part.js';
import type { Config } from '../config/schema.js';
import { limitsFor } from '../config/settings.js';
import type { Limits } from '../domain/pace/gate.js';
import { currentTarget, type Item } from '../domain/recovery/item.js';

/** The dispatcher keeps one line of items per lane: a configured target, a feature's lane, or this one for all the rest. */
export const NO_TARGET = '';

export function featureLaneOf({ lanes }: Config, item: Item): Lane | undefined {
  return [...lanes.values()].find((lane) => lane.holds(item));
}

export function laneOf(config: Config, item: Item): string {
  const lane = featureLaneOf(config, item);
  if (lane) return lane.limits.target;
  const target = currentTarget(item);
  return target !== undefined && config.target(target, item) ? target : NO_TARGET;
}

/** Absent for a lane whose items make no call. */
export function limitsOfLane(config: Config, lane: string): Limits | undefined {
  const target = config.target(lane);
  return target ? limitsFor(config, lane, target) : config.lanes.get(lane)?.limits;
}
