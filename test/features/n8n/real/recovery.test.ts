import { describe, expect, it } from 'vitest';
import { all } from '../../../../src/features/n8n/api/api.js';
import { work } from '../../../../src/recovery/work.js';
import { findItem } from '../../../../src/store/items.js';
import { node, post, put, respond, split, webhook } from '../rules/build.js';
import { api, deploy, gate, n8n, service } from './support/instance.js';
import { useConnectedReprise } from './support/service.js';

const { reprise, reporting, settledItem, expectOneItem, itemsOf } = useConnectedReprise();

const three = { items: [{ id: 1 }, { id: 2 }, { id: 3 }] };
const [BAD, GOOD] = [{ email: ' dana@example.com' }, { email: 'dana@example.com' }];
const INVALID = { status: 422, body: { message: 'email is not a valid email address' } };
const runsOf = async ({ id }) => all(api.executions({ workflowId: id }));
const called = () => node('Start', 'executeWorkflowTrigger', { inputSource: 'passthrough' });
const calls = (id: string, rest = {}) =>
  node('Child', 'executeWorkflow', { workflowId: { __rl: true, mode: 'id', value: id }, options: {} }, rest);
const failsFirst = (times: number, status = 503) => service(() => (times-- > 0 ? status : 200));

describe('retrying', () => {
  it("recovers a refused call, with the node's input as the payload and none of it in Temporal", async () => {
    const target = await failsFirst(2);
    const workflow = await reporting([webhook(), post('Call', target.url)]);
    await workflow.call({ name: 'Quillon Marsh' });
    const item = await settledItem(workflow);
    expect(item).toMatchObject({ status: 'recovered', payload: { name: 'Quillon Marsh' }, marked: false });
    expect(item.attempts).toMatchObject([{ target: 'n8n', status: 503 }, { outcome: 'succeeded' }]);
    await expectOneItem(item.id, 2, workflow);
    expect(target.requests).toHaveLength(3);
    expect(await reprise.historyText(item.id)).not.toContain('Quillon');
  });

  it('stops at the cap, however often the error workflow fires', async () => {
    const target = await service(() => 503);
    const workflow = await reporting([webhook(), post('Call', target.url)]);
    await workflow.call({ id: 1 });
    const item = await settledItem(workflow);
    expect(item.proposal).toMatchObject({ kind: 'escalate', reason: 'All 4 attempts have failed.' });
    await expectOneItem(item.id, 5, workflow);
    expect([target.requests.length, (await runsOf(workflow)).length]).toEqual([5, 5]);
  });

  it('asks before items are sent again, and each approval is for one retry', async () => {
    let refusals = 2;
    const target = await service(({ body }) => (body.id === 2 && refusals-- > 0 ? 503 : 200));
    const workflow = await reporting([webhook(), split(), post('Call', target.url)]);
    await workflow.call(three);
    const item = await settledItem(workflow);
    expect(item).toMatchObject({ marked: true, payload: { id: 2 }, attempts: [], proposal: { kind: 'retry' } });
    expect(item.proposal.reason).toContain('"Call": items 1, 2, 3 would be sent again');

    await reprise.decide(item.id, 'approve');
    expect(await reprise.settled(item.id)).toMatchObject({ marked: true, proposal: { kind: 'retry' } });
    expect(target.requests).toHaveLength(6);
    await reprise.decide(item.id, 'approve');
    expect(await reprise.settled(item.id)).toMatchObject({ status: 'recovered', marked: false });
  });

  it('needs no approval where the source says that repeats are safe', async () => {
    const target = await failsFirst(1, 500);
    const source = { n8n: { idempotency: 'safe' } };
    const workflow = await reporting([webhook(), split(), post('Call', target.url)], { source });
    await workflow.call(three);
    expect(await settledItem(workflow)).toMatchObject({ status: 'recovered', decisions: [] });
  });

  it.each(['approve', 'shadow'])('does nothing in %s mode, nor after someone else has retried it', async (mode) => {
    const target = await failsFirst(1);
    const workflow = await reporting([webhook(), post('Call', target.url)], { source: { mode } });
    const { id } = await workflow.run({ id: 1 });
    const item = await settledItem(workflow);
    expect([item.proposal.kind, target.requests.length]).toEqual(['retry', 1]);
    await api.retry(id, { loadWorkflow: false });
    await reprise.decide(item.id, 'approve');
    expect(await reprise.settled(item.id)).toMatchObject({
      status: 'recovered',
      details: expect.stringContaining('without Reprise'),
    });
    expect(target.requests).toHaveLength(2);
  });

  it('runs the mended workflow when a person retries a dead letter', async () => {
    const target = await service(({ path }) => (path === '/new' ? 200 : 404));
    const hook = webhook();
    const workflow = await reporting([hook, post('Call', `${target.url}/old`)]);
    await workflow.call({ id: 1 });
    const { id } = await settledItem(workflow);
    await reprise.decide(id, 'reject');
    const saved = await api.saveDraft(await api.workflow(workflow.id), {
      nodes: [hook, post('Call', `${target.url}/new`)],
    });
    await api.publish(saved.id, saved.versionId);
    await reprise.decide(id, 'retry');
    expect(await reprise.settled(id)).toMatchObject({ status: 'recovered', generation: 2 });
  });

  it('only looks for a retry that is under way when its step is run again', async () => {
    const { held, release } = gate();
    const target = await service(() => (target.requests.length === 1 ? 503 : held));
    const workflow = await reporting([webhook(), post('Call', target.url)]);
    await workflow.call({ id: 1 });
    await expect.poll(() => target.requests.length).toBe(2);
    const [{ id }] = await itemsOf(workflow.name);
    const { turn } = await findItem(reprise.deps.db, id);
    const again = (at: number) => work(reprise.deps, { id, generation: 1, turn: at }, new AbortController().signal);
    await again(turn - 1);
    expect((await again(turn)).label).toMatch(/is still running/);
    release(200);
    expect(await reprise.settled(id)).toMatchObject({ status: 'recovered', attempts: [{ outcome: 'succeeded' }] });
    expect(target.requests).toHaveLength(2);
  });
});

