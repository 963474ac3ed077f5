import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { Validator } from '@seriousme/openapi-schema-validator';
import sql from 'sql-template-tag';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROUTES } from '../../src/clients/http/routes/index.js';
import { statsSchema } from '../../src/domain/stats/schema.js';
import { applyRetention } from '../../src/recovery/retention.js';
import { lockCredential, saveCredential } from '../../src/store/credentials.js';
import { TOKENS } from '../support/api-client.js';
import { Command } from '../support/command.js';
import { FORBIDDEN, invalid, UNAVAILABLE } from '../support/errors.js';
import { startFakeClaude } from '../support/fake-claude.js';
import { useReprise } from '../support/reprise.js';

const claude = await startFakeClaude();
afterAll(() => claude.close());
const reprise = useReprise({ variables: { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url } });

const ODD_SOURCE = '=cmd|"x\\y';
const ids: Record<string, string> = {};
const stats = (query = '') => reprise.ok('GET', `/v1/stats${query}`);
const download = async (path: string) =>
  (await fetch(reprise.url + path, { headers: { authorization: `Bearer ${TOKENS.viewer}` } })).text();
const scrape = () => download('/metrics');
const cli = (...args: string[]) =>
  new Command(args, { cwd: tmpdir(), env: { REPRISE_URL: reprise.url, REPRISE_TOKEN: TOKENS.viewer } }).finished();

// The figures are those of the whole ledger, so these tests share one history and run in order.
beforeAll(async () => {
  const crm = reprise.target();
  const throttled = reprise.target().first({ status: 429 });
  const doubtful = reprise.target({ verify: { confirm: true } });
  doubtful.verifyWith = () => ({ status: 403 });
  Object.assign(ids, {
    healed: await throttled.fail(UNAVAILABLE),
    repaired: await crm.fail(invalid('seats', 'must be an integer'), { seats: '3' }),
    unconfirmed: await doubtful.fail(UNAVAILABLE),
    replayed: await crm.fail(FORBIDDEN),
    dead: await crm.fail(FORBIDDEN),
    dismissed: await crm.fail('The flux capacitor sulked'),
    waiting: await reprise.post(
      `{"source":${JSON.stringify(ODD_SOURCE)},"error":"=HYPERLINK(1) 503","payload":{"id":9007199254740993,"password":"planted-secret"}}`,
    ),
  });
  await Promise.all(Object.values(ids).map((id) => reprise.settled(id)));
  for (const id of [ids.replayed, ids.dead, ids.dismissed]) await reprise.decide(id, 'reject');
  await reprise.decide(ids.dismissed, 'dismiss');
  await reprise.decide(ids.unconfirmed, 'retry', { happened: true });
  await reprise.decide(ids.replayed, 'retry');
  await reprise.until(ids.replayed, 'recovered');
  const { db } = reprise.deps;
  await saveCredential(db, { ...(await lockCredential(db, 'crm')), version: 1, renewals: 1, renewedAt: Date.now() });
});

describe('stats', () => {
  test('count as healed only what was confirmed and needed no person, however many ask at once', async () => {
    for (const reply of await Promise.all([stats(), stats('?since=1h'), stats('?since=30d')])) {
      expect(statsSchema.parse(reply)).toMatchObject({
        received: 7,
        outcomes: { healed: 2, unconfirmed: 0, escalated: 5, unhealed: 0 },
        selfHealingRate: expect.closeTo(2 / 7),
        escalationRate: expect.closeTo(5 / 7),
        ended: { recovered: 4, dead_lettered: 3, dismissed: 0 },
        timeToRecover: { count: 4 },
        timeToHeal: { count: 2, meanSeconds: expect.any(Number) },
        retries: { calls: 4, succeeded: 3 },
        repairs: { calls: 1, succeeded: 1 },
        rateLimited: 1,
        tokenRenewals: 1,
      });
      expect(reply.trend.reduce((sum, { healed }) => sum + healed, 0)).toBe(2);
    }
  });

  test('say what needs a person now, whatever the period', async () => {
    expect(await stats('?since=2020-01-01&until=2020-02-01')).toMatchObject({
      received: 0,
      selfHealingRate: null,
      now: { needsPerson: 2, deadLetters: 1, incidentsAwaitingApproval: 1, queueAgeSeconds: null },
    });
  });

  test("hold Claude's spend, and its confidence against what came of the items", async () => {
    const { claude: figures } = await stats();
    const spent = await reprise.deps.db.row(sql`select count(*) as calls, sum(cost_usd) as cost from model_calls`);
    expect(figures).toMatchObject({ calls: spent.calls, failed: 0, costUsd: expect.closeTo(spent.cost, 5) });
    expect(figures.costUsd).toBeGreaterThan(0);
    expect(figures.confidence[0].items).toBeGreaterThan(figures.confidence[0].recovered);
  });

  test.each(['since=yesterday', 'since=24', 'since=2999-01-01', 'since=1h&until=2h'])('refuse %s', async (query) => {
    expect(await reprise.request('GET', `/v1/stats?${query}`)).toMatchObject({ status: 400, body: { field: 'since' } });
  });

  test('are printed by reprise stats', async () => {
    expect((await cli('stats', '--since', '7d')).stdout).toMatch(/Self-healing rate +28.5% \(2 of 7\)/);
  });
});

