import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sql from 'sql-template-tag';
import { describe, expect, test } from 'vitest';
import { companionsOf } from '../../../../src/features/n8n/api/companions.js';
import { deliver } from '../../../../src/recovery/calls/deliver.js';
import { seeded } from '../../../chaos/random.js';
import { until } from '../../../support/until.js';
import { code, get, node, post, put, respond, set, split, webhook } from '../rules/build.js';
import { api, deploy, gate, n8n, service } from './support/instance.js';
import { useConnectedReprise } from './support/service.js';

const { reprise, cli, dataFolder, itemsOf, protecting, reporting, allSettled } = useConnectedReprise();

const rows = (count: number, more = (_: number) => ({})) => ({
  items: Array.from({ length: count }, (_, at) => ({ n: at + 1, ...more(at + 1) })),
});

/** Refuses each listed call, such as `/a 2`, so many times. `taken` has the calls that it has accepted. */
async function shop(refusals: Record<string, number | [status: number, times: number]> = {}) {
  const taken: string[] = [];
  const left = new Map(Object.entries(refusals).map(([call, given]) => [call, [given, 1].flat() as number[]]));
  const stub = await service(({ path, body }) => {
    const refusal = left.get(`${path} ${body.n}`);
    if (refusal && refusal[1]-- > 0) return refusal[0];
    taken.push(`${path} ${body.n}`);
    return { status: 200, body: { id: 100 + body.n, n: body.n } };
  });
  const at = (path: string) =>
    taken.filter((call) => call.startsWith(`${path} `)).map((call) => Number(call.split(' ')[1]));
  return Object.assign(stub, { at, left, sorted: (path: string) => at(path).sort((a, b) => a - b) });
}
async function whilePaused({ name }, node: string, work: () => Promise<unknown>) {
  const target = `/v1/targets/${encodeURIComponent(`n8n:${name}:${node}`)}`;
  await reprise.ok('POST', `${target}/pause`, {});
  await work();
  await reprise.ok('POST', `${target}/resume`, {});
}
const statuses = (items) => items.map(({ status }) => status);