describe('replaying the webhook', () => {
  it.each([
    ['onReceived', []],
    ['lastNode', []],
    ['responseNode', [respond('text', 'ok')]],
  ])('sends a repaired body in the mode %s', async (responseMode, early) => {
    const target = await service(({ body }) => (body.email === GOOD.email ? 200 : INVALID));
    const workflow = await reporting([webhook({ responseMode }), ...early, post('Call', target.url)], {
      source: { n8n: { callersResend: false } },
    });
    await workflow.call(BAD);
    expect(await settledItem(workflow)).toMatchObject({ status: 'recovered', payload: BAD, patchedPayload: GOOD });
    expect(target.bodies()).toEqual([BAD, GOOD]);
  });

  it('ends as one item when the replay fails too, though its report shows no link', async () => {
    const target = await service(() => INVALID);
    const workflow = await reporting([webhook(), post('Call', target.url)]);
    await workflow.call(BAD);
    const item = await settledItem(workflow);
    expect(item).toMatchObject({ proposal: { kind: 'escalate' }, patchedPayload: null });
    await expectOneItem(item.id, 2, workflow);
    expect(target.bodies()).toEqual([BAD, GOOD]);

    target.status = () => 200;
    await reprise.decide(item.id, 'retry', { payload: { email: 'dana@example.org' } });
    expect((await reprise.settled(item.id)).status).toBe('recovered');
    expect(target.bodies().slice(2)).toEqual([{ email: 'dana@example.org' }]);
  });

  it('retries the replay, not the original, after a passing fault', async () => {
    const replies = [INVALID, 503, 200];
    const target = await service(() => replies.shift());
    const workflow = await reporting([webhook(), post('Call', target.url)]);
    await workflow.call(BAD);
    const item = await settledItem(workflow);
    expect(item).toMatchObject({ status: 'recovered', attempts: [{ step: 'replay' }, { step: 'retry' }] });
    await expectOneItem(item.id, 2, workflow);
    expect(target.bodies()).toEqual([BAD, GOOD, GOOD]);
  });

  it('asks before an earlier node runs again, even where the failed one is safe', async () => {
    const target = await service(({ path, body }) => (path === '/log' || body.email === GOOD.email ? 200 : INVALID));
    const nodes = [webhook(), post('Log', `${target.url}/log`), post('Call', target.url)];
    const workflow = await reporting(nodes, { source: { n8n: { idempotency: 'safe' } } });
    await workflow.call(BAD);
    const { id, proposal } = await settledItem(workflow);
    expect(proposal).toMatchObject({ kind: 'patch', reason: expect.stringContaining('"Log" has succeeded') });
    await reprise.decide(id, 'approve');
    expect((await reprise.settled(id)).status).toBe('recovered');
    expect(target.bodies('/log')).toEqual([BAD, GOOD]);
  });
});

