import { describe, expect, it, onTestFinished } from 'vitest';
import { all } from '../../../../src/features/n8n/api/api.js';
import { failedExecutions } from '../../../../src/features/n8n/api/failures.js';
import { inspectExecution, traceLineage } from '../../../../src/features/n8n/api/inspect.js';
import { retryExecution } from '../../../../src/features/n8n/api/retry.js';
import { describeRepeats } from '../../../../src/features/n8n/rules/repeats.js';
import { serve } from '../../../services/loopback.js';
import { scratchFolder } from '../../../support/scratch.js';
import { code, get, node, post, split, webhook } from '../rules/build.js';
import { api, apiWith, deploy, gate, keyWith, service, stopped } from './support/instance.js';
import { createKey, setUpOwner, startN8n } from './support/server.js';

const three = { items: [{ id: 1 }, { id: 2 }, { id: 3 }] };
const failedRun = async (id: string, on = api) => (await inspectExecution(on, id)).run;
const subWorkflow = (id: string, options = {}) =>
  node('Child', 'executeWorkflow', { workflowId: { __rl: true, mode: 'id', value: id }, options });
const called = () => node('Start', 'executeWorkflowTrigger', { inputSource: 'passthrough' });

describe('reading a failed execution', () => {
  it('finds the failed item, and warns of just the items that a retry then sends again', async () => {
    const target = await service(({ body }) => (body.id === 2 ? 422 : 200));
    const workflow = await deploy([webhook(), split(), post('Call', target.url)]);
    const { id } = await workflow.run(three);
    const run = await failedRun(id);
    expect(run).toMatchObject({
      items: three.items,
      item: { id: 2 },
      report: { source: workflow.name, error: { status: 422 }, n8n: { node: 'Call' } },
    });
    expect(describeRepeats(run.repeats)).toMatch(/^"Call": items 1, 2, 3 would be sent again/);
    await retryExecution(api, id);
    expect(target.requests).toHaveLength(6);
  });

  it.each([
    ['one POST that was refused', 503, (url) => [post('Call', url)], []],
    ['one POST that may have gone through', 500, (url) => [post('Call', url)], ['outcome_unknown']],
    [
      'a POST whose earlier tries are unknown',
      503,
      (url) => [post('Call', url, {}, { retryOnFail: true, maxTries: 2, waitBetweenTries: 1 })],
      ['outcome_unknown'],
    ],
    ['several GETs', 500, (url) => [split(), get('Call', url)], []],
    [
      'a POST whose expression failed',
      200,
      (url) => [post('Call', url, { jsonBody: "={{ $('Gone').item.json }}" })],
      [],
    ],
    [
      'POSTs with no credential',
      200,
      (url) => [
        split(),
        post('Call', url, { authentication: 'genericCredentialType', genericAuthType: 'httpHeaderAuth' }),
      ],
      [],
    ],
    ['plain code', 200, () => [code('Call', 'throw new Error("no")')], []],
    [
      'code that calls out',
      503,
      (url) => [code('Call', `await this.helpers.httpRequest({ url: '${url}' }); return [];`)],
      ['outcome_unknown'],
    ],
  ])('judges a retry of %s', async (_name, status, nodes, reasons) => {
    const workflow = await deploy([webhook(), ...nodes((await service(() => status)).url)]);
    const { repeats } = await failedRun((await workflow.run(three)).id);
    expect(repeats.map(({ why }) => why)).toEqual(reasons);
  });

  it("gives a webhook's body as the item, without the caller's headers", async () => {
    const workflow = await deploy([webhook(), post('Call', (await service(() => 422)).url)]);
    const run = await failedRun((await workflow.run({ id: 7 }, { headers: { 'x-caller': 'caller-secret' } })).id);
    expect(run.item).toEqual({ id: 7 });
    expect(JSON.stringify(run)).not.toContain('caller-secret');
  });

  it('reads one whose request is over the limit of a report', async () => {
    const workflow = await deploy([webhook(), post('Call', (await service(() => 422)).url)]);
    const run = await failedRun((await workflow.run({ rows: Array(300).fill('x'.repeat(5000)) })).id);
    expect(run.report.error.status).toBe(422);
    expect(run.item.rows).toHaveLength(300);
  });

  it('says that a pruned execution is gone', async () => {
    for (const id of ['999999', '../workflows']) {
      expect(await retryExecution(api, id)).toEqual({ kind: 'overtaken', now: { state: 'gone', executionId: id } });
    }
  });

  it('does not retry a failed poll', async () => {
    // n8n polls once when the workflow is published, and then at most every minute.
    const empty = '<rss version="2.0"><channel><title>News</title></channel></rss>';
    const feed = await serve((response) => response.writeHead(feed.requests.length > 1 ? 500 : 200).end(empty));
    const pollTimes = { item: [{ mode: 'everyMinute' }] };
    const workflow = await deploy([
      node('Poll', 'rssFeedReadTrigger', { pollTimes, feedUrl: feed.url }),
      node('Next', 'noOp'),
    ]);
    onTestFinished(() => api.unpublish(workflow.id));
    await expect.poll(() => feed.requests.length, { timeout: 90_000 }).toBeGreaterThan(1);
    const { id } = await stopped(workflow.id);
    expect(await retryExecution(api, id)).toMatchObject({
      kind: 'refused',
      reason: expect.stringContaining('trigger itself failed'),
    });
  });
});

