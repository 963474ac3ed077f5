import { describe, expect, it, onTestFinished } from 'vitest';
import { valueAt } from '../../../../src/domain/json/value.js';
import { startPostgres } from '../../../../src/embedded/postgres.js';
import { all } from '../../../../src/features/n8n/api/api.js';
import { resultOf, runsOf } from '../../../../src/features/n8n/rules/execution.js';
import { lintWorkflow } from '../../../../src/features/n8n/rules/lint/lint.js';
import { scratchFolder } from '../../../support/scratch.js';
import { code, condition, get, node, post, respond, set, split, webhook } from '../rules/build.js';
import { repriseN8n } from '../rules/cli.js';
import { api, deploy, gate, n8n, save, service, stopped } from './support/instance.js';

const rulesIn = (workflow) => lintWorkflow(workflow).map(({ rule }) => rule);
const items = (count: number) => ({ items: Array.from({ length: count }, (_, index) => ({ id: index + 1 })) });
const outputOf = (execution, name: string, output = 0) =>
  valueAt(runsOf(execution, name)[0], ['data', 'main', output, 0, 'json']);

/** Deploys a workflow that lint faults with this rule. */
async function faulted(rule: string, nodes, options = {}) {
  const workflow = await deploy(nodes, options);
  expect(rulesIn(workflow)).toContain(rule);
  return workflow;
}

async function postgresCredential() {
  const postgres = await startPostgres({ dataDir: scratchFolder(), anyPort: true, progress: () => {} });
  onTestFinished(() => postgres.stop());
  const { hostname, port, username, password, pathname } = new URL(postgres.url);
  const data = {
    host: hostname,
    port: Number(port),
    user: username,
    password,
    database: pathname.slice(1),
    ssl: 'disable',
    sshTunnel: false,
    allowUnauthorizedCerts: false,
  };
  const { id, name } = await api.createCredential({ name: 'Postgres', type: 'postgres', data });
  return (label: string, query: string) =>
    node(
      label,
      'postgres',
      { operation: 'executeQuery', query, options: {} },
      { credentials: { postgres: { id, name } } },
    );
}

