import { splitTenant } from '../../domain/tenant.js';
import { NO_WORKER } from '../../domain/wording.js';
import { countLiveWorkers } from '../../store/workers.js';
import type { Deps } from '../deps.js';
import { type TargetView, viewTargets } from '../targets.js';

/** Why no call goes to a target at this moment. */
export function obstacleAt({ name, paused, breaker, throttledUntil, credential }: TargetView): string | undefined {
  const minute = (time: string): string => `${time.slice(0, 16).replace('T', ' ')} UTC`;
  if (paused) {
    const end = paused.until ? ` until ${minute(paused.until)}` : '';
    return `${name} is paused by ${paused.by}${end}${paused.note ? `: ${paused.note}` : '.'}`;
  }
  if (credential === 'refused') return `${name} has a credential that is refused. It needs a new token.`;
  if (credential === 'missing') return `${name} lacks a secret. Store it with: reprise secret set`;
  if (credential === 'unavailable') return `${name} has no token, as its token endpoint does not answer.`;
  if (breaker !== 'closed') return `${name} keeps failing, so its breaker is open and only probes are sent.`;
  return throttledUntil ? `${name} has asked for no calls until ${minute(throttledUntil)}.` : undefined;
}

/** Why work that is bound for these targets cannot go on. */
export async function obstacleIn(deps: Deps, lanes: readonly string[]): Promise<string | null> {
  if ((await countLiveWorkers(deps.db)) === 0) return NO_WORKER;
  const names = lanes.map((lane) => splitTenant(lane).name);
  const targets = lanes.length > 0 ? await viewTargets(deps) : [];
  return targets.flatMap((target) => (names.includes(target.name) && obstacleAt(target)) || []).join(' ') || null;
}
