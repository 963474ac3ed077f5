import { describe, expect, it } from 'vitest';
import { applyFix, planFix, rollBackFix } from '../../../../src/features/n8n/api/fix.js';
import { retryExecution } from '../../../../src/features/n8n/api/retry.js';
import { node, post, webhook } from '../rules/build.js';
import { api, apiWith, deploy, keyWith, service } from './support/instance.js';

async function broken() {
  const target = await service(({ path }) => (path === '/v2' ? 200 : 404));
  const headerParameters = { parameters: [{ name: 'Authorization', value: 'Bearer 9f8e7d6c5b4a3210' }] };
  const workflow = await deploy([webhook(), post('Call', `${target.url}/v1`, { sendHeaders: true, headerParameters })]);
  const changes = [{ node: 'Call', path: '/url', value: `${target.url}/v2` }];
  const planned = await planFix(api, workflow.id, changes);
  return { target, workflow, changes, planned, plan: JSON.parse(JSON.stringify(planned.plan)) };
}

const edit = async (id: string) => {
  const workflow = await api.workflow(id);
  return api.saveDraft(workflow, { nodes: [...workflow.nodes, node('Theirs', 'noOp')] });
};

describe('fixing a workflow', () => {
  it('applies, publishes, verifies by a retry, and rolls back', async () => {
    const { target, workflow, planned, plan } = await broken();
    expect(planned).toMatchObject({
      diff: [{ node: 'Call', path: '/url', before: `${target.url}/v1`, after: `${target.url}/v2` }],
      callouts: [],
    });
    const { id } = await workflow.run();

    const applied = await applyFix(api, plan);
    expect(await applyFix(api, plan)).toEqual(applied);
    expect(await api.workflow(workflow.id)).toMatchObject({
      activeVersionId: applied.versionId,
      settings: workflow.settings,
    });
    expect(await retryExecution(api, id, 'latest')).toMatchObject({ kind: 'ran', now: { state: 'succeeded' } });
    expect(target.requests.at(-1)?.headers.authorization).toBe('Bearer 9f8e7d6c5b4a3210');
    await expect.poll(async () => (await workflow.run()).status).toBe('success');

    const restored = await rollBackFix(api, plan);
    expect(await rollBackFix(api, plan)).toEqual(restored);
    expect((await api.workflow(workflow.id)).activeVersion?.nodes).toEqual(workflow.nodes);
    await expect.poll(async () => (await workflow.run()).status).toBe('error');
  });

  it('leaves a workflow alone that was edited or unpublished since the proposal, and proposes nothing over a draft', async () => {
    const { workflow, changes, plan } = await broken();
    await api.unpublish(workflow.id);
    expect(await applyFix(api, plan)).toMatchObject({ ok: false });
    await api.publish(workflow.id, workflow.versionId);
    const { versionId } = await edit(workflow.id);
    expect(await applyFix(api, plan)).toEqual({ ok: false, reason: expect.stringContaining('edited') });
    expect(await api.workflow(workflow.id)).toMatchObject({ versionId, activeVersionId: workflow.versionId });
    expect(await planFix(api, workflow.id, changes)).toEqual({
      ok: false,
      problems: [expect.stringContaining('draft')],
    });
  });

  it("does not roll back over someone's later edit", async () => {
    const { workflow, plan } = await broken();
    await applyFix(api, plan);
    const { versionId } = await edit(workflow.id);
    expect(await rollBackFix(api, plan)).toMatchObject({ ok: false });
    expect((await api.workflow(workflow.id)).versionId).toBe(versionId);
  });

  it('finishes a fix that was saved but not published', async () => {
    const { workflow, plan } = await broken();
    const editor = apiWith({ apiKey: await keyWith(['workflow:read', 'workflow:update']) });
    await expect(applyFix(editor, plan)).rejects.toThrow(/workflow:activate/);
    expect((await api.workflow(workflow.id)).activeVersionId).toBe(workflow.versionId);
    expect(await applyFix(api, plan)).toMatchObject({ ok: true });
    expect((await api.workflow(workflow.id)).activeVersion?.nodes).toEqual(plan.fixedNodes);
  });
});
