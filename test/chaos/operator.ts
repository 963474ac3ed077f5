import { setTimeout as sleep } from 'node:timers/promises';
import type { ApiClient } from '../support/api-client.js';
import type { Cluster } from './cluster.js';
import { NEW_NAME, SAGA, type World } from './world.js';

/** A careful person: before deciding on a doubtful call they look in the target's own records, so they risk no repeat. */
export async function operate({ api }: Cluster, world: World, signal: AbortSignal) {
  // The service may be down for the moment, or the item may have moved on. The next round looks again.
  const later = () => undefined;
  while (!signal.aborted) {
    await sleep(300);
    const page = await api.ok('GET', '/v1/failures?status=awaiting_approval&limit=1000').catch(later);
    for (const { id } of page?.items ?? []) await decideOn(api, world, id).catch(later);
  }
}

async function decideOn(api: ApiClient, world: World, id: string) {
  const item = world.itemWithId(id);
  if (!item || item.isIgnored) return;
  const { proposal, marked, attempts, version } = await api.get(id);
  if (!proposal) return;
  const [effect] = world.effectsOf(attempts.at(-1)?.target ?? item.target ?? SAGA[0].target, item.ref);
  const finding = marked ? { happened: effect !== undefined, result: effect && { id: effect.id } } : {};
  const target = item.target === 'renamed' && world.isChanged && !finding.happened ? NEW_NAME : undefined;
  await api.decide(id, 'retry', { proposalId: proposal.id, version, target, ...finding });
}
