import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, it } from 'vitest';
import { all } from '../../../../src/features/n8n/api/api.js';
import { CREDENTIAL_NAME, ERROR_WORKFLOW_NAME } from '../../../../src/features/n8n/rules/error-workflow.js';
import { errorWorkflowOf } from '../../../../src/features/n8n/rules/workflow.js';
import { readReport } from '../../../support/reports.js';
import { node, post, webhook } from '../rules/build.js';
import { repriseN8n } from '../rules/cli.js';
import { api, apiWith, deploy, keyWith, n8n, save, service } from './support/instance.js';
import { addMember, createKey } from './support/server.js';

const TOKEN = 'rp_intake_for_the_n8n_tests';
const cli = (words: string[], variables = {}) =>
  repriseN8n([...words, '--url', n8n.url], { N8N_API_KEY: n8n.apiKey, REPRISE_INTAKE_TOKEN: TOKEN, ...variables });
const handlers = async () => (await all(api.workflows())).filter(({ name }) => name === ERROR_WORKFLOW_NAME);
const credentials = async () => (await all(api.credentials())).filter(({ name }) => name === CREDENTIAL_NAME);
const failing = async (options = {}, on = api) =>
  deploy([webhook(), post('Call', (await service(() => 503)).url)], options, on);
const example = (file: string) => readFileSync(new URL(`../../../../examples/n8n/${file}`, import.meta.url), 'utf8');

afterEach(async () => {
  expect(await cli(['disconnect'])).toMatchObject({ code: 0, err: '' });
  expect([await handlers(), await credentials()]).toEqual([[], []]);
});

