import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { parseConfig } from '../../../../src/features/config.js';
import { startLoopback } from '../../../support/loopback-server.js';
import { useReprise } from '../../../support/reprise.js';

const hangsUp = await startLoopback((_call, response) => void response.destroy());
afterAll(() => hangsUp.close());
const n8n = { url: hangsUp.url, apiKey: 'a-key-for-no-n8n', breaker: { failures: 1000 }, concurrency: 16 };
const reprise = useReprise({ config: { n8n } });

/** A recorded report, as from workflows of this test's own. */
function recorded(name: string, own: string) {
  const text = readFileSync(`test/fixtures/n8n/error-trigger/${name}.json`, 'utf8');
  return JSON.parse(text, (key, value) => {
    if (key === 'workflow') return { id: own + value.id, name: own + value.name };
    return key === 'workflowId' ? own + value : value;
  });
}
const post = (report: unknown, query = '') => reprise.ok('POST', `/v1/failures${query}`, report);

describe.concurrent('with n8n out of reach, intake takes as one item', () => {
  test.for([
    ['a crash that is reported twice', 'crashed', 'crashed-reported-again'],
    ['a sub-workflow and then its caller', 'sub-workflow-both-1', 'sub-workflow-both-2'],
    ['a caller and then its sub-workflow', 'sub-workflow-both-2', 'sub-workflow-both-1'],
  ])('%s', async ([own, first, second]) => {
    const { id } = await post(recorded(first, own));
    expect(await post(recorded(second, own))).toMatchObject({ id, duplicate: true });
  });

  test('a failure and the chain of its retries, also when they race', async () => {
    const retry = recorded('failed-retry', 'chain');
    const of = (id: string, retryOf?: string) => ({ ...retry, execution: { ...retry.execution, id, retryOf } });
    const raced = await Promise.all([of('1'), of('2', '1'), of('3', '1'), of('1')].map((report) => post(report)));
    const { results } = await post([of('4', '3'), { source: 'other', error: 'Unrelated' }, of('5', '4'), of('6')]);
    expect(raced.filter(({ duplicate }) => !duplicate)).toHaveLength(1);
    expect(results.map(({ id }) => id === raced[0].id)).toEqual([true, false, true, false]);
  });
});

describe.concurrent('a report', () => {
  test('is not mistaken for that of another instance, or for one with another target', async () => {
    const [one, other] = [reprise.target(), reprise.target()];
    const receipts = [
      await post(recorded('http-503', 'a'), `?target=${one.name}`),
      await post(recorded('http-503', 'a'), `?target=${other.name}`),
      await post(recorded('http-503', 'b')),
      await post(recorded('http-503', 'c')),
    ];
    expect(receipts.map(({ duplicate }) => duplicate)).toEqual([false, false, false, false]);
  });

  test('goes to a person when n8n stays out of reach, who may send it to a target instead', async () => {
    const { id } = await post(recorded('http-503', 'down'));
    expect(await reprise.settled(id)).toMatchObject({ attempts: [], details: 'n8n cannot be reached.' });
    await reprise.ok('POST', `/v1/failures/${id}/fix`);
    const { fix } = await reprise.until(id, (item) => item.fix?.state === 'declined');
    expect(fix?.problem).toContain('Retry the item first');
    await reprise.decide(id, 'retry', { target: reprise.target().name });
    expect((await reprise.settled(id)).status).toBe('recovered');
  });

  test('whose target is in n8n is delivered while n8n cannot be asked about a loop', async () => {
    const hook = reprise.target({ path: '/webhook/retry' });
    const { id } = await post({ ...recorded('http-503', 'hook'), target: hook.name });
    const item = await reprise.settled(id);
    expect([item.status, JSON.stringify(item)]).toEqual(['recovered', expect.stringContaining('checked for a loop')]);
  });

  test.for(['trigger-poll', 'trigger-activation'])('of %s can be neither retried nor fixed', async (name) => {
    const { id } = await post(recorded(name, name));
    expect((await reprise.settled(id)).details).toContain('The trigger itself failed');
    const retry = await reprise.request('POST', `/v1/failures/${id}/decision`, { decision: 'retry' });
    expect([retry.status, (await reprise.request('POST', `/v1/failures/${id}/fix`)).status]).toEqual([409, 409]);
  });
});

test('backfill and rollback say what is wrong', async () => {
  const ask = async (path: string, body?: object) => (await reprise.request('POST', path, body)).body;
  expect(await ask('/v1/n8n/backfill')).toMatchObject({
    status: 503,
    detail: expect.stringContaining('Cannot reach n8n'),
  });
  expect(await ask('/v1/n8n/backfill', { since: 'soon' })).toMatchObject({ status: 400 });
  expect(await ask('/v1/fixes/fix_none/rollback')).toMatchObject({ status: 404 });
});

test("n8n's idempotency is part of the policy's version", () => {
  const versionWith = (idempotency: string) =>
    parseConfig(JSON.stringify({ n8n: { ...n8n, idempotency } }), 'reprise.yaml', {}).policyVersion;
  expect(versionWith('safe')).not.toBe(versionWith('none'));
});