describe('a failed row of a protected node', () => {
  test('is run again by itself, and the later nodes get its output and its earlier items', async () => {
    const crm = await shop({ '/a 2': 429, '/a 4': [503, 2] });
    const jsonBody = `={{ { n: $('Split').item.json.n, id: $json.id, batch: $('Webhook').first().json.body.batch, of: $('Split').all().length, flow: $workflow.name } }}`;
    const flow = await protecting([
      webhook(),
      split(),
      post('A', `${crm.url}/a`, {}, { retryOnFail: true }),
      post('Z', `${crm.url}/z`, { jsonBody }),
    ]);
    expect((await flow.run({ ...rows(5), batch: 'b1' })).status).toBe('success');
    const items = await allSettled(flow, 2);
    expect(statuses(items)).toEqual(['recovered', 'recovered']);
    expect(items[0]).toMatchObject({ target: `n8n:${flow.name}:A`, n8n: { node: 'A', workflowId: flow.id } });
    expect(crm.sorted('/a')).toEqual([1, 2, 3, 4, 5]);
    const sent = crm.bodies('/z').sort((a, b) => a.n - b.n);
    expect(sent).toEqual([1, 2, 3, 4, 5].map((n) => ({ n, id: 100 + n, batch: 'b1', of: 5, flow: flow.name })));
    expect((await reprise.ok('GET', '/v1/targets')).items.map(({ name }) => name)).toContain(items[0].target);
  });

  test('uses the credential in n8n, and no secret reaches Reprise', async () => {
    const secrets = ['cred-5f8a7b6c9d', 'caller-0a1b2c3d4e', 'login-9z8y7x6w5v'];
    const { id } = await api.createCredential({
      name: 'CRM',
      type: 'httpHeaderAuth',
      data: { name: 'X-Crm', value: secrets[0] },
    });
    const crm = await service(() =>
      crm.requests.length === 1 ? { status: 503, body: { message: `Busy, ${secrets[0]}` } } : 200,
    );
    const parameters = {
      authentication: 'genericCredentialType',
      genericAuthType: 'httpHeaderAuth',
      sendHeaders: true,
      headerParameters: { parameters: [{ name: 'X-Session', value: "={{ $('Login').item.json.access_token }}" }] },
    };
    const flow = await protecting([
      webhook(),
      set('Login', `{ access_token: '${secrets[2]}' }`),
      set('Row', "$('Webhook').item.json.body"),
      post('A', crm.url, parameters, { credentials: { httpHeaderAuth: { id, name: 'CRM' } } }),
    ]);
    await flow.run({ n: 1 }, { headers: { authorization: `Bearer ${secrets[1]}` } });
    expect(statuses(await allSettled(flow, 1))).toEqual(['recovered']);
    expect(crm.requests[1].headers).toMatchObject({ 'x-crm': secrets[0], 'x-session': secrets[2] });
    const stored = JSON.stringify(await reprise.deps.db.rows(sql`select failures::text from failures`));
    expect(secrets.filter((secret) => stored.includes(secret))).toEqual([]);
  });

  test('is repaired though a Set node and the body rename its field, and the later nodes see the repair', async () => {
    const refusal = {
      status: 400,
      body: { due_date: ['Date has wrong format. Use one of these formats instead: YYYY-MM-DD.'] },
    };
    const crm = await service(({ body }) => (String(body.due_date).includes('/') ? refusal : 200));
    const flow = await protecting([
      webhook(),
      split(),
      set('Map', '{ n: $json.n, due: $json.date }'),
      post('A', `${crm.url}/a`, { jsonBody: '={{ { n: $json.n, due_date: $json.due } }}' }),
      post('Z', `${crm.url}/z`, { jsonBody: "={{ { date: $('Split').item.json.date } }}" }),
    ]);
    await flow.run(rows(2, (n) => ({ date: n === 1 ? '2026-11-30' : '2026/12/21' })));
    expect(statuses(await allSettled(flow, 1))).toEqual(['recovered']);
    expect(crm.bodies('/a').at(-1)).toEqual({ n: 2, due_date: '2026-12-21' });
    expect(crm.bodies('/z')).toEqual([{ date: '2026-11-30' }, { date: '2026-12-21' }]);
  });

  test("waits for a person while the others heal, and takes a person's edit also as a dead letter", async () => {
    const crm = await shop({ '/a 2': [422, 9], '/a 3': 429 });
    const flow = await protecting([webhook(), split(), post('A', `${crm.url}/a`), post('Z', `${crm.url}/z`)]);
    await flow.run(rows(3));
    const waiting = (await allSettled(flow, 2)).find(({ status }) => status === 'awaiting_approval');
    expect(crm.sorted('/z')).toEqual([1, 3]);
    await reprise.decide(waiting.id, 'reject');
    await reprise.decide(waiting.id, 'retry', { payload: { n: 22 } });
    await reprise.until(waiting.id, 'recovered');
    expect([crm.sorted('/a'), crm.sorted('/z')]).toEqual([
      [1, 3, 22],
      [1, 3, 22],
    ]);
  });

  test('is recovered only once it has passed a second protected node too', async () => {
    const crm = await shop({ '/a 2': 429, '/b 2': [422, 9], '/b 3': 503 });
    const last = post('Z', `${crm.url}/z`, {
      jsonBody: "={{ { n: $('Split').item.json.n, a: $('A').item.json.id } }}",
    });
    const flow = await protecting([webhook(), split(), post('A', `${crm.url}/a`), post('B', `${crm.url}/b`), last]);
    await flow.run(rows(3));
    const found = async (status: string) => (await itemsOf(flow.name)).filter((item) => item.status === status);
    await expect
      .poll(async () => [(await found('awaiting_approval')).length, (await found('recovered')).length])
      .toEqual([1, 1]);
    expect((await found('recovering')).map(({ target }) => target)).toEqual([`n8n:${flow.name}:A`]);
    crm.left.clear();
    await reprise.decide((await found('awaiting_approval'))[0].id, 'retry');
    await expect.poll(async () => (await found('recovered')).length).toBe(3);
    expect([crm.sorted('/a'), crm.sorted('/b')]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
    expect(crm.bodies('/z').at(-1)).toEqual({ n: 2, a: 102 });
  });

  test('goes on at a later node that is not protected and fails, without a second call of its own', async () => {
    const crm = await shop({ '/a 2': 429, '/z 2': 503 });
    const flow = await protecting([
      webhook(),
      split(),
      post('A', `${crm.url}/a`),
      post('Z', `${crm.url}/z`, {}, { alwaysOutputData: true }),
    ]);
    await flow.run(rows(2));
    expect(statuses(await allSettled(flow, 2))).toEqual(['recovered', 'recovered']);
    expect([crm.at('/a'), crm.at('/z')]).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });

  test.each([1, 2])('does not stop a loop with batches of %i, and reaches what follows the loop', async (batchSize) => {
    const crm = await shop({ '/a 1': 429, '/a 3': 429, '/a 4': 429 });
    const nodes = [
      webhook(),
      split(),
      node('Loop', 'splitInBatches', { batchSize, options: {} }),
      post('A', `${crm.url}/a`),
      post('B', `${crm.url}/b`),
      post('Z', `${crm.url}/z`),
    ];
    const flow = await protecting(nodes, {
      wires: ['Webhook > Split', 'Split > Loop', 'Loop:1 > A', 'A > B', 'B > Loop', 'Loop > Z'],
    });
    await flow.run(rows(5));
    expect(statuses(await allSettled(flow, 3))).toEqual(['recovered', 'recovered', 'recovered']);
    for (const path of ['/a', '/b', '/z']) expect(crm.sorted(path)).toEqual([1, 2, 3, 4, 5]);
  });

  test('takes its own branch and passes a Merge that appends', async () => {
    const crm = await shop({ '/a 2': 429, '/b 3': 429 });
    const fork = node(
      'Fork',
      'switch',
      { mode: 'expression', numberOutputs: 2, output: '={{ $json.n % 2 }}' },
      { typeVersion: 3.2 },
    );
    const nodes = [
      webhook(),
      split(),
      fork,
      post('A', `${crm.url}/a`),
      post('B', `${crm.url}/b`),
      node('Merge', 'merge', {}, { typeVersion: 3.2 }),
      post('Z', `${crm.url}/z`),
    ];
    const flow = await protecting(nodes, {
      wires: ['Webhook > Split', 'Split > Fork', 'Fork > A', 'Fork:1 > B', 'A > Merge', 'B > Merge:1', 'Merge > Z'],
    });
    await flow.run(rows(3));
    expect(statuses(await allSettled(flow, 2))).toEqual(['recovered', 'recovered']);
    expect([crm.sorted('/a'), crm.sorted('/b'), crm.sorted('/z')]).toEqual([[2], [1, 3], [1, 2, 3]]);
  });

  test('keeps its file', async () => {
    const crm = await service(({ path }) =>
      path === '/up' && crm.requests.length === 2 ? 503 : { status: 200, body: { page: 1 } },
    );
    const download = get('File', `${crm.url}/file`, {
      options: { response: { response: { responseFormat: 'file' } } },
    });
    const upload = get('Up', `${crm.url}/up`, {
      method: 'POST',
      sendBody: true,
      contentType: 'binaryData',
      inputDataFieldName: 'data',
    });
    const flow = await protecting([webhook(), download, upload]);
    await flow.run();
    expect(statuses(await allSettled(flow, 1))).toEqual(['recovered']);
    expect(crm.bodies('/up')).toEqual([{ page: 1 }, { page: 1 }]);
  });

  test('of a database node is tried by itself where one bad row has failed the whole statement', async () => {
    const { db } = reprise.deps;
    await db.run(sql`create table shop_orders (n int check (n <> 2))`);
    const { hostname: host, port, username: user, password, pathname } = new URL(reprise.databaseUrl);
    const data = {
      host,
      port: Number(port),
      user,
      password,
      database: pathname.slice(1),
      ssl: 'disable',
      sshTunnel: false,
    };
    const { id } = await api.createCredential({ name: 'Shop', type: 'postgres', data });
    const query = {
      operation: 'executeQuery',
      query: 'insert into shop_orders values ($1) returning n',
      options: { queryReplacement: '={{ $json.n }}' },
    };
    const crm = await shop();
    const last = post('Z', `${crm.url}/z`, { jsonBody: "={{ { n: $json.n, of: $('Split').item.json.n } }}" });
    const flow = await protecting([
      webhook(),
      split(),
      node('Insert', 'postgres', query, { credentials: { postgres: { id, name: 'Shop' } } }),
      last,
    ]);
    await flow.run(rows(3));
    const items = await allSettled(flow, 3);
    expect(statuses(items).sort()).toEqual(['awaiting_approval', 'recovered', 'recovered']);
    expect(items[0].error.message).toContain('violates check constraint');
    expect(await db.rows(sql`select n from shop_orders order by n`)).toEqual([{ n: 1 }, { n: 3 }]);
    expect(crm.bodies('/z').sort((a, b) => a.n - b.n)).toEqual([
      { n: 1, of: 1 },
      { n: 3, of: 3 },
    ]);
  });

  test('does not go on as a success where its node fails as a whole', async () => {
    const crm = await shop();
    const query = { operation: 'executeQuery', query: 'insert into orders values (1)', options: {} };
    const { id } = await api.createCredential({
      name: 'Gone',
      type: 'postgres',
      data: { host: '127.0.0.1', ssl: 'disable', sshTunnel: false },
    });
    const flow = await protecting([
      webhook(),
      split(),
      node('Insert', 'postgres', query, { credentials: { postgres: { id, name: 'Gone' } } }),
      post('Z', `${crm.url}/z`),
    ]);
    await api.deleteCredential(id);
    await flow.run(rows(2));
    expect(statuses(await allSettled(flow, 2))).toEqual(['awaiting_approval', 'awaiting_approval']);
    expect(crm.requests).toEqual([]);
  });

  test('follows edits that were made after the workflow was protected', async () => {
    const crm = await shop({ '/old 1': [404, 9] });
    const flow = await protecting([webhook(), split(), set('Map', '{ n: $json.n }'), post('A', `${crm.url}/old`)]);
    await flow.run(rows(1, () => ({ name: 'Dana' })));
    const [{ id }] = await allSettled(flow, 1);
    const saved = await api.workflow(flow.id);
    const mended = post('A', `${crm.url}/new`, {
      jsonBody: "={{ { n: $json.n, name: $('Split').item.json.name } }}",
    }).parameters;
    const nodes = saved.nodes.map((one) => (one.name === 'A' ? { ...one, parameters: mended } : one));
    await api.publish(flow.id, (await api.saveDraft(saved, { nodes })).versionId);
    await reprise.decide(id, 'retry');
    await reprise.until(id, 'recovered');
    expect(crm.bodies('/new')).toEqual([{ n: 1, name: 'Dana' }]);
  });
});

describe('a protected sub-workflow', () => {
  const calling = ({ id }) =>
    node('Sub', 'executeWorkflow', { workflowId: { __rl: true, mode: 'id', value: id }, options: {} });
  async function called(url: string, ...before) {
    const child = await deploy([
      node('In', 'executeWorkflowTrigger', { inputSource: 'passthrough' }),
      post('B', `${url}/b`),
    ]);
    const parent = await reporting([webhook(), split(), ...before, calling(child)]);
    expect(await cli('protect', child.id, '--url', n8n.url)).toMatchObject({ code: 0 });
    return { child, parent };
  }

  test("keeps its caller's retry from being recovered while a row is stuck in it", async () => {
    const crm = await shop({ '/a 1': 503, '/b 1': [403, 9] });
    const { child, parent } = await called(crm.url, post('A', `${crm.url}/a`));
    await parent.run(rows(1));
    const [{ id }] = await allSettled(child, 1);
    expect(statuses(await itemsOf(parent.name))).toEqual(['recovering']);
    crm.left.clear();
    await reprise.decide(id, 'retry');
    expect(statuses(await allSettled(parent, 1))).toEqual(['recovered']);
  });

  test('heals no row once a new caller uses its result, and loses its protection', async () => {
    const crm = await shop({ '/b 1': 503 });
    const { child } = await called(crm.url);
    const parent = await deploy([webhook(), split(), calling(child), post('Z', `${crm.url}/z`)]);
    await parent.run(rows(1));
    expect((await allSettled(child, 1))[0].proposal.reason).toContain('goes on with its result');
    expect((await cli('lint', '--workflow', child.id, '--url', n8n.url)).out).toContain('stale-protection');
    expect((await cli('protect', parent.id, '--url', n8n.url)).out).toContain(
      `Take the protection out of "${child.name}"`,
    );
  });
});

test('a row that failed in a companion gets from its first execution what a mended node now reads', async () => {
  const crm = await shop({ '/a 1': 503, '/z 1': [404, 1] });
  const flow = await protecting([
    webhook(),
    split(),
    post('A', `${crm.url}/a`),
    post('Z', `${crm.url}/z`, { jsonBody: "={{ { n: $json.n, batch: $('Webhook').item.json.body.batch } }}" }),
  ]);
  await flow.run({ ...rows(1), batch: 'b1', by: 'Dana' });
  const [{ id }] = await until(
    () => itemsOf(flow.name),
    ([newest]) => newest?.status === 'awaiting_approval',
  );
  const saved = await api.workflow(flow.id);
  const jsonBody =
    "={{ { n: $json.n, by: $('Webhook').item.json.body.by, of: $('Webhook').first().json.body.items.length } }}";
  const nodes = saved.nodes.map((one) =>
    one.name === 'Z' ? { ...one, parameters: { ...one.parameters, jsonBody } } : one,
  );
  await api.publish(flow.id, (await api.saveDraft(saved, { nodes })).versionId);
  await reprise.decide(id, 'retry');
  expect([statuses(await allSettled(flow, 2)), crm.bodies('/z').at(-1)]).toEqual([
    ['recovered', 'recovered'],
    { n: 1, by: 'Dana', of: 1 },
  ]);
});

describe('a doubtful write', () => {
  test('goes to a person for that row alone, who can say what came of it', async () => {
    const crm = await shop({ '/a 2': 502 });
    const flow = await protecting([webhook(), split(), post('A', `${crm.url}/a`), post('Z', `${crm.url}/z`)]);
    await flow.run(rows(3));
    const [{ id, proposal }] = await allSettled(flow, 1);
    expect(proposal.reason).toContain('may have taken effect');
    await reprise.decide(id, 'retry', { happened: true });
    await reprise.until(id, (item) => item.proposal?.reason.includes('--result'));
    await reprise.decide(id, 'retry', { result: { n: 2 } });
    await reprise.until(id, 'recovered');
    expect([crm.bodies('/a').length, crm.sorted('/z')]).toEqual([3, [1, 2, 3]]);
  });

  test('is repeated with the key that it was sent with, where the node is said to have one', async () => {
    const crm = await shop({ '/a 2': 502 });
    const headerParameters = {
      parameters: [{ name: 'Idempotency-Key', value: '={{ $execution.id }}-{{ $itemIndex }}' }],
    };
    const flow = await protecting(
      [webhook(), split(), post('A', `${crm.url}/a`, { sendHeaders: true, headerParameters })],
      { source: { n8n: { nodes: { A: { idempotency: 'key' } } } } },
    );
    const { id } = await flow.run(rows(2));
    expect(statuses(await allSettled(flow, 1))).toEqual(['recovered']);
    expect(crm.requests.map(({ headers }) => headers['idempotency-key']).sort()).toEqual([
      `${id}-0`,
      `${id}-1`,
      `${id}-1`,
    ]);
  });

  test("is verified, and the later nodes get the record in place of the node's output", async () => {
    const crm = await service(({ path }) =>
      path === '/a' ? 502 : path === '/find/7' ? { status: 200, body: { id: 'o7', ref: 7 } } : 200,
    );
    const source = { n8n: { nodes: { A: { verify: { url: `${crm.url}/find/{{payload.n}}`, delay: '0s' } } } } };
    const flow = await protecting(
      [
        webhook(),
        split(),
        post('A', `${crm.url}/a`, { jsonBody: '={{ { ref: $json.n } }}' }),
        post('Z', `${crm.url}/z`),
      ],
      { source },
    );
    await flow.run({ items: [{ n: 7 }] });
    expect(statuses(await allSettled(flow, 1))).toEqual(['recovered']);
    expect([crm.bodies('/a').length, crm.bodies('/z')]).toEqual([1, [{ id: 'o7', ref: 7 }]]);
  });

  test("to a model's API is repeated, and a refusal in a 200 is no recovery", async () => {
    const replies = [529, 200, 429];
    const crm = await service(
      () => replies.shift() ?? { status: 200, body: { success: false, message: 'Account is closed' } },
    );
    const flow = await protecting([
      webhook(),
      post('Ask', `${crm.url}/v1/chat/completions`),
      post('Save', `${crm.url}/save`),
      post('Z', `${crm.url}/z`),
    ]);
    await flow.run({ n: 1 });
    await expect
      .poll(async () => statuses(await itemsOf(flow.name)).sort())
      .toEqual(['awaiting_approval', 'recovering']);
    expect([crm.bodies('/v1/chat/completions').length, crm.bodies('/z')]).toEqual([2, []]);
  });
});

describe('newer data', () => {
  test.each([
    ['at the node', []],
    ['at a later node', ['Look up']],
  ])('is not overwritten %s, and other records heal', async (_, before) => {
    const failed = new Set();
    const crm = await service(({ body }) =>
      body.name === 'old' && !failed.has(body.id) && failed.add(body.id) ? 503 : 200,
    );
    const nodes = [
      webhook(),
      ...before.map((name) => post(name, `${crm.url}/look`)),
      put('Save', `=${crm.url}/contacts/{{ $json.${before[0] ? '' : 'body.'}id }}`),
    ];
    const flow = await protecting(nodes);
    await whilePaused(flow, before[0] ?? 'Save', async () => {
      for (const contact of [
        { id: 1, name: 'old' },
        { id: 2, name: 'old' },
        { id: 1, name: 'new' },
      ])
        await flow.run(contact);
    });
    const [second, first] = await allSettled(flow, 2);
    expect([first.proposal.reason, second.status]).toEqual([
      expect.stringContaining('would overwrite it'),
      'recovered',
    ]);
    expect(crm.bodies('/contacts/1').at(-1).name).toBe('new');
  });
});

describe('a row that a schedule fetches again', () => {
  const scheduled = (url: string) =>
    protecting(
      [
        webhook(),
        node('Clock', 'scheduleTrigger', { rule: { interval: [{ field: 'months' }] } }, { typeVersion: 1.2 }),
        split(),
        post('A', `${url}/a`),
      ],
      {
        wires: ['Webhook > Split', 'Clock > Split', 'Split > A'],
      },
    );

  test.each([
    ['has sent it', 1, ['awaiting_approval']],
    ['has failed on it too', 2, ['awaiting_approval', 'recovered']],
  ])('is sent once where the next run %s', async (_, refusals, expected) => {
    const crm = await shop({ '/a 1': [503, refusals] });
    const flow = await scheduled(crm.url);
    await whilePaused(flow, 'A', () => flow.run(rows(1)).then(() => flow.run(rows(1))));
    const items = await allSettled(flow, refusals);
    expect([statuses(items), items[0].proposal.reason, crm.at('/a')]).toEqual([
      expected,
      expect.stringContaining('would repeat it'),
      [1],
    ]);
  });
});

describe("a node's service", () => {
  test('has a breaker, so that its outage costs no attempts', async () => {
    const crm = await shop({ '/a 1': [503, 8] });
    const source = { n8n: { nodes: { A: { breaker: { failures: 2, cooldown: '100ms' } } } } };
    const flow = await protecting([webhook(), split(), post('A', `${crm.url}/a`)], { source });
    await flow.run(rows(1));
    expect([statuses(await allSettled(flow, 1)), crm.requests.length]).toEqual([['recovered'], 9]);
  });

  test('is not called again by a worker that takes over in the middle of a call', async () => {
    const { held, release } = gate();
    const crm = await service(({ path }) => (path === '/z' ? 200 : crm.requests.length === 1 ? 503 : held));
    const flow = await protecting([webhook(), post('A', `${crm.url}/a`), post('Z', `${crm.url}/z`)]);
    await flow.run({ n: 1 });
    await expect.poll(() => crm.requests.length).toBe(2);
    const [{ id, version: turn }] = await itemsOf(flow.name);
    const now = () => Date.now() + 4000;
    const takenOver = deliver({ ...reprise.deps, now }, { id, generation: 1, turn }, new AbortController().signal);
    release(200);
    await takenOver;
    const { events } = await reprise.until(id, 'recovered');
    expect([crm.bodies('/a').length, crm.bodies('/z').length]).toEqual([2, 1]);
    expect(events.map(({ kind }) => kind)).not.toContain('late_success');
  });
});

test('seeded faults and decisions repeat no effect, and make no false claim', async () => {
  const random = seeded('rows', 'n8n');
  const effects: string[] = [];
  let isCalm = false;
  const crm = await service(({ path, body }) => {
    const status = isCalm ? 200 : [200, 200, 200, 429, 503, 500, 502][Math.floor(random() * 7)];
    // A 500 comes after the effect, and a 502 before it.
    if (status === 200 || status === 500) effects.push(`${path} ${body.n}`);
    return status;
  });
  const flow = await protecting([webhook(), split(), post('A', `${crm.url}/a`), post('Z', `${crm.url}/z`)]);
  await flow.run(rows(8));
  const count = (call: string) => effects.filter((effect) => effect === call).length;
  await until(async () => {
    const items = await Promise.all((await itemsOf(flow.name)).map(({ id }) => reprise.get(id)));
    expect(new Set(effects).size).toBe(effects.length);
    for (const { id, version, status, payload, n8n: origin, proposal } of items) {
      if (status === 'recovered') expect(count(`/z ${payload.n}`)).toBe(1);
      if (!proposal) continue;
      const happened = count(`/${origin.node.toLowerCase()} ${payload.n}`) > 0;
      const finding = happened ? { happened, result: payload } : { happened };
      const click = () =>
        reprise.request('POST', `/v1/failures/${id}/decision`, { decision: 'retry', version, ...finding });
      await Promise.all([click(), click()]);
    }
    isCalm ||= crm.requests.length > 30;
    return items.every(({ status }) => status === 'recovered');
  });
  expect(effects).toHaveLength(16);
});

describe('protect', () => {
  const shape = ({ nodes, connections }) => ({ nodes, connections });

  test('shows its plan, backs up, can be run twice, and is undone by unprotect', async () => {
    const crm = await shop({ '/a 1': 429 });
    const flow = await deploy([
      webhook(),
      split(),
      post('A', `${crm.url}/a`, {}, { retryOnFail: true }),
      post('Own', crm.url, {}, { onError: 'continueRegularOutput' }),
    ]);
    const before = await api.workflow(flow.id);
    const planned = await cli('protect', flow.id, '--url', n8n.url, '--dry-run');
    expect(planned.out).toContain('~ node A: retryOnFail: true -> unset');
    expect(planned.out).toContain('"Own" is left as it is: it has error handling of its own');
    expect(await api.workflow(flow.id)).toEqual(before);

    expect(await cli('protect', flow.id, '--url', n8n.url)).toMatchObject({ code: 0 });
    const backups = join(dataFolder(), 'n8n-backups');
    const backup = readdirSync(backups).find((name) => name.startsWith(flow.id));
    expect(shape(JSON.parse(readFileSync(join(backups, backup), 'utf8')))).toEqual(shape(before));
    const { versionId, activeVersionId } = await api.workflow(flow.id);
    expect((await cli('protect', flow.id, '--url', n8n.url)).out).toContain('already protects "A"');
    expect([activeVersionId, (await api.workflow(flow.id)).versionId]).toEqual([versionId, versionId]);

    await flow.run(rows(1));
    await allSettled(flow, 1);
    expect(await companionsOf(api, flow.id)).toHaveLength(1);
    expect(await cli('unprotect', flow.id, '--url', n8n.url)).toMatchObject({ code: 0 });
    const after = await api.workflow(flow.id);
    expect([shape(after), after.activeVersionId]).toEqual([shape(before), after.versionId]);
    expect(await companionsOf(api, flow.id)).toEqual([]);
  });

  test('leaves a workflow with unpublished edits, and one whose caller waits', async () => {
    const edited = await deploy([webhook(), post('A', 'http://127.0.0.1:1/a')]);
    const { versionId } = await api.saveDraft(edited, { nodes: [...edited.nodes, code('Draft', 'return []')] });
    const answering = await deploy([
      webhook({ responseMode: 'responseNode' }),
      post('A', 'http://127.0.0.1:1/a'),
      respond('text', 'done'),
    ]);
    const { out } = await cli('protect', edited.id, answering.id, '--url', n8n.url);
    expect(out).toContain('it has unpublished edits');
    expect(out).toContain('waits for the result');
    expect(await api.workflow(edited.id)).toMatchObject({ versionId, activeVersionId: edited.versionId });
  });

  test('fails the run while Reprise cannot be reached, and backfill then heals it', async () => {
    const crm = await shop({ '/a 2': 429 });
    let isUp = false;
    const door = await service(async ({ path, body }) => {
      if (!isUp) return 503;
      const { status, body: reply } = await reprise.request('POST', path, body);
      return { status, body: reply };
    });
    const flow = await protecting([webhook(), split(), post('A', `${crm.url}/a`), post('Z', `${crm.url}/z`)], {
      repriseUrl: door.url,
    });
    await api.saveDraft(await api.workflow(flow.id), { settings: { errorWorkflow: 'DEFAULT' } });
    expect([(await flow.run(rows(3))).status, crm.at('/z')]).toEqual(['error', []]);
    isUp = true;
    await reprise.ok('POST', '/v1/n8n/backfill', { workflow: flow.id });
    expect(statuses(await allSettled(flow, 2))).toEqual(['recovered', 'recovered']);
    expect([crm.sorted('/a'), crm.sorted('/z')]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
  });
});