test("the log's lines about an item carry its id", () => {
  const events = reprise.logs.map((line) => JSON.parse(line)).filter(({ failure }) => failure === ids.healed);
  expect(events.map(({ event }) => event)).toEqual(expect.arrayContaining(['classified', 'recovered']));
});

describe('/metrics', () => {
  test("has the same figures, with a sender's text escaped", async () => {
    expect((await scrape()).split('\n')).toEqual(
      expect.arrayContaining([
        'reprise_item_outcomes_total{source="=cmd|\\"x\\\\y",outcome="escalated"} 1',
        'reprise_time_to_recover_seconds_bucket{resolver="reprise",le="+Inf"} 2',
        'reprise_rate_limited_calls_total{target="t2"} 1',
        'reprise_dead_letters 1',
      ]),
    );
  });

  test.each(['prometheus/alerts.yml', 'grafana/reprise.json'])('has every metric that %s names', async (file) => {
    const text = await scrape();
    const named = readFileSync(`deploy/${file}`, 'utf8').match(/reprise_\w+/g);
    expect(named.filter((name) => !new RegExp(`^(# TYPE )?${name}[{ ]`, 'm').test(text))).toEqual([]);
  });
});

describe('an export', () => {
  test('as JSON Lines keeps every digit and masks secrets', async () => {
    const text = await download('/v1/export');
    expect(
      text
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line).id),
    ).toEqual(Object.values(ids));
    expect(text).toContain('"id":9007199254740993');
    expect(text).not.toContain('planted-secret');
  });

  test('as CSV holds no formula, and is the same from the command', async () => {
    const { text, headers } = await reprise.request('GET', '/v1/export?format=csv&status=awaiting_approval');
    expect(headers.get('content-type')).toBe('text/csv; charset=utf-8');
    expect(text.split('\r\n')).toEqual([
      expect.stringMatching(/^id,source,/),
      expect.stringMatching(/^f_\w+,"'=cmd.*,"'=HYPERLINK/),
      '',
    ]);
    expect((await cli('export', '--format', 'csv', '--status', 'awaiting_approval')).stdout).toBe(`\ufeff${text}`);
  });
});

test('/openapi.json is valid, and describes every route once', async () => {
  const document = await reprise.ok('GET', '/openapi.json');
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  const operations = Object.values(document.paths).flatMap((path) => Object.values(path));
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(ROUTES.length);
  expect(document.paths['/v1/stats'].get.responses[200].content['application/json'].schema.required).toContain('trend');
});

describe('retention', () => {
  const kept = async () => (await reprise.ok('GET', '/v1/failures')).items.map(({ id }) => id).reverse();
  const daysLater = (days) => applyRetention({ ...reprise.deps, now: () => Date.now() + days * 86_400_000 });
  const counters = async () => (await scrape()).split('\n').filter((line) => /_(total|bucket|sum|count)\b/.test(line));

  test('removes nothing unless configured, and nothing early', async () => {
    await daysLater(40);
    reprise.configure({ retention: { resolved: '30d' } });
    await daysLater(29);
    expect(await kept()).toEqual(Object.values(ids));
  });

  test('keeps a delivered item that a dead letter for the same entity could overwrite', async () => {
    const { db } = reprise.deps;
    await db.run(sql`update failures set entity = 'contact' where id = any(${[ids.healed, ids.dead]})`);
    const before = await counters();
    await daysLater(31);
    expect(await kept()).toEqual([ids.healed, ids.dead, ids.waiting]);
    expect(await counters()).toEqual(before);
    await db.run(sql`update failures set entity = null`);
  });

  test('never removes a dead letter or an open item', async () => {
    await reprise.deps.db.run(sql`update incidents set ended_at = now()`);
    await daysLater(60);
    const incidents = await reprise.deps.db.rows(sql`select id from incidents`);
    const held = await Promise.all([ids.dead, ids.waiting].map((id) => reprise.get(id)));
    expect(incidents.map(({ id }) => id).sort()).toEqual(held.map(({ incidentId }) => incidentId).sort());
    expect(await kept()).toEqual([ids.dead, ids.waiting]);
    expect(await stats()).toMatchObject({ received: 7, now: { needsPerson: 2, byStatus: { recovered: 0 } } });
  });
});

test('many sources make a bounded number of series, and an export of many pages is whole', async () => {
  await Promise.all(reprise.workers.splice(0).map((worker) => worker.stop()));
  await reprise.postAll(Array.from({ length: 250 }, (_, index) => ({ source: `shop-${index}`, error: UNAVAILABLE })));
  const { sources, received, now } = await stats();
  expect([sources.length, received, now.byStatus.queued]).toEqual([201, 257, 250]);
  expect(now.queueAgeSeconds).toBeGreaterThan(0);
  const text = await download('/v1/export?status=queued');
  expect(new Set(text.trimEnd().split('\n')).size).toBe(250);
  expect((await cli('export', '--status', 'queued')).stdout).toBe(text);
});
