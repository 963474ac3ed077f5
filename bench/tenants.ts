import { startEffectsApi } from '../test/support/effects-api.js';
import { until } from '../test/support/until.js';
import { PATIENCE_MS, sampleFailure, WARM_UP_ITEMS } from './support/flood.js';
import { postBacklog } from './support/post.js';
import { against, median, rounded, type Size } from './support/report.js';
import { withReprise } from './support/service.js';

const LONE_ITEMS = 9;
const POLL_MS = 500;

/** The same backlog as one tenant's and as many tenants', and a lone item before and after that many are parked. */
export async function run({ items = 1000 }: Size): Promise<void> {
  const effects = await startEffectsApi();
  const endpoint = effects.endpoint('crm');
  const targets = { crm: { url: endpoint.url, headers: { Authorization: 'Bearer {{secrets.crm}}' } } };
  const config = { targets, retry: { baseDelay: '0s' } };
  const backlog = (tenantOf: (index: number) => string): object[] =>
    Array.from({ length: items }, (_, index) => ({ ...sampleFailure('crm'), tenant: tenantOf(index) }));

  await withReprise(config, async ({ api }) => {
    const msToDeliver = async (reports: object[]): Promise<number> => {
      const [startedAt, wanted] = [Date.now(), endpoint.effects.length + reports.length];
      await postBacklog(api, reports);
      await until(
        () => endpoint.effects.length,
        (count) => count >= wanted,
        PATIENCE_MS,
      );
      // The next measure must not pay for the end of this one's workflows.
      await api.untilCount('status=recovered', wanted);
      return (endpoint.effects.at(-1)?.at ?? 0) - startedAt;
    };
    const loneMs = async (): Promise<number> => {
      const times: number[] = [];
      while (times.length < LONE_ITEMS) times.push(await msToDeliver([{ ...sampleFailure('crm'), tenant: 't0' }]));
      return median(times);
    };
    for (let index = 0; index < items; index++)
      await api.ok('POST', '/v1/secrets/crm', { tenant: `t${index}`, value: `key-${index}-${Math.random()}` });

    await msToDeliver(backlog(() => 't0').slice(0, WARM_UP_ITEMS));
    const alone = await loneMs();
    const ofOne = await msToDeliver(backlog(() => 't0'));
    const ofMany = await msToDeliver(backlog((index) => `t${index}`));
    await postBacklog(
      api,
      backlog((index) => `no-secret-${index}`),
    );
    const parked = async (): Promise<number> => {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      return (await api.ok('GET', '/v1/failures?status=awaiting_approval&limit=1')).total;
    };
    await until(parked, (count) => count >= items, PATIENCE_MS);
    const besideParked = await loneMs();
    console.table([
      { what: `${items} items of one tenant`, ms: ofOne },
      { what: `${items} items of ${items} tenants`, ms: ofMany },
      { what: 'a lone item', ms: rounded(alone) },
      { what: `a lone item beside ${items} parked tenants`, ms: rounded(besideParked) },
    ]);
    against('many tenants, time over one tenant', ofMany / ofOne, { most: 1.5 });
  });
  await effects.close();
}
