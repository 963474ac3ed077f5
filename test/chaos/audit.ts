import { Client, Connection } from '@temporalio/client';
import type { FailureView } from '../../src/recovery/views/failure.js';
import { ATTRIBUTES } from '../../src/workflows/attributes.js';
import { until } from '../support/until.js';
import type { Cluster } from './cluster.js';
import { type ChaosItem, PAUSED, SAGA, type World } from './world.js';

/** Holds the ledger against the targets' own counts and against Temporal. Returns what is wrong. */
export async function audit(cluster: Cluster, world: World): Promise<string[]> {
  const connection = await Connection.connect({ address: cluster.temporal.address });
  const client = new Client({ connection });
  const problems = cluster.complaints();
  const endings: Record<string, number> = {};
  let [unknown, inPlace, stalled] = [0, 0, 0];
  for (const item of world.items) {
    const view = await cluster.api.get(item.ids[0]);
    endings[view.status] = (endings[view.status] ?? 0) + 1;
    unknown += view.attempts.filter(({ error }) => error?.code === 'RESULT_LOST').length;
    for (const { at, text } of view.events.filter((event) => event.text.startsWith('It has stalled'))) {
      stalled++;
      console.log(`${item.ref} at ${at}: ${text}`);
    }
    inPlace += await callsInPlace(client, view.id);
    const found = [...againstTargets(world, item, view), ...(await againstTemporal(client, view))];
    problems.push(...found.map((problem) => `${item.ref} (${item.kind}, ${view.id}, ${view.status}) ${problem}`));
  }
  if (stalled > 0)
    for (const [said, times] of cluster.sdkWarnings().slice(0, 12)) console.log(`${times} times: ${said}`);
  const { total } = await cluster.api.ok('GET', '/v1/failures?limit=1');
  if (total !== world.items.length) problems.push(`The ledger has ${total} items for ${world.items.length} posted`);
  for (const target of PAUSED)
    if (world.callsTo(target).some(({ at }) => at < world.resumedAt))
      problems.push(`${target} was called while it was paused`);
  await connection.close();
  const calls = [...world.endpoints.keys()].flatMap((target) => world.callsTo(target)).length;
  const batches = ['bulk', 'keyedBulk'].flatMap((target) => world.callsTo(target));
  console.log(`${batches.filter(({ body }) => body.records.length > 1).length} calls carried several items.`);
  console.log(
    `${world.items.length} items, ${calls} calls (${inPlace} in place, ${world.lies} answered with a lying 200), ` +
      `${unknown} results lost with a process, ${stalled} stalls:`,
    endings,
  );
  return problems;
}

/** To show that the faults also met calls that are local activities. */
async function callsInPlace(client: Client, id: string) {
  const history = await client.workflow
    .getHandle(id)
    .fetchHistory()
    .catch(() => undefined);
  const marks = history?.events?.flatMap((event) => event.markerRecordedEventAttributes?.details?.data?.payloads ?? []);
  return marks?.filter(({ data }) => Buffer.from(data ?? []).includes('"activity_type":"deliver"')).length ?? 0;
}

function* againstTargets(
  world: World,
  { ref, ids, target, isIgnored }: ChaosItem,
  { status, proposal, details }: FailureView,
) {
  const count = (name: string | undefined) => (name ? world.effectsOf(name, ref).length : 0);
  if (new Set(ids).size > 1) yield 'was accepted as several items';
  for (const name of world.endpoints.keys()) if (count(name) > 1) yield `took effect ${count(name)} times at ${name}`;
  if (status === 'queued' || status === 'recovering') yield `is stuck: ${details}`;
  if (status === 'awaiting_approval' && !proposal) yield 'waits with nothing to decide';
  if (status === 'awaiting_approval' && !isIgnored) yield `cannot be decided on: ${details}`;
  if (status === 'recovered') {
    const isWhole = target ? count(target) > 0 : SAGA.every((step) => count(step.target) > 0 && count(step.undo) === 0);
    if (!isWhole) yield 'is not done at the target';
  }
  if (status === 'compensated' && SAGA.some((step) => count(step.target) > 0 !== count(step.undo) > 0))
    yield 'is not wholly undone';
}

/** A workflow may be a moment behind its ledger. */
async function againstTemporal(client: Client, { id, status }: FailureView) {
  const expected = `${status === 'awaiting_approval' ? 'RUNNING' : 'COMPLETED'} ${status}`;
  const read = async () => {
    const run = await client.workflow.getHandle(id).describe();
    return `${run.status.name} ${run.typedSearchAttributes.get(ATTRIBUTES.status)}`;
  };
  if (status === 'queued' || status === 'recovering') return [];
  return until(read, (seen) => seen === expected, 60_000).then(
    () => [],
    (error) => [`differs from Temporal: ${error.message}`],
  );
}