describe('retrying', () => {
  it('reads the real outcome, goes on from the latest failure, and never runs a recovered one again', async () => {
    const target = await service(() => 503);
    const workflow = await deploy([
      webhook(),
      post('First', `${target.url}/first`),
      post('Second', `${target.url}/second`),
    ]);
    const { id } = await workflow.run({ id: 1 });
    target.status = ({ path }) => (path === '/first' ? 200 : 429);
    const second = await retryExecution(api, id);
    expect(second).toMatchObject({
      kind: 'ran',
      now: { state: 'failed', run: { report: { error: { status: 429 }, n8n: { node: 'Second' } } } },
    });
    const { executionId } = second.now;
    expect(await retryExecution(api, id)).toMatchObject({ kind: 'overtaken', now: { state: 'failed', executionId } });
    expect(await traceLineage(api, executionId)).toEqual({ kind: 'root', executionId: id });

    target.status = () => 200;
    expect(await retryExecution(api, executionId)).toMatchObject({ kind: 'ran', now: { state: 'succeeded' } });
    for (const again of [id, executionId])
      expect(await retryExecution(api, again)).toMatchObject({ kind: 'overtaken', now: { state: 'succeeded' } });
    expect(target.requests.map(({ url }) => url)).toEqual(['/first', '/first', '/second', '/second']);
  });

  it("sees someone's retry of the original from a retry of its own", async () => {
    const target = await service(() => 503);
    const { id } = await (await deploy([webhook(), post('Call', target.url)])).run();
    const { now } = await retryExecution(api, id);
    const theirs = await api.retry(id, { loadWorkflow: false });
    expect(await inspectExecution(api, now.executionId)).toMatchObject({
      executionId: theirs.id,
      run: { repeats: [{ why: 'other_retry' }] },
    });
    target.status = () => 200;
    await api.retry(id, { loadWorkflow: false });
    expect(await retryExecution(api, theirs.id)).toMatchObject({ kind: 'overtaken', now: { state: 'succeeded' } });
  });

  it('warns where a successful retry leaves no trace', async () => {
    const target = await service(() => 503);
    const { id } = await (
      await deploy([webhook(), post('Call', target.url)], { settings: { saveDataSuccessExecution: 'none' } })
    ).run();
    target.status = () => 200;
    expect(await retryExecution(api, id)).toMatchObject({ kind: 'ran', now: { state: 'succeeded' } });
    expect(await inspectExecution(api, id)).toMatchObject({ state: 'failed', run: { hidesSuccess: true } });
  });

  it('finds a retry that outlasted the call, and does not start a second beside it', async () => {
    const [target, { held, release }] = [await service(() => 503), gate()];
    const { id } = await (await deploy([webhook(), post('Call', target.url)])).run();
    target.status = () => held;
    expect(await retryExecution(apiWith({ runTimeout: '1s' }), id)).toMatchObject({ kind: 'unknown' });
    await expect.poll(() => target.requests.length).toBe(2);
    expect(await retryExecution(api, id)).toMatchObject({ kind: 'overtaken', now: { state: 'running' } });
    release(200);
    await expect.poll(() => inspectExecution(api, id)).toMatchObject({ state: 'succeeded' });
    expect(target.requests).toHaveLength(2);
  });

  it('follows a retry that parks at a Wait node until it is resumed', async () => {
    const target = await service(() => 503);
    const tell = post('Call', target.url, { jsonBody: '={{ JSON.stringify({ resume: $execution.resumeUrl }) }}' });
    const { id } = await (
      await deploy([
        webhook(),
        tell,
        node('Wait', 'wait', { resume: 'webhook', options: {} }, { webhookId: crypto.randomUUID() }),
      ])
    ).run();
    target.status = () => 200;
    expect(await retryExecution(api, id)).toMatchObject({ kind: 'ran', now: { state: 'waiting', until: undefined } });
    expect(await retryExecution(api, id)).toMatchObject({ kind: 'overtaken', now: { state: 'waiting' } });
    expect((await fetch(target.bodies().at(-1).resume)).status).toBe(200);
    await expect.poll(() => inspectExecution(api, id)).toMatchObject({ state: 'succeeded' });
  });

  it('does not run a draft as the latest version, and names a missing scope', async () => {
    const workflow = await deploy([webhook(), post('Call', (await service(() => 503)).url)]);
    const { id } = await workflow.run();
    await api.saveDraft(workflow, { nodes: [...workflow.nodes, node('Half done', 'noOp')] });
    expect(await retryExecution(api, id, 'latest')).toMatchObject({
      kind: 'refused',
      reason: expect.stringContaining('draft'),
    });
    const reader = apiWith({ apiKey: await keyWith(['execution:read', 'execution:list']) });
    await expect(retryExecution(reader, id)).rejects.toThrow(/needs the scope execution:retry/);
  });
});