describe("a target that is the failing workflow's own webhook", () => {
  it.each(['itself', 'a sub-workflow'])('is called once where %s fails, and then only on approval', async (where) => {
    const [target, hook] = [await service(() => 503), webhook()];
    const call = post('Call', target.url);
    const child = where === 'itself' ? undefined : await reporting([called(), call]);
    const workflow = await (child ? deploy([hook, calls(child.id)]) : reporting([hook, call]));
    const { name } = child ?? workflow;
    const own = `own-${workflow.id}`;
    const targets = { [own]: { url: `${n8n.url}/webhook/${hook.parameters.path}` } };
    reprise.configure({ targets, sources: { [name]: { target: own } } });
    await workflow.call({ id: 1 });

    for (const round of [2, 3]) {
      await expect.poll(() => itemsOf(name)).toHaveLength(round);
      const { id, proposal } = await reprise.settled((await itemsOf(name))[0].id);
      expect([proposal?.reason, target.requests.length]).toEqual([expect.stringContaining('for ever'), round]);
      await reprise.decide(id, round === 2 ? 'approve' : 'dismiss');
    }
  });
});

describe('sub-workflows', () => {
  it("are one item under the caller's name, through every retry of the caller", async () => {
    const target = await failsFirst(3);
    const child = await reporting([called(), post('Call', target.url)]);
    const parent = await reporting([webhook(), calls(child.id), post('After', `${target.url}/after`)]);
    await parent.call({ id: 1 });
    const item = await settledItem(parent);
    expect(item).toMatchObject({ status: 'recovered', n8n: { workflowId: parent.id } });
    await expectOneItem(item.id, 6, parent, child);
    expect([target.bodies('/').length, target.bodies('/after').length]).toEqual([4, 1]);
  });

  it('are one item where the caller has tried them several times', async () => {
    const target = await service(() => 503);
    const child = await reporting([called(), post('Call', target.url)]);
    const parent = await reporting([
      webhook(),
      calls(child.id, { retryOnFail: true, maxTries: 2, waitBetweenTries: 1 }),
    ]);
    await parent.call({ id: 1 });
    const item = await settledItem(parent);
    await expectOneItem(item.id, 3, parent, child);
    expect(target.requests).toHaveLength(2);
  });

  it('are not retried unasked once the caller has gone on', async () => {
    const child = await reporting([called(), post('Call', (await service(() => 503)).url)]);
    await (await reporting([webhook(), calls(child.id, { onError: 'continueRegularOutput' })])).call({ id: 1 });
    expect(await settledItem(child)).toMatchObject({ attempts: [], details: expect.stringContaining('went on') });
  });
});

describe('runs that do not end at once', () => {
  it('follows one through a timed Wait node', async () => {
    const target = await failsFirst(1);
    const wait = node('Wait', 'wait', { amount: 2, unit: 'hours' });
    const workflow = await reporting([webhook(), post('Call', target.url), wait]);
    await workflow.call({ id: 1 });
    await expect.poll(() => itemsOf(workflow.name)).not.toEqual([]);
    const item = await reprise.until((await itemsOf(workflow.name))[0].id, ({ details }) =>
      /Wait node until/.test(details),
    );
    expect([item.status, target.requests.length]).toEqual(['recovering', 2]);
  });

  it('hands over one that waits for a call, and finds its end on a retry', async () => {
    const target = await failsFirst(1);
    const resume = post('Call', target.url, { jsonBody: '={{ JSON.stringify({ url: $execution.resumeUrl }) }}' });
    const wait = node('Wait', 'wait', { resume: 'webhook', options: {} }, { webhookId: crypto.randomUUID() });
    const workflow = await reporting([webhook(), resume, wait]);
    await workflow.call();
    const item = await settledItem(workflow);
    expect(item.proposal).toMatchObject({ kind: 'escalate', reason: expect.stringContaining('Wait node') });
    expect((await fetch(target.bodies()[1].url)).status).toBe(200);
    await reprise.decide(item.id, 'retry');
    expect((await reprise.settled(item.id)).status).toBe('recovered');
    expect(target.requests).toHaveLength(2);
  });

  it('hands over one that n8n has not kept', async () => {
    const settings = { saveDataErrorExecution: 'none' };
    const workflow = await reporting([webhook(), post('Call', (await service(() => 503)).url)], { settings });
    await workflow.call({ id: 1 });
    expect(await settledItem(workflow)).toMatchObject({
      attempts: [],
      details: expect.stringContaining('no longer has'),
    });
  });
});

