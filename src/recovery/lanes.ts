import type { Config } from '../config/schema.js';
import { limitsFor } from '../config/settings.js';
import type { Limits } from '../domain/pace/gate.js';
import { currentTarget, type Item } from '../domain/recovery/item.js';
import { isForN8n, n8nLane, n8nLimits } from '../features/n8n/recovery/lane.js';

/** The dispatcher keeps one line of items per lane: a configured target, n8n, or this one for all the rest. */
export const NO_TARGET = '';

export function laneOf(config: Config, item: Item): string {
  if (isForN8n(item, config)) return n8nLane(config);
  const target = currentTarget(item);
  return target !== undefined && config.targets.has(target) ? target : NO_TARGET;
}

/** Absent for a lane whose items make no call. */
export function limitsOfLane(config: Config, lane: string): Limits | undefined {
  if (lane === n8nLane(config)) return n8nLimits(config);
  const target = config.targets.get(lane);
  return target && limitsFor(config, lane, target);
}