describe('reprise n8n connect', () => {
  it("makes every user's workflows report with the intake token, and can be run twice", async () => {
    const reprise = await service(() => 202);
    const member = apiWith({ apiKey: await createKey(n8n.url, await addMember(n8n.url, n8n.cookie)) });
    const [own, theirs] = [await failing(), await failing({}, member)];
    const before = await all(api.workflows());
    const plan = await cli(['connect', '--all', '--dry-run'], { REPRISE_URL: reprise.url });
    expect(plan.out).toContain(`planned Connect "${own.name}"`);
    expect([await all(api.workflows()), await credentials()]).toEqual([before, []]);

    expect((await cli(['connect', '--all'], { REPRISE_URL: reprise.url })).code).toBe(0);
    const again = await cli(['connect', '--all'], { REPRISE_URL: reprise.url });
    expect(again).toMatchObject({ code: 0, out: expect.stringContaining(`(${own.id}) is already connected`) });
    expect(again.out + again.err).not.toContain(TOKEN);
    expect([(await handlers()).length, (await credentials()).length]).toEqual([1, 1]);

    const runs = [await own.run({ id: 7 }), await theirs.run({ id: 7 })];
    await expect.poll(() => reprise.requests.length).toBe(2);
    expect(reprise.requests[0]).toMatchObject({ url: '/v1/failures', headers: { authorization: `Bearer ${TOKEN}` } });
    expect(reprise.requests.map(({ body }) => readReport(body).n8n?.executionId).sort()).toEqual(
      runs.map(({ id }) => id).sort(),
    );
  });

  it('leaves a draft unpublished, and an unpublished workflow too', async () => {
    const [live, unpublished] = [await failing(), await save([webhook()])];
    const draft = await api.saveDraft(live, {
      nodes: [...live.nodes, node('Half done', 'noOp')],
      settings: { timezone: 'Europe/Oslo' },
    });
    expect((await cli(['connect', live.name, unpublished.id])).code).toBe(0);
    const [{ id }] = await handlers();
    const kept = { versionId: draft.versionId, activeVersionId: live.versionId, nodes: draft.nodes };
    expect(await api.workflow(live.id)).toMatchObject({
      ...kept,
      settings: { errorWorkflow: id, timezone: 'Europe/Oslo' },
    });
    expect(await api.workflow(unpublished.id)).toMatchObject({
      activeVersionId: null,
      settings: { errorWorkflow: id },
    });

    await cli(['disconnect', live.id]);
    expect(await api.workflow(live.id)).toMatchObject(kept);
    expect((await api.workflow(live.id)).settings).toEqual(draft.settings);
    expect(await handlers()).toHaveLength(1);
  });

  it('replaces an error workflow only when told, and disconnect gives it back', async () => {
    const other = await deploy([node('Error Trigger', 'errorTrigger')]);
    const { id } = await failing({ settings: { errorWorkflow: other.id } });
    expect((await cli(['connect', id])).out).toContain('--replace');
    expect(errorWorkflowOf(await api.workflow(id))).toBe(other.id);
    await cli(['connect', id, '--replace']);
    expect(errorWorkflowOf(await api.workflow(id))).toBe((await handlers())[0].id);
    await cli(['connect', id, '--reprise-url', (await service()).url]);
    await cli(['disconnect']);
    expect(errorWorkflowOf(await api.workflow(id))).toBe(other.id);
  });

  it("follows a new address and token, but does not publish someone's edits to its own workflow", async () => {
    const [workflow, reprise] = [await failing(), await service(() => 202)];
    await cli(['connect', workflow.id, '--reprise-url', (await service()).url]);
    await cli(['connect', workflow.id, '--reprise-url', reprise.url], { REPRISE_INTAKE_TOKEN: `${TOKEN}_2` });
    await workflow.run();
    await expect.poll(() => reprise.requests[0]?.headers.authorization).toBe(`Bearer ${TOKEN}_2`);

    const [handler] = await handlers();
    await api.saveDraft(handler, { nodes: [...handler.nodes, node('Half done', 'noOp')] });
    expect(await cli(['connect', workflow.id, '--reprise-url', `${reprise.url}/moved`])).toMatchObject({
      code: 1,
      err: expect.stringContaining('unpublished edits'),
    });
    expect((await api.workflow(handler.id)).activeVersionId).toBe(handler.activeVersionId);
  });

  it('works with just the scopes that the manual lists', async () => {
    const { id } = await failing();
    const scopes = ['list', 'read', 'create', 'update', 'activate'].map((verb) => `workflow:${verb}`);
    const N8N_API_KEY = await keyWith([...scopes, 'credential:create', 'credential:update']);
    for (const _ of [1, 2]) expect((await cli(['connect', id], { N8N_API_KEY })).code).toBe(0);
    expect(await credentials()).toHaveLength(1);
    const undoing = ['list', 'read', 'update', 'deactivate', 'delete'].map((verb) => `workflow:${verb}`);
    expect((await cli(['disconnect'], { N8N_API_KEY: await keyWith([...undoing, 'credential:delete']) })).code).toBe(0);
    expect(await credentials()).toEqual([]);
  });

  it("names a missing scope or a wrong key, and never hands over the operator's token", async () => {
    const refusal = async (variables) => {
      const { code, err } = await cli(['connect', '--all'], variables);
      return `${code} ${err}`;
    };
    expect(await refusal({ N8N_API_KEY: await keyWith(['workflow:list']) })).toMatch(
      /^1 .*needs the scope credential:create/,
    );
    expect(await refusal({ N8N_API_KEY: 'wrong' })).toMatch(/^1 .*does not accept the API key/);
    expect(await refusal({ REPRISE_TOKEN: TOKEN })).toMatch(/^1 .*operator's too/);
    await expect(all(apiWith({ url: `${n8n.url}/elsewhere` }).workflows())).rejects.toMatchObject({
      problem: 'not_n8n',
    });
  });
});

describe('the examples', () => {
  it('connect takes over the error workflow that was imported by hand', async () => {
    const imported = await api.createWorkflow(JSON.parse(example('error-workflow.json')));
    const [workflow, reprise] = [await failing(), await service(() => 202)];
    expect((await cli(['connect', workflow.id, '--reprise-url', reprise.url])).code).toBe(0);
    expect((await handlers()).map(({ id }) => id)).toEqual([imported.id]);
    await workflow.run();
    await expect.poll(() => reprise.requests.length).toBe(1);
  });

  it('the per-item workflow posts each failed item once, clean and with its own key', async () => {
    const [crm, reprise] = [await service(({ body }) => (body.id === 2 ? 200 : 422)), await service(() => 202)];
    const { nodes } = JSON.parse(
      example('per-item.json')
        .replace('https://api.example.com', crm.url)
        .replace('http://127.0.0.1:8700', reprise.url),
    );
    const { id, name } = await api.createCredential({
      name: 'By hand',
      type: 'httpHeaderAuth',
      data: { name: 'Authorization', value: `Bearer ${TOKEN}` },
    });
    nodes.at(-1).credentials = { httpHeaderAuth: { id, name } };
    const workflow = await deploy(nodes, { connections: JSON.parse(example('per-item.json')).connections });
    const run = await workflow.run({ contacts: [{ id: 1, error: 'mine' }, { id: 2 }, { id: 3 }] });

    const reports = reprise.requests
      .map(({ body }) => readReport(body))
      .sort((a, b) => a.payload.localeCompare(b.payload));
    expect(reports.map(({ payload }) => payload)).toEqual(['{"id":1,"error":"mine"}', '{"id":3}']);
    expect(reports[1]).toMatchObject({ error: { status: 422 }, n8n: { executionId: run.id, node: 'Create contact' } });
    expect(new Set(reprise.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(2);
  });
});
