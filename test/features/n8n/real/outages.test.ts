import { afterEach, describe, expect, it, onTestFinished } from 'vitest';
import { loadParts } from '../../../../src/features/index.js';
import { n8nChecks } from '../../../../src/features/n8n/cli/doctor.js';
import { n8nSchema } from '../../../../src/features/n8n/config.js';
import { syncSchedules } from '../../../../src/workers/schedules.js';
import { serve } from '../../../services/loopback.js';
import { TOKENS } from '../../../support/api-client.js';
import { scratchFolder } from '../../../support/scratch.js';
import { node, post, webhook } from '../rules/build.js';
import { repriseN8n } from '../rules/cli.js';
import { api, apiWith, deploy, gate, keyWith, n8n, service } from './support/instance.js';
import { createKey, setUpOwner, startN8n } from './support/server.js';
import { useConnectedReprise } from './support/service.js';

const { reprise, cli, reporting, settledItem, itemsOf, expectOneItem } = useConnectedReprise();
const useN8n = (settings = {}) => reprise.configure({ n8n: { url: n8n.url, apiKey: n8n.apiKey, ...settings } });
afterEach(() => useN8n());

const asTarget = async () => (await reprise.ok('GET', '/v1/targets')).items.find(({ name }) => name === 'n8n');
const untilItems = async ({ name }, status: string, total: number) =>
  reprise.untilCount(`source=${encodeURIComponent(name)}&status=${status}`, total);

/** Refuses each item once. */
function refusingOnce() {
  const seen = new Set();
  return service(({ body }) => (seen.has(body.id) ? 200 : seen.add(body.id) && 503));
}

/** Stands in front of n8n. `fault` may turn a request away, or lose its reply. */
async function proxy() {
  const control = { fault: (_path: string): 'down' | 'lose' | undefined => undefined, pageSize: 250 };
  const { url, requests } = await serve(async (response, { method, url, headers, body }) => {
    const fault = control.fault(url);
    if (fault === 'down') return response.writeHead(502).end();
    const passed = { 'x-n8n-api-key': String(headers['x-n8n-api-key']), 'content-type': 'application/json' };
    const path = url.replace('limit=250', `limit=${control.pageSize}`);
    const reply = await fetch(n8n.url + path, { method, headers: passed, body: body || undefined });
    const text = await reply.text();
    return fault === 'lose' ? response.destroy() : response.writeHead(reply.status).end(text);
  });
  return Object.assign(control, { url, requests });
}

describe("n8n's pace and breaker", () => {
  it('park items through an outage at no cost, and let them go after it', async () => {
    const front = await proxy();
    front.fault = () => 'down';
    useN8n({ url: front.url, breaker: { failures: 2, cooldown: '300ms' } });
    const target = await refusingOnce();
    const workflow = await reporting([webhook(), post('Call', target.url)]);
    for (const id of [1, 2, 3]) await workflow.call({ id });
    // More probes than the three items have attempts.
    await expect.poll(() => front.requests.length).toBeGreaterThan(13);
    expect((await asTarget()).breaker).not.toBe('closed');
    expect((await itemsOf(workflow.name)).map(({ status }) => status)).toEqual(Array(3).fill('recovering'));
    front.fault = () => undefined;
    await untilItems(workflow, 'recovered', 3);
    expect(target.requests).toHaveLength(6);
  });

  it('run nothing while paused, and then no more at once than allowed', async () => {
    useN8n({ concurrency: 1 });
    const { held, release } = gate();
    let [running, most] = [0, 0];
    const target = await service(async () => {
      if (target.requests.length <= 3) return 503;
      most = Math.max(most, ++running);
      await held;
      running--;
      return 200;
    });
    const workflow = await reporting([webhook(), post('Call', target.url)]);
    await reprise.ok('POST', '/v1/targets/n8n/pause', {});
    for (const id of [1, 2, 3]) await workflow.call({ id });
    await untilItems(workflow, 'recovering', 3);
    for (const { id } of await itemsOf(workflow.name))
      await reprise.until(id, ({ details }) => /resumed/.test(details));
    expect(target.requests).toHaveLength(3);
    await reprise.ok('POST', '/v1/targets/n8n/resume', {});
    await expect.poll(async () => (await asTarget()).calling).toBe(1);
    release(200);
    await untilItems(workflow, 'recovered', 3);
    expect([most, target.requests.length]).toEqual([1, 6]);
  });
});