describe('sub-workflows', () => {
  it("takes a child's failure as its parent's, and counts what the child had already done", async () => {
    const target = await service(({ path }) => (path === '/first' ? 200 : 503));
    const child = await deploy([
      called(),
      post('First', `${target.url}/first`),
      post('Second', `${target.url}/second`),
    ]);
    const parent = await (await deploy([webhook(), subWorkflow(child.id)])).run({ id: 1 });
    expect(await traceLineage(api, (await stopped(child.id)).id)).toEqual({ kind: 'root', executionId: parent.id });
    expect(await failedRun(parent.id)).toMatchObject({
      repeats: [{ node: 'First', why: 'already_ran' }],
      report: { error: { status: 503 } },
    });

    target.status = () => 200;
    await retryExecution(api, (await stopped(child.id)).id);
    expect((await failedRun(parent.id)).repeats).toEqual([{ node: 'Child', why: 'other_retry' }]);
  });

  it('takes a child that nobody waits for as a failure of its own, once the parent has ended', async () => {
    const [target, { held, release }] = [await service(({ path }) => (path === '/parent' ? held : 503)), gate()];
    const child = await deploy([called(), post('Call', target.url)]);
    const parent = await deploy([
      webhook(),
      subWorkflow(child.id, { waitForSubWorkflow: false }),
      post('Slow', `${target.url}/parent`),
    ]);
    await parent.call();
    const { id } = await stopped(child.id);
    expect(await traceLineage(api, id)).toMatchObject({ kind: 'pending' });
    release(200);
    await expect.poll(() => traceLineage(api, id)).toEqual({ kind: 'root', executionId: id });
  });
});

describe('listing failures', () => {
  it('goes through every page, and leaves out what has succeeded or recovered', async () => {
    const target = await service(({ body }) => (body.fails ? 503 : 200));
    const workflow = await deploy([webhook(), post('Call', target.url)]);
    const runs = [];
    for (const fails of [true, false, true, true, false, true, true, true]) runs.push(await workflow.run({ fails }));
    const [recovered, ...failed] = runs.filter(({ status }) => status === 'error');
    target.status = () => 200;
    await retryExecution(api, recovered.id);
    const listed = async (options) =>
      (await all(failedExecutions(api, { workflowId: workflow.id, pageSize: 2, ...options })))
        .map(({ id }) => id)
        .reverse();
    expect(await listed({})).toEqual(failed.map(({ id }) => id));
    expect(await listed({ since: Date.parse(failed[3].stoppedAt) })).toEqual(failed.slice(3).map(({ id }) => id));
  });

  it('finds a run that crashed with n8n, which a retry starts from the top', { timeout: 400_000 }, async () => {
    const folder = scratchFolder();
    let server = await startN8n(folder);
    onTestFinished(() => server.stop());
    const apiKey = await createKey(server.url, await setUpOwner(server.url));
    const target = await service(({ path }) => (path === '/first' ? 200 : gate().held));
    const before = apiWith({ url: server.url, apiKey });
    await (
      await deploy(
        [webhook(), post('First', `${target.url}/first`), post('Second', `${target.url}/second`)],
        {},
        before,
      )
    ).call({ id: 7 });
    await expect.poll(() => target.requests.length).toBe(2);
    await server.stop();
    await expect(retryExecution(before, '1')).rejects.toMatchObject({ problem: 'unreachable', sent: false });

    server = await startN8n(folder);
    const after = apiWith({ url: server.url, apiKey });
    await expect.poll(() => all(failedExecutions(after))).toMatchObject([{ id: '1', status: 'crashed' }]);
    const run = await failedRun('1', after);
    expect(run.repeats).toEqual([
      { node: 'First', why: 'crashed' },
      { node: 'Second', why: 'crashed' },
    ]);
    target.status = () => 200;
    expect(await retryExecution(after, '1')).toMatchObject({ kind: 'ran', now: { state: 'succeeded' } });
    expect(target.bodies('/first')).toEqual([{ id: 7 }, { id: 7 }]);
  });
});
