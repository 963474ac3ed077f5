import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { tallyPeriod } from '../../src/features/alerts/store/digest.js';
import { healingBetween } from '../../src/features/alerts/store/health.js';
import { UNAVAILABLE } from '../support/errors.js';
import { sendJson, startLoopback } from '../support/loopback-server.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';

const execution = JSON.parse(readFileSync('test/fixtures/n8n/api/execution-get-include-data.json', 'utf8'));
const retried = await startLoopback((_call, response) =>
  sendJson(response, 200, { ...execution, retrySuccessId: 200 }),
);
afterAll(() => retried.close());
const reprise = useReprise({ config: { n8n: { url: retried.url, apiKey: 'an-n8n-api-key' } } });

/** As the stats, the digest and the health check each count it. */
async function countOf(source: string, failure: object, finding?: object) {
  const { id } = await reprise.settled(await reprise.post({ ...failure, source }));
  if (finding) await reprise.decide(id, 'retry', finding);
  expect((await reprise.settled(id)).status).toBe('recovered');
  const own = (rows) => rows.find((row) => row.source === source);
  const period = [reprise.deps.db, 0, Date.now()] as const;
  return {
    ...own((await reprise.ok('GET', '/v1/stats')).sources).outcomes,
    digest: own(await tallyPeriod(...period)).healed,
    health: own(await healingBetween(...period)).healed,
  };
}

describe.concurrent('the self-healing rate', () => {
  const confirming = () => orderSaga(reprise, { target: { verify: { confirm: true } } });

  test('counts a saga whose steps were all confirmed', async () => {
    const count = await countOf('sure', confirming().failure('charge', UNAVAILABLE));
    expect(count).toMatchObject({ healed: 1, digest: 1, health: 1 });
  });

  test('leaves out a saga with a middle step that could not be confirmed', async () => {
    const saga = confirming();
    saga.charge.do.verifyWith = () => ({ status: 403 });
    const count = await countOf('unsure', saga.failure('charge', UNAVAILABLE), { happened: true, result: { id: 'c' } });
    expect(count).toMatchObject({ healed: 0, digest: 0, health: 0 });
  });

  test('leaves out an n8n execution that someone else has retried', async () => {
    const report = { execution: { id: execution.id, error: UNAVAILABLE }, workflow: { id: execution.workflowId } };
    expect(await countOf('elsewhere', report)).toMatchObject({ healed: 0, unhealed: 1, digest: 0, health: 0 });
  });
});