describe('a retry whose reply is lost', () => {
  it.each([
    ['is found, and not made again', {}, { status: 'recovered' }],
    ['goes to a person where a success leaves no trace', { saveDataSuccessExecution: 'none' }, { marked: true }],
  ])('%s', async (_, settings, outcome) => {
    const front = await proxy();
    front.fault = (path) => (path.endsWith('/retry') ? 'lose' : undefined);
    useN8n({ url: front.url });
    const target = await refusingOnce();
    const workflow = await reporting([webhook(), post('Call', target.url)], { settings });
    await workflow.call({ id: 1 });
    expect(await settledItem(workflow)).toMatchObject(outcome);
    expect(target.requests).toHaveLength(2);
  });

  it('is made again once it is clear that it never began', async () => {
    const front = await proxy();
    let faults = 1;
    front.fault = (path) => (path.endsWith('/retry') && faults-- > 0 ? 'down' : undefined);
    useN8n({ url: front.url });
    const workflow = await reporting([webhook(), post('Call', (await refusingOnce()).url)]);
    await workflow.call({ id: 1 });
    expect((await settledItem(workflow)).attempts).toMatchObject([
      { outcome: 'not_performed' },
      { outcome: 'succeeded' },
    ]);
  });
});

describe('a key that falls short', () => {
  it('hands the item over with the scope named, and a retry goes on once that is mended', async () => {
    useN8n({ apiKey: await keyWith(['execution:list', 'execution:read']) });
    const workflow = await reporting([webhook(), post('Call', (await refusingOnce()).url)]);
    await workflow.call({ id: 1 });
    const item = await settledItem(workflow);
    expect(item.attempts).toMatchObject([{ error: { message: expect.stringContaining('execution:retry') } }]);
    useN8n();
    await reprise.decide(item.id, 'retry');
    expect((await reprise.settled(item.id)).status).toBe('recovered');
  });

  it('is found by doctor', async () => {
    const check = (apiKey: string) => n8nChecks({ n8n: n8nSchema.parse({ url: n8n.url, apiKey }) })[0][1]();
    expect(await check(n8n.apiKey)).toContain('takes the key');
    await expect(check('wrong')).rejects.toThrow('does not accept the API key');
    await expect(check(await keyWith(['execution:list']))).rejects.toThrow('execution:read');
    expect((await check(await keyWith(['execution:list', 'execution:read']))).note).toContain('workflow:read');
  });
});

