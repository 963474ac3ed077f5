import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { inspectExecution, traceLineage } from '../../../../src/features/n8n/api/inspect.js';
import { findReplay, prepareReplay, sendReplay } from '../../../../src/features/n8n/api/replay.js';
import { webhookCallOf } from '../../../../src/features/n8n/rules/webhook-call.js';
import { post, respond, set, split, webhook } from '../rules/build.js';
import { api, apiWith, deploy, gate, service } from './support/instance.js';

const [BAD, GOOD] = [{ email: ' dana@example.com' }, { email: 'dana@example.com' }];
const crm = () => service(({ body }) => (body.email === GOOD.email ? 200 : 422));

async function prepared(id: string, after = GOOD) {
  const { run } = await inspectExecution(api, id);
  return prepareReplay(api, id, { before: run.item, after, marker: randomUUID() });
}

describe('replaying a webhook with a repaired body', () => {
  it.each([
    ['onReceived', []],
    ['lastNode', []],
    ['responseNode', [respond('text', 'ok')]],
  ])('learns both outcomes in the mode %s', async (responseMode, early) => {
    const target = await crm();
    const { id } = await (await deploy([webhook({ responseMode }), ...early, post('Call', target.url)])).run(BAD);

    const { replay: hopeless } = await prepared(id, { email: 'nobody' });
    const failed = await sendReplay(api, hopeless);
    expect(failed).toMatchObject({ kind: 'ran', now: { state: 'failed', run: { item: { email: 'nobody' } } } });
    expect(await traceLineage(api, failed.now.executionId)).toMatchObject({
      kind: 'replay',
      marker: hopeless.ticket.marker,
    });

    const { replay } = await prepared(id);
    expect(replay.repeats).toEqual([]);
    expect(await findReplay(api, replay.ticket)).toBeUndefined();
    expect(await sendReplay(api, replay)).toMatchObject({ kind: 'ran', now: { state: 'succeeded' } });
    expect(target.bodies()).toEqual([BAD, { email: 'nobody' }, GOOD]);
  });

  it("keeps the call's method, path, query and credential, and warns of what runs again", async () => {
    const target = await service(({ path, body }) => (path === '/log' || body.email === GOOD.email ? 200 : 422));
    const { id, name } = await api.createCredential({
      name: 'Caller',
      type: 'httpHeaderAuth',
      data: { name: 'X-Key', value: 'open' },
    });
    const parameters = {
      multipleMethods: true,
      httpMethod: ['POST', 'PUT'],
      path: 'orders/:order',
      authentication: 'headerAuth',
    };
    const nodes = [
      webhook(parameters, { credentials: { httpHeaderAuth: { id, name } } }),
      split(),
      post('Log', `${target.url}/log`),
      post('Call', target.url),
    ];
    const workflow = await deploy(nodes, { wires: ['Webhook:1 > Split', 'Split > Log', 'Log > Call'] });
    const run = await workflow.run(
      { items: [GOOD, BAD] },
      { method: 'PUT', path: 'orders/a%20b?tag=1&tag=x%26y', headers: { 'x-key': 'open' } },
    );

    const { replay } = await prepared(run.id);
    expect(replay.repeats).toMatchObject([
      { node: 'Log', why: 'already_ran' },
      { node: 'Call', items: [0, 1] },
    ]);
    const { now } = await sendReplay(api, replay);
    const { params, query } = webhookCallOf(run).item;
    expect(webhookCallOf(await api.execution(now.executionId))).toMatchObject({
      method: 'PUT',
      item: { params, query, body: { items: [GOOD, GOOD] } },
    });

    await api.updateCredential(id, { name, type: 'httpHeaderAuth', data: { name: 'X-Key', value: 'changed' } });
    expect(await sendReplay(api, (await prepared(run.id)).replay)).toMatchObject({
      kind: 'refused',
      reason: expect.stringContaining('403'),
    });
  });

  it('carries a repair back through a Set node, into a form', async () => {
    const target = await crm();
    const workflow = await deploy([
      webhook(),
      set('Pick', '({ email: $json.body.email, list: 4 })'),
      post('Call', target.url),
    ]);
    const form = {
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams({ ...BAD, page: 'home' }),
    };
    const { id } = await workflow.run({}, form);
    expect(await prepared(id, { ...BAD, list: 5 })).toMatchObject({ ok: false });
    expect(await sendReplay(api, (await prepared(id, { ...GOOD, list: 4 })).replay)).toMatchObject({
      now: { state: 'succeeded' },
    });
    await api.unpublish(workflow.id);
    expect(await prepared(id, { ...GOOD, list: 4 })).toEqual({
      ok: false,
      reason: expect.stringContaining('no longer published'),
    });
  });

  it('finds a slow run again by its ticket, among other calls', async () => {
    const [target, { held, release }] = [await crm(), gate()];
    const workflow = await deploy([webhook(), post('Call', target.url)]);
    const { replay } = await prepared((await workflow.run(BAD)).id);
    await workflow.run(GOOD);
    target.status = () => held;
    expect(await sendReplay(apiWith({ runTimeout: '3s' }), replay)).toMatchObject({
      kind: 'ran',
      now: { state: 'running' },
    });
    release(500);
    await expect.poll(() => findReplay(api, replay.ticket)).toMatchObject({ state: 'failed' });
  });

  it.each([
    ['lastNode', 'succeeded_unsaved'],
    ['onReceived', 'unknown'],
  ])('where successes are not saved, the mode %s gives %s', async (responseMode, kind) => {
    const workflow = await deploy([webhook({ responseMode }), post('Call', (await crm()).url)], {
      settings: { saveDataSuccessExecution: 'none' },
    });
    expect(await sendReplay(api, (await prepared((await workflow.run(BAD)).id)).replay)).toMatchObject({ kind });
  });
});