describe('a retry does no harm', () => {
  const once = (status: number) => {
    const stub = service(async () => ((await stub).requests.length === 1 ? status : 200));
    return stub;
  };
  const paused = async (work: () => Promise<unknown>) => {
    await reprise.ok('POST', '/v1/targets/n8n/pause', {});
    await work().finally(() => reprise.ok('POST', '/v1/targets/n8n/resume', {}));
  };

  it('to what a later execution has written to the same record, unless a person accepts that', async () => {
    const crm = await once(503);
    const workflow = await reporting([webhook(), put('Save', `=${crm.url}/contacts/{{ $json.body.id }}`)]);
    await paused(async () => {
      for (const name of ['old', 'new']) await workflow.run({ id: 1, name });
    });
    const { id, proposal } = await settledItem(workflow);
    expect([proposal.reason, crm.requests.length]).toEqual([expect.stringContaining('would overwrite it'), 2]);
    await reprise.decide(id, 'approve');
    await reprise.until(id, 'recovered');
  });

  it('and is made where the later execution wrote another record', async () => {
    const crm = await once(503);
    const workflow = await reporting([webhook(), put('Save', `=${crm.url}/contacts/{{ $json.body.id }}`)]);
    await paused(async () => {
      for (const id of [1, 2]) await workflow.run({ id });
    });
    expect((await settledItem(workflow)).status).toBe('recovered');
  });

  it.each([
    [undefined, 'awaiting_approval', 1],
    [{ n8n: { callersResend: false } }, 'recovered', 2],
    [{ n8n: { nodes: { Call: { idempotency: 'safe' } } } }, 'recovered', 2],
  ])('where the caller was told of the failure, with the settings %j', async (source, status, calls) => {
    const crm = await once(503);
    const workflow = await reporting([webhook({ responseMode: 'lastNode' }), post('Call', crm.url)], { source });
    await workflow.run({ id: 1 });
    expect([(await settledItem(workflow)).status, crm.requests.length]).toEqual([status, calls]);
  });

  it("by way of the source's target, which belongs to another node or covers only one row", async () => {
    const failing = new Set(['/synced 1', '/orders 3']);
    const crm = await service(({ path, body }) => (failing.delete(`${path} ${body.id}`) ? 503 : 200));
    reprise.configure({ targets: { orders: { url: `${crm.url}/orders` } } });
    const nodes = [webhook(), split(), post('Order', `${crm.url}/orders`), post('Mark', `${crm.url}/synced`)];
    const workflow = await reporting(nodes, { source: { target: 'orders' } });
    await workflow.run({ items: [{ id: 1 }] });
    expect((await settledItem(workflow)).status).toBe('recovered');
    expect([crm.bodies('/orders').length, crm.bodies('/synced').length]).toEqual([1, 2]);

    await workflow.run({ items: [{ id: 3 }, { id: 4 }] });
    await expect.poll(async () => (await itemsOf(workflow.name))[0].status).toBe('awaiting_approval');
    const [{ id }] = await itemsOf(workflow.name);
    expect(crm.bodies('/orders')).toHaveLength(3);
    await reprise.decide(id, 'retry', { target: 'orders' });
    await reprise.until(id, ({ proposal }) => proposal?.reason.includes('This row has been delivered'));
    expect((await reprise.request('POST', `/v1/failures/${id}/decision`, { decision: 'retry' })).status).toBe(409);
    expect(crm.bodies('/orders')).toHaveLength(4);
  });
});
