import { countWaitingFor, worstIncidents } from '../../store/attention.js';
import { countLiveWorkers } from '../../store/workers.js';
import type { Deps } from '../deps.js';
import { viewTargets } from '../targets.js';
import { type IncidentSummary, summariesOf } from './incidents.js';
import { obstacleAt } from './obstacles.js';

/** What needs a person at this moment, worst first. */
export interface Attention {
  workers: number;
  /** Targets that take no calls, while items wait for them. */
  stalledTargets: { target: string; reason: string; items: number }[];
  /** Targets that take no calls for some of their tenants only. */
  heldTenants: { target: string; tenants: number }[];
  incidents: IncidentSummary[];
  totalIncidents: number;
}

export async function viewAttention(deps: Deps, limit: number): Promise<Attention> {
  const { db } = deps;
  const [workers, targets, worst] = await Promise.all([
    countLiveWorkers(db),
    viewTargets(deps),
    worstIncidents(db, limit),
  ]);
  const reasons = new Map(targets.map((target) => [target.name, obstacleAt(target)]));
  const heldForSome = targets.filter(({ name, tenantsHeld }) => tenantsHeld && !reasons.get(name));
  const shut = [...reasons.keys()].filter((name) => reasons.get(name));
  const waiting = shut.length > 0 ? await countWaitingFor(db, shut) : [];
  return {
    workers,
    stalledTargets: waiting
      .map(({ target, items }) => ({ target, reason: reasons.get(target) as string, items }))
      .sort((a, b) => b.items - a.items),
    heldTenants: heldForSome.map(({ name, tenantsHeld = 0 }) => ({ target: name, tenants: tenantsHeld })),
    incidents: await summariesOf(db, worst),
    totalIncidents: worst[0]?.total ?? 0,
  };
}
