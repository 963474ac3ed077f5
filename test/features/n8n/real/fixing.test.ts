import { afterAll, describe, expect, it } from 'vitest';
import { startFakeClaude } from '../../../support/fake-claude.js';
import { until } from '../../../support/until.js';
import { node, post, webhook } from '../rules/build.js';
import { api, gate, service } from './support/instance.js';
import { useConnectedReprise } from './support/service.js';

const claude = await startFakeClaude();
const { reprise, cli, reporting, settledItem, expectOneItem } = useConnectedReprise(async () => ({
  variables: { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url },
}));
afterAll(() => claude.close());

const [TYPED, SENT] = ['typed-9f8e7d6c5b4a3210', 'sent-0a1b2c3d4e5f6789'];
const header = { sendHeaders: true, headerParameters: { parameters: [{ name: 'X-Api-Key', value: TYPED }] } };
const setUrl = (url: string) => [{ node: 'Call', path: '/url', valueJson: JSON.stringify(url) }];
const liveUrl = async ({ id }) => (await api.workflow(id)).activeVersion.nodes.at(-1).parameters.url;
const fixOf = (id: string, state: string) =>
  until(
    () => reprise.ok('GET', `/v1/fixes/${id}`),
    (fix) => fix.state === state,
  );

/** Claude reads the last execution and workflow that it is told of, and then gives these answers in turn. */
function script(...answers: object[][]) {
  claude.requests.length = 0;
  claude.reply(({ body, prompt }) => {
    if (!body.tools) return {};
    const [, executionId, workflowId] = /execution (\d+) of workflow (\w+)\.$/.exec(prompt);
    const reads = [
      { name: 'read_execution', input: { id: executionId } },
      { name: 'read_workflow', input: { id: workflowId } },
      { name: 'read_workflow', input: { id: 'someone-elses' } },
    ];
    if (body.messages.length === 1) return { toolCalls: reads };
    const changes = answers.length > 1 ? answers.shift() : answers[0];
    return JSON.stringify({ explanation: 'The path for Quillon has moved.', workflowId, changes });
  });
}

/** A workflow that calls a path which is gone, and its item, which waits for a person. */
async function broken(source?: object) {
  const target = await service(({ path }) => (path === '/new' ? 200 : 404));
  const workflow = await reporting([webhook(), post('Call', `${target.url}/old`, header)], { source });
  await workflow.call({ name: 'Quillon', password: SENT }, { headers: { authorization: `Bearer ${SENT}` } });
  const { id } = await settledItem(workflow);
  const propose = async (...answers: object[][]) => {
    script(...answers);
    await reprise.ok('POST', `/v1/failures/${id}/fix`);
    return reprise.until(id, ({ fix }) => fix.state !== 'drafting');
  };
  return { target, workflow, id, propose };
}