describe('n8n shows the problem that a rule reports', () => {
  it('no-error-workflow and dead-error-workflow: only a published error workflow hears of a failure', async () => {
    const [target, alarm] = [await service(() => 500), await service()];
    const handler = () => [node('Error Trigger', 'errorTrigger'), post('Tell', alarm.url)];
    const [draft, live] = [await save(handler()), await deploy(handler())];
    const failing = (errorWorkflow?: string) =>
      deploy([webhook(), post('Call', target.url)], { settings: { errorWorkflow } });
    const workflows = [await failing(), await failing(draft.id), await failing('deleted'), await failing(live.id)];
    for (const workflow of workflows) await workflow.run();
    await stopped(live.id);
    expect(alarm.bodies().map(({ workflow }) => workflow.id)).toEqual([workflows[3].id]);

    const words = [
      'lint',
      '--url',
      n8n.url,
      '--json',
      '--workflow',
      ...workflows.map(({ id }) => id),
      '--skip',
      'no-timeout',
    ];
    const { code: exit, out } = await repriseN8n(words, { N8N_API_KEY: n8n.apiKey });
    expect(JSON.parse(out).findings).toMatchObject([
      { workflowId: workflows[0].id, rule: 'no-error-workflow' },
      { workflowId: workflows[1].id, rule: 'dead-error-workflow', message: expect.stringContaining('not published') },
      { workflowId: workflows[2].id, rule: 'dead-error-workflow', message: expect.stringContaining('does not exist') },
    ]);
    expect(exit).toBe(1);
  });

  it.each([
    ['swallowed-error', 'continueRegularOutput'],
    ['unwired-error-output', 'continueErrorOutput'],
  ])('%s: a failed call ends as a success', async (rule, onError) => {
    const target = await service(() => 500);
    const workflow = await faulted(rule, [webhook(), post('Call', target.url, {}, { onError })]);
    expect((await workflow.run()).status).toBe('success');
    expect(target.requests).toHaveLength(1);
  });

  it('no-retry and no-timeout: one 503 fails the run, and the call would have waited five minutes', async () => {
    const target = await service(() => (target.requests.length === 1 ? 503 : 200));
    const workflow = await faulted('no-retry', [webhook(), get('Call', target.url)]);
    expect(rulesIn(workflow)).toContain('no-timeout');
    expect(resultOf(await workflow.run(), 'error', 'context', 'request', 'timeout')).toBe(300_000);
  });

  it('unsafe-retry: items that succeeded are posted again', async () => {
    const target = await service(({ body }) => (body.id === 2 ? 500 : 200));
    const retries = { retryOnFail: true, maxTries: 2, waitBetweenTries: 10 };
    await (await faulted('unsafe-retry', [webhook(), split(), post('Call', target.url, {}, retries)])).run(items(2));
    expect(target.bodies().filter(({ id }) => id === 1)).toHaveLength(2);
  });

  it('inline-secret: the secret is in the error', async () => {
    const target = await service(() => 500);
    const headerParameters = { parameters: [{ name: 'Authorization', value: 'Bearer 9f8e7d6c5b4a3210' }] };
    const workflow = await faulted('inline-secret', [
      webhook(),
      get('Call', target.url, { sendHeaders: true, headerParameters }),
    ]);
    expect(JSON.stringify(resultOf(await workflow.run(), 'error'))).toContain('9f8e7d6c5b4a3210');
  });

  it('missing-node: the expression fails', async () => {
    const workflow = await faulted('missing-node', [webhook(), set('Read', "$('webhook').item.json")]);
    expect(resultOf(await workflow.run(), 'error', 'message')).toMatch(/doesn't exist/);
  });

  it('import-suffix: the expression reads the twin, which has not run', async () => {
    const nodes = [
      webhook(),
      set('Load', '({ a: 1 })'),
      set('Load1', '({ a: 2 })'),
      set('Read', "$('Load').item.json"),
    ];
    const workflow = await faulted('import-suffix', nodes, { wires: ['Webhook > Load1', 'Load1 > Read'] });
    expect(JSON.stringify(resultOf(await workflow.run(), 'error'))).toMatch(/No path back to referenced node/);
  });

  it('insert-without-returning and send-before-mark: the id is missing, and a message goes out twice', async () => {
    const sql = await postgresCredential();
    const create = sql('Create', 'CREATE TABLE notes (id serial, sent boolean DEFAULT false)');
    const insert = sql('Insert', 'INSERT INTO notes DEFAULT VALUES');
    const inserted = await (
      await faulted('insert-without-returning', [webhook(), create, insert, set('Use', '({ id: $json.id ?? null })')])
    ).run();
    expect([outputOf(inserted, 'Insert'), outputOf(inserted, 'Use')]).toEqual([{ success: true }, { id: null }]);

    const chat = await service();
    const { id, name } = await api.createCredential({
      name: 'Chat',
      type: 'telegramApi',
      data: { accessToken: 'none', baseUrl: chat.url },
    });
    const message = node(
      'Send',
      'telegram',
      { chatId: '1', text: 'Due', additionalFields: {} },
      { credentials: { telegramApi: { id, name } } },
    );
    const nodes = [
      webhook(),
      sql('Due', 'SELECT id FROM notes WHERE NOT sent'),
      message,
      sql('Mark', 'UPDATE notes SET sent = true WHERE 1 / 0 = 1'),
    ];
    const reminder = await faulted('send-before-mark', nodes);
    expect([(await reminder.run()).status, (await reminder.run()).status]).toEqual(['error', 'error']);
    expect(chat.requests).toHaveLength(2);
  });

  it.each([
    ['await fetch(URL)', /fetch is not defined/],
    ['await $http.request({ url: URL })', /\$http is not defined/],
    ["await require('axios').get(URL)", /disallowed/],
    ['await this.helpers.httpRequest({ url: URL })', /422/],
  ])('http-in-code: %s fails with no request or reply in the error', async (call, message) => {
    const target = await service(() => 422);
    const workflow = await faulted('http-in-code', [
      webhook(),
      code('Code', `${call.replace('URL', `'${target.url}'`)}; return [];`),
    ]);
    const error = JSON.stringify(resultOf(await workflow.run(), 'error'));
    expect(error).toMatch(message);
    expect(error).not.toMatch(/Refused with|"request"/);
  });

  it.each([
    ['on "done"', ['Loop:0 > Call', 'Call > Loop'], 0],
    ['that does not lead back', ['Loop:1 > Call'], 1],
  ])('loop-wiring: a loop %s leaves items out', async (_name, wires, handled) => {
    const target = await service();
    const nodes = [webhook(), split(), node('Loop', 'splitInBatches', { options: {} }), post('Call', target.url)];
    const workflow = await faulted('loop-wiring', nodes, { wires: ['Webhook > Split', 'Split > Loop', ...wires] });
    expect((await workflow.run(items(3))).status).toBe('success');
    expect(target.requests).toHaveLength(handled);
  });

  it('slow-webhook: a caller that gives up and sends again has started two runs', async () => {
    const { held, release } = gate();
    const model = await service(() => held);
    const workflow = await faulted('slow-webhook', [
      webhook({ responseMode: 'lastNode' }),
      post('Model', `${model.url}/v1/chat/completions`),
      post('Save', (await service()).url),
    ]);
    for (const calls of [1, 2]) {
      const patience = new AbortController();
      const calling = workflow.call({}, { signal: patience.signal });
      await expect.poll(() => model.requests.length).toBe(calls);
      patience.abort();
      await expect(calling).rejects.toThrow(/abort/);
    }
    release(200);
    await expect
      .poll(async () => (await all(api.executions({ workflowId: workflow.id, status: 'success' }))).length)
      .toBe(2);
  });

  it('stringified-response: between quotes it fails, as text it is mislabelled, and as the whole JSON it is fine', async () => {
    const replying = (...how: [string, string]) => [webhook({ responseMode: 'responseNode' }), respond(...how)];
    const quoted = await faulted(
      'stringified-response',
      replying('json', '={"data": "{{ JSON.stringify($json.body) }}"}'),
    );
    expect(resultOf(await quoted.run({ a: 'b' }), 'error', 'message')).toMatch(/Invalid JSON/);
    const asText = await faulted('stringified-response', replying('text', '={{ JSON.stringify($json.body) }}'));
    expect((await asText.call({ a: 'b' })).headers.get('content-type')).toMatch(/^text\/html/);

    const whole = await deploy(replying('json', '={{ JSON.stringify($json.body) }}'));
    expect(await (await whole.call({ a: 'b' })).json()).toEqual({ a: 'b' });
    expect(rulesIn(whole)).not.toContain('stringified-response');
  });

  it.each([
    ['boolean', 'true', 2, 'no'],
    ['boolean', 'true', 1, 'false'],
    ['number', 'lt', 2, ''],
  ])('loose-condition: %s %s in version %i holds for "%s"', async (type, operation, version, value) => {
    const check = { ...condition(type, operation, 'loose', version), typeVersion: version === 1 ? 2.1 : 2.2 };
    const workflow = await faulted('loose-condition', [webhook(), check]);
    expect(outputOf(await workflow.run({ value }), 'If', 0)).toMatchObject({ body: { value } });
  });
});
