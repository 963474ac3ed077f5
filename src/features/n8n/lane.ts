import type { Lane } from '../../config/part.js';
import type { ConfigFile } from '../../config/schema.js';
import type { Limits } from '../../domain/pace/gate.js';
import type { Item } from '../../domain/recovery/item.js';
import type { N8nConfig } from './config.js';

/** An Error Trigger report that had no usable target when it arrived is recovered in n8n itself. */
export function isForN8n(item: Item, config: ConfigFile): boolean {
  return config.n8n !== undefined && kindOf(item, config) === 'n8n';
}

/** An older release stored no kind. If it took the item for a call, it left no job of n8n's on it. */
export function kindOf(
  { details, target, progress }: Pick<Item, 'details' | 'target' | 'progress'>,
  { targets }: ConfigFile,
): string {
  if (details.kind) return details.kind;
  if (!details.n8n || details.n8n.report === 'item' || progress.saga || targets.has(target ?? '')) return 'call';
  const wasCall =
    progress.job === undefined ? progress.next.kind !== 'classify' : 'cameThrough' in Object(progress.job);
  return wasCall && target !== undefined ? 'call' : 'n8n';
}

/** The name under which n8n is listed, paused and resumed among the targets. */
export function n8nLane({ targets }: ConfigFile): string {
  let name = 'n8n';
  while (targets.has(name)) name += '-api';
  return name;
}

/** For a retry or a replay: reading the execution first, and then the run itself. */
export function longestRunMs({ timeout, runTimeout }: N8nConfig): number {
  return timeout + runTimeout;
}

export function n8nLimits(config: ConfigFile): Limits | undefined {
  if (!config.n8n) return undefined;
  const { rateLimit: rates, concurrency, breaker } = config.n8n;
  return { gate: 'n8n', target: n8nLane(config), rates, concurrency, timeoutMs: longestRunMs(config.n8n), breaker };
}

export function laneFor(config: ConfigFile): Lane | undefined {
  const limits = n8nLimits(config);
  if (!config.n8n || !limits) return undefined;
  const { idempotency, breaker } = config.n8n;
  return { kind: 'n8n', limits, idempotency, maxAgeMs: breaker.maxAge, holds: (item) => isForN8n(item, config) };
}
