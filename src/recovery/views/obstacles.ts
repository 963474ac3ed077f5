import { splitTenant } from '../../domain/tenant.js';
import { NO_WORKER } from '../../domain/wording.js';
import { countLiveWorkers } from '../../store/workers.js';
import type { Deps } from '../deps.js';
import { type TargetView, viewTargets } from '../targets.js';

const MOST_LANES = 5;

/** Why no call goes to a target at this moment. */
export function obstacleAt(target: TargetView): string | undefined {
  const { tenant, paused, breaker, throttledUntil, credential } = target;
  const name = tenant === undefined ? target.name : `${target.name}, for the tenant ${tenant},`;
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
  const reasons = new Set<string>();
  for (const { name, tenant } of lanes.slice(0, MOST_LANES).map(splitTenant)) {
    const target = (await viewTargets(deps, tenant)).find((each) => each.name === name);
    const reason = target && obstacleAt(target);
    if (reason) reasons.add(reason);
  }
  return [...reasons].join(' ') || null;
}