describe('fixing a workflow', () => {
  it('shows a diff, changes nothing until approval, verifies by retrying, and rolls back on request', async () => {
    const { target, workflow, id } = await broken();
    script(setUrl(`${target.url}/new`));
    const asked = await cli('fix', id);
    expect(asked.out).toContain(`Call: /url: "${target.url}/old" -> "${target.url}/new"`);
    expect(asked.out).toContain('The path for Quillon has moved.');
    const read = claude.requests.at(-1).body.messages[2].content;
    expect(read.map((result) => result.is_error)).toEqual([false, false, true]);
    expect(read[0].content).toContain('Quillon');
    expect(JSON.stringify(claude.requests.map(({ body }) => body))).not.toMatch(new RegExp(`${TYPED}|${SENT}`));
    expect([await liveUrl(workflow), target.requests.length]).toEqual([`${target.url}/old`, 1]);

    await reprise.decide(id, 'approve');
    const item = await reprise.settled(id);
    expect(item).toMatchObject({ status: 'recovered', fix: { state: 'verified' } });
    expect(await liveUrl(workflow)).toBe(`${target.url}/new`);
    expect(target.requests[1]).toMatchObject({ url: '/new', headers: { 'x-api-key': TYPED } });
    const told = [await reprise.historyText(id), await reprise.historyText(item.fix.id), ...reprise.logs].join();
    expect(told).not.toMatch(new RegExp(`Quillon|${TYPED}|${SENT}`));

    expect(await cli('rollback', id)).toMatchObject({ code: 0, out: expect.stringContaining('rolled back') });
    expect(await liveUrl(workflow)).toBe(`${target.url}/old`);
    expect(await cli('rollback', id)).toMatchObject({ code: 1, err: expect.stringContaining('nothing to roll back') });
  });

  it('calls out a new host, and rolls back when the retry fails', async () => {
    const { target, workflow, id, propose } = await broken();
    const other = await service(() => 503);
    expect((await propose(setUrl(other.url))).proposal.reason).toContain(
      `The host changes from ${target.url} to ${other.url}`,
    );
    await reprise.decide(id, 'approve');
    expect(await reprise.settled(id)).toMatchObject({ proposal: { kind: 'escalate' }, fix: { state: 'rolled_back' } });
    expect([await liveUrl(workflow), other.requests.length]).toEqual([`${target.url}/old`, 1]);
    await expectOneItem(id, 2, workflow);

    // The failed retry was of the fixed node, which must not come back with the next one.
    await reprise.decide(id, 'retry');
    await reprise.settled(id);
    expect([other.requests.length, target.requests.length]).toEqual([1, 2]);
  });

  it("leaves someone's edit alone, before it applies and before it rolls back", async () => {
    const { target, workflow, id, propose } = await broken();
    const edit = async () => {
      const now = await api.workflow(workflow.id);
      const nodes = [node(`Note ${now.nodes.length}`, 'noOp'), ...now.nodes];
      await api.publish(now.id, (await api.saveDraft(now, { nodes })).versionId);
    };
    await propose(setUrl(`${target.url}/new`));
    await edit();
    await reprise.decide(id, 'approve');
    expect(await reprise.settled(id)).toMatchObject({ attempts: [], fix: { state: 'not_applied' } });

    await propose(setUrl(`${target.url}/new`));
    await reprise.decide(id, 'approve');
    expect((await reprise.settled(id)).status).toBe('recovered');
    await edit();
    expect(await cli('rollback', workflow.id)).toMatchObject({
      code: 1,
      err: expect.stringContaining('Someone has edited'),
    });
    expect(await liveUrl(workflow)).toBe(`${target.url}/new`);
  });

  it('tells Claude why a change is refused, and proposes none that touches a secret', async () => {
    const { target, propose } = await broken();
    const secret = [{ node: 'Call', path: '/headerParameters/parameters/0/value', valueJson: '"another-0123456789"' }];
    expect((await propose(secret)).fix).toMatchObject({
      state: 'declined',
      problem: expect.stringContaining('secret'),
    });
    expect((await propose([])).fix.problem).toContain('Claude proposes no change');
    const item = await propose([{ node: 'Call', path: '/url', valueJson: 'unquoted' }], setUrl(`${target.url}/new`));
    expect(claude.requests.at(-1).body.messages.at(-1).content).toContain('valueJson is not JSON');
    expect(item.proposal).toMatchObject({ kind: 'fix_workflow', diff: [{ path: 'Call: /url' }] });
  });

  it('says so when Claude is down, and leaves the item as it was', async () => {
    const { id } = await broken();
    const before = await reprise.get(id);
    claude.fail('overloaded', { times: 1 });
    expect(await cli('fix', id)).toMatchObject({ code: 1, err: expect.stringContaining('Claude gave no answer') });
    expect((await reprise.get(id)).proposal).toEqual(before.proposal);
  });

  it('reopens a dead letter for its proposal, and applies none that is rejected', async () => {
    const { target, workflow, id, propose } = await broken({ approval: { timeout: '0s' } });
    expect(await propose(setUrl(`${target.url}/new`))).toMatchObject({ status: 'awaiting_approval', generation: 2 });
    expect(await reprise.decide(id, 'reject')).toMatchObject({ status: 'dead_lettered', fix: { state: 'lapsed' } });
    expect(await liveUrl(workflow)).toBe(`${target.url}/old`);
    await propose(setUrl(`${target.url}/new`));
    await reprise.decide(id, 'approve');
    expect((await reprise.settled(id)).status).toBe('recovered');
  });

  it('mends the sub-workflow that the error came from', async () => {
    const target = await service(({ path }) => (path === '/new' ? 200 : 404));
    const start = node('Start', 'executeWorkflowTrigger', { inputSource: 'passthrough' });
    const child = await reporting([start, post('Call', `${target.url}/old`)]);
    const workflowId = { __rl: true, mode: 'id', value: child.id };
    const parent = await reporting([webhook(), node('Child', 'executeWorkflow', { workflowId, options: {} })]);
    await parent.call({ id: 1 });
    const { id } = await settledItem(parent);
    script(setUrl(`${target.url}/new`));
    await reprise.ok('POST', `/v1/failures/${id}/fix`);
    await fixOf(id, 'proposed');
    await reprise.decide(id, 'approve');
    expect(await reprise.settled(id)).toMatchObject({ status: 'recovered', fix: { workflowId: child.id } });
  });

  it("rolls an unverified fix back when the item's workflow is cancelled", async () => {
    const { target, workflow, id, propose } = await broken();
    await propose(setUrl(`${target.url}/new`));
    const { held, release } = gate();
    target.status = () => held;
    await reprise.decide(id, 'approve');
    await expect.poll(() => target.requests.length).toBe(2);
    await reprise.temporal.workflow.getHandle(id).cancel();
    release(404);
    await fixOf(id, 'rolled_back');
    expect([(await reprise.get(id)).status, await liveUrl(workflow)]).toEqual(['dead_lettered', `${target.url}/old`]);
  });
});