describe('backfill', () => {
  it('imports each unreported failure once, through every page', async () => {
    const front = await proxy();
    front.pageSize = 2;
    useN8n({ url: front.url });
    const target = await service(() => 404);
    const workflow = await deploy([webhook(), post('Call', target.url)]);
    const runs = [];
    for (const id of [1, 2, 3, 4, 5]) runs.push(await workflow.run({ id }));
    await api.retry(runs[0].id, { loadWorkflow: false });
    const failedRetry = await api.retry(runs[1].id, { loadWorkflow: false });
    target.status = () => 200;
    await api.retry(failedRetry.id, { loadWorkflow: false });

    const only = ['--workflow', workflow.id];
    expect((await cli('backfill', ...only, '--dry-run')).out).toContain('Would import: 4.');
    expect(await itemsOf(workflow.name)).toEqual([]);
    expect((await cli('backfill', ...only)).out).toContain(
      'Imported: 4. Known already: 1. Since retried or running again: 1.',
    );
    await untilItems(workflow, 'awaiting_approval', 4);
    const items = await Promise.all((await itemsOf(workflow.name)).map(({ id }) => reprise.get(id)));
    expect(items.map(({ payload }) => payload.id).sort()).toEqual([1, 3, 4, 5]);
    expect(JSON.parse((await cli('backfill', ...only, '--json')).out).imported).toEqual([]);
    expect(await cli('backfill', '--workflow', 'nothing')).toMatchObject({
      code: 1,
      err: expect.stringContaining('nothing'),
    });
  });

  it("leaves out a trigger's failure that was reported", async () => {
    const feed = await service(() => 200);
    const pollTimes = { item: [{ mode: 'custom', cronExpression: '* * * * *' }] };
    const good = '<rss version="2.0"><channel><title>t</title></channel></rss>';
    const { url, requests } = await serve((response) => response.writeHead(requests.length > 1 ? 500 : 200).end(good));
    const workflow = await reporting([
      node('Feed', 'rssFeedReadTrigger', { feedUrl: url, pollTimes }),
      post('Call', feed.url),
    ]);
    onTestFinished(() => api.unpublish(workflow.id));
    await expect.poll(() => itemsOf(workflow.name), { timeout: 100_000 }).not.toEqual([]);
    expect((await settledItem(workflow)).details).toContain('The trigger itself failed');
    const found = await reprise.ok('POST', '/v1/n8n/backfill', { workflow: workflow.id });
    expect(found).toMatchObject({ imported: [], known: 1 });
  });

  it('runs on a schedule, and asks where someone may have retried unseen', async () => {
    useN8n({ backfill: { every: '1s', since: '20s' } });
    const temporal = { client: reprise.temporal, taskQueue: reprise.taskQueue };
    await syncSchedules(reprise.deps.config, temporal, await loadParts('worker'));
    onTestFinished(() => reprise.temporal.schedule.getHandle(`${reprise.taskQueue}:n8n-backfill`).delete());
    const nodes = async () => [webhook(), post('Call', (await refusingOnce()).url)];
    const plain = await deploy(await nodes());
    const unsaved = await deploy(await nodes(), { settings: { saveDataSuccessExecution: 'none' } });
    for (const workflow of [plain, unsaved]) await workflow.call({ id: 1 });
    expect((await settledItem(plain)).status).toBe('recovered');
    expect(await settledItem(unsaved)).toMatchObject({ marked: true, attempts: [], proposal: { kind: 'retry' } });
  });
});

describe('a crash of n8n', () => {
  it('is one item, which is not run again unasked, though a failed node may be', { timeout: 400_000 }, async () => {
    const folder = scratchFolder();
    let own = await startN8n(folder);
    onTestFinished(() => own.stop());
    const apiKey = await createKey(own.url, await setUpOwner(own.url));
    const target = await service(() => gate().held);
    const workflow = await deploy([webhook(), post('Call', target.url)], {}, apiWith({ url: own.url, apiKey }));
    const variables = { N8N_API_KEY: apiKey, REPRISE_URL: reprise.url, REPRISE_INTAKE_TOKEN: TOKENS.intake };
    expect((await repriseN8n(['connect', '--all', '--url', own.url], variables)).code).toBe(0);
    await workflow.call({ id: 1 });
    await expect.poll(() => target.requests.length).toBe(1);

    await reprise.ok('POST', '/v1/targets/n8n/pause', {});
    for (const _ of ['crash', 'restart']) {
      await own.stop();
      own = await startN8n(folder);
      await expect.poll(() => itemsOf(workflow.name)).not.toEqual([]);
    }
    useN8n({ url: own.url, apiKey, idempotency: 'safe' });
    await reprise.ok('POST', '/v1/targets/n8n/resume', {});
    const item = await settledItem(workflow);
    expect(item).toMatchObject({ marked: true, attempts: [], details: expect.stringContaining('before n8n stopped') });
    await expectOneItem(item.id, 2, workflow);
    expect(await reprise.ok('POST', '/v1/n8n/backfill')).toMatchObject({ imported: [], known: 1 });
  });
});
