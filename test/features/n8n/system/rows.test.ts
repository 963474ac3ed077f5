import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../../src/features/config.js';
import { json, serve } from '../../../services/loopback.js';
import { useReprise } from '../../../support/reprise.js';
import { scratchFolder } from '../../../support/scratch.js';
import { repriseN8n } from '../rules/cli.js';

const n8n = { url: 'http://127.0.0.1:1', apiKey: 'not-a-real-key' };
const reprise = useReprise({ config: { n8n, mode: 'approve' } });

const node = { id: 'a', name: 'Order', isRepeatable: false, carriesKey: true, isAtomic: false };
const report = (name: string, more = {}) => ({
  workflow: { id: 'w1', name },
  execution: { id: '7', since: '7', mode: 'production' },
  ...{ node, run: 0, at: Date.now(), reads: [], goOn: false, error: { status: 503 } },
  rows: [{ index: 0, item: { json: { n: 1 } } }],
  ...more,
});
const post = (body: unknown) => reprise.request('POST', '/v1/n8n/rows', body);
const itemsOf = async (source: string) => (await reprise.ok('GET', `/v1/failures?source=${source}`)).items;

describe("a protected node's report", () => {
  test("is one item however often it comes, and goes to its node whatever the source's target is", async () => {
    const { name } = reprise.target();
    for (const goOn of [false, true])
      expect((await post(report(name, { goOn }))).body).toEqual(goOn ? [{ repriseSkipped: true }] : []);
    expect((await itemsOf(name)).map(({ target }) => target)).toEqual([`n8n:${name}:Order`]);
  });

  test.each([
    [{ execution: { id: '7', since: '7', mode: 'test' } }, 409, /"Order" has failed: .*503.*test run/],
    [{ rows: [{}] }, 409, /for which row/],
    [{ workflow: { id: '../x', name: 'refused' } }, 400, /workflow\.id/],
  ])('fails the run where a row is not taken (%#)', async (change, status, detail) => {
    expect(await post(report('refused', change))).toMatchObject({
      status,
      body: { detail: expect.stringMatching(detail) },
    });
    expect(await itemsOf('refused')).toEqual([]);
  });

  test('is taken without its payload where the row is too large', async () => {
    const { status } = await post(
      report('large', { rows: [{ index: 0, item: { json: { text: 'x'.repeat(2 ** 20) } } }] }),
    );
    expect([status, (await reprise.get((await itemsOf('large'))[0].id)).payload]).toEqual([202, null]);
  });

  test('keeps a secret that the node adds to its body out of the payload', async () => {
    await post(report('typed', { body: JSON.stringify({ ref: 1, api_key: 'k-51a9f3c2e8' }) }));
    const [{ id }] = await itemsOf('typed');
    expect((await reprise.get(id)).payload).toEqual({ n: 1 });
  });

  test('leaves every row in doubt where one error stands for several', async () => {
    await post(report('shared', { rows: [0, 1].map((index) => ({ index, item: { json: { index } } })) }));
    for (const { id } of await itemsOf('shared'))
      expect((await reprise.settled(id)).proposal.reason).toContain('may have taken effect');
  });
});

test("a node's settings are checked as a target's are, and its schema may be a file", () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'order.json'), '{ "required": ["ref"] }');
  const parse = (Order: object) =>
    parseConfig(
      JSON.stringify({ n8n, sources: { Shop: { n8n: { nodes: { Order } } } } }),
      join(folder, 'reprise.yaml'),
      {},
    );
  const settings = { schema: 'order.json', rateLimit: { requests: 2, per: '1s' } };
  expect(parse(settings).target('n8n:Shop:Order')).toMatchObject({
    schema: { required: ['ref'] },
    rateLimit: [{ requests: 2, per: 1000 }],
  });
  expect(() => parse({ url: 'https://example.com' })).toThrow(/nodes\.Order\.url: is not a setting/);
  expect(() => parse({ expireAfter: 5 })).toThrow(/nodes\.Order\.expireAfter: must be a duration/);
  expect(() => parse({ verify: { url: 'nowhere' } })).toThrow(/nodes\.Order\.verify\.url/);
});

test.each(['connect', 'protect'])('%s names the version that it needs before it changes anything', async (command) => {
  const old = await serve(json(400, { message: "Unknown query parameter 'publishIfActive'" }));
  const { code, err } = await repriseN8n([command, '--all', '--url', old.url], { N8N_API_KEY: 'key' });
  expect([code, err, old.requests.length]).toEqual([1, expect.stringContaining('n8n 2.35 or later'), 1]);
});
