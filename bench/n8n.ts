import { createKey, setUpOwner, startN8n } from '../test/features/n8n/real/support/server.js';
import { type Endpoint, startEffectsApi } from '../test/support/effects-api.js';
import { until } from '../test/support/until.js';
import { type Flooded, flood, sampleFailure, WARM_UP_ITEMS } from './support/flood.js';
import { watchMemory } from './support/memory.js';
import { against, median, type Size } from './support/report.js';
import { inScratchFolder, withReprise } from './support/service.js';

type Round = Flooded & { memoryMb: number };

/** Beside the do-it-yourself flow in a real, tuned n8n. They take turns, each started afresh and with the machine to itself. */
export async function run({ items = 1000, rounds = 2 }: Size): Promise<void> {
  const effects = await startEffectsApi();
  const results: { n8n: Round; reprise: Round }[] = [];
  for (let round = 0; round < rounds; round++) {
    const target = effects.endpoint(`round-${round}`);
    const n8n = await inN8n(items, target);
    const reprise = await withReprise({ targets: { crm: { url: target.url } } }, ({ api, pid }) =>
      measure(items, target, pid, () => api.post(sampleFailure('crm'))),
    );
    results.push({ n8n, reprise });
  }
  await effects.close();
  console.table(results.flatMap((round) => Object.entries(round).map(([name, figures]) => ({ name, ...figures }))));
  const ratio = (figure: keyof Round): number =>
    median(results.map(({ reprise, n8n }) => reprise[figure] / n8n[figure]));
  against("Items a second over n8n's", ratio('itemsPerSecond'), { least: 1 });
  against("Median acknowledgement over n8n's", ratio('ackMs'), { most: 0.1 });
  against("Peak memory, with Temporal and Postgres, over n8n's", ratio('memoryMb'), { most: 0.7 });
}

async function measure(items: number, target: Endpoint, pid: number, send: () => Promise<unknown>): Promise<Round> {
  await flood(WARM_UP_ITEMS, target, send);
  const peakMemory = watchMemory(pid);
  return { ...(await flood(items, target, send)), memoryMb: peakMemory() };
}

function inN8n(items: number, target: Endpoint): Promise<Round> {
  return inScratchFolder(async (folder) => {
    const { url, pid, stop } = await startN8n(folder, { N8N_EXPRESSION_ENGINE: 'legacy' });
    try {
      const apiKey = await createKey(url, await setUpOwner(url));
      const post = async (path: string, body: object): Promise<{ ok: boolean; text: string }> => {
        const headers = {
          'content-type': 'application/json',
          ...(path.startsWith('/api') && { 'x-n8n-api-key': apiKey }),
        };
        const response = await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body) });
        return { ok: response.ok, text: await response.text() };
      };
      const { id } = JSON.parse((await post('/api/v1/workflows', doItYourself(target.url))).text);
      await post(`/api/v1/workflows/${id}/activate`, {});
      const send = (): Promise<{ ok: boolean }> => post('/webhook/recover', sampleFailure('crm'));
      const before = target.effects.length;
      await until(send, ({ ok }) => ok);
      await until(() => target.effects.length > before);
      return await measure(items, target, pid, send);
    } finally {
      await stop('SIGTERM');
    }
  });
}

/** Webhook, classify, wait a second, call: one attempt, with no check for duplicates. */
function doItYourself(url: string): object {
  const jsCode = `return $input.all().map(({ json: { body } }) => ({ json: { payload: body.payload, retry: [429, 503].includes(body.error.status) } }));`;
  const nodes = [
    {
      type: 'webhook',
      typeVersion: 2,
      parameters: { httpMethod: 'POST', path: 'recover', responseMode: 'onReceived' },
    },
    { type: 'code', typeVersion: 2, parameters: { jsCode } },
    { type: 'wait', typeVersion: 1.1, parameters: { amount: 1, unit: 'seconds' } },
    {
      type: 'httpRequest',
      typeVersion: 4.2,
      parameters: { method: 'POST', url, sendBody: true, specifyBody: 'json', jsonBody: '={{ $json.payload }}' },
    },
  ].map((node, index) => ({
    ...node,
    name: node.type,
    type: `n8n-nodes-base.${node.type}`,
    webhookId: crypto.randomUUID(),
    position: [200 * index, 0],
  }));
  const links = nodes
    .slice(1)
    .map(({ name }, index) => [nodes[index]?.name, { main: [[{ node: name, type: 'main', index: 0 }]] }]);
  return { name: 'Do it yourself', nodes, connections: Object.fromEntries(links), settings: { executionOrder: 'v1' } };
}
