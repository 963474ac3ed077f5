import { spawn } from 'node:child_process';
import { once } from 'node:events';
import sql, { raw } from 'sql-template-tag';
import { afterAll, describe, expect, inject, test } from 'vitest';
import { isOutage, openDatabase } from '../../src/store/database.js';
import { startAlertHooks } from '../support/alert-hooks.js';
import { latch } from '../support/effects-api.js';
import { UNAVAILABLE } from '../support/errors.js';
import { startFakeClaude } from '../support/fake-claude.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

const [hooks, claude] = await Promise.all([startAlertHooks(), startFakeClaude()]);
const reprise = useReprise({
  config: { alerts: { lasting: '1s', channels: { ops: hooks.channel('ops') } } },
  variables: { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url },
});
afterAll(() => Promise.all([hooks.close(), claude.close()]));

const databaseName = async () =>
  (await reprise.deps.db.row<{ name: string }>(sql`select current_database() as name`))?.name;
const ready = () => reprise.request('GET', '/readyz');
const untilReady = () => until(ready, ({ status }) => status === 200);

describe('a frozen process', () => {
  test("loses the dispatcher's lock and its places in line for a target's row", async ({ onTestFinished }) => {
    const crm = reprise.target({ concurrency: 30 });
    const url = new URL(`/${await databaseName()}`, inject('servers').postgresUrl).href;
    const frozen = spawn(process.execPath, ['--import', 'tsx', 'test/support/lock-holder.ts', url, crm.name]);
    onTestFinished(() => void frozen.kill('SIGKILL'));
    await once(frozen.stdout, 'data');
    await Promise.all(Array.from({ length: 30 }, () => crm.fail(UNAVAILABLE)));
    await reprise.untilCount(`source=${crm.name}&status=recovered`, 30);
    expect(crm.calls).toHaveLength(30);
  });

  test('is told from one that lives and waits, as in a token renewal', async () => {
    const { db } = reprise.deps;
    const lock = sql`select pg_advisory_xact_lock(13)`;
    const order: string[] = [];
    const { waiter } = await db.transaction(async (tx) => {
      await tx.run(lock);
      const waiter = db.transaction((other) => other.run(lock)).then(() => order.push('waiter'));
      // Longer than a silent transaction is left open.
      await db.run(sql`select pg_sleep(6)`);
      await tx.run(sql`select`);
      order.push('holder');
      return { waiter };
    });
    await waiter;
    expect(order).toEqual(['holder', 'waiter']);
  });
});

describe('an outage', () => {
  test.each([
    new TypeError("Cannot read properties of undefined (reading 'connections')"),
    new AggregateError([], 'pool'),
    Object.assign(new Error('ENOENT'), { syscall: 'open' }),
  ])('is not a bug that says %s', async (bug) => {
    const failed = reprise.deps.db.transaction(() => Promise.reject(bug));
    expect(isOutage(await failed.catch((error) => error))).toBe(false);
  });

  test('is any failure to connect', async () => {
    const db = openDatabase(new URL('/absent', inject('servers').postgresUrl).href);
    await expect(db.run(sql`select`)).rejects.toSatisfy(isOutage);
    await db.close();
    await expect(db.run(sql`select`)).rejects.toSatisfy(isOutage);
  });
});

describe('a Postgres that takes no writes', () => {
  async function expectRefusals(cause: string) {
    const post = () =>
      reprise.request('POST', '/v1/failures', { source: 'shop', error: 'down', payload: 'x'.repeat(9000) });
    await until(post, ({ status, body }) => status === 503 && body.detail.includes(cause));
    await until(ready, ({ status, body }) => status === 503 && body.detail.includes(cause));
    expect((await reprise.request('GET', '/healthz')).status).toBe(200);
  }

  test('for a full disk is named to senders and by /readyz, also where small rows still fit', async () => {
    const { db } = reprise.deps;
    await untilReady();
    await db.run(
      raw(`create function full_disk() returns trigger language plpgsql as $$ begin raise disk_full; end $$`),
    );
    await db.run(
      raw(`create trigger full_disk before insert on failures for each row
      when (length(new.payload) > 8000) execute function full_disk()`),
    );
    await expectRefusals('disk is full');
    await db.run(sql`drop trigger full_disk on failures`);
    await untilReady();
    expect((await reprise.ok('GET', '/v1/failures?source=reprise')).total).toBe(0);
  });

  test('for being read-only raises an alert that needs no write, and resolves it', async ({ onTestFinished }) => {
    const [name, admin] = [await databaseName(), openDatabase(inject('servers').postgresUrl)];
    onTestFinished(() => admin.close());
    const setReadOnly = async (value: string) => {
      await admin.run(raw(`alter database ${name} set default_transaction_read_only = ${value}`));
      await admin.run(sql`select pg_terminate_backend(pid) from pg_stat_activity where datname = ${name}`);
    };
    await setReadOnly('on');
    await expectRefusals('read-only');
    expect(await hooks.nth(1, 'cannot store')).toMatchObject({
      severity: 'critical',
      title: expect.stringContaining('read-only'),
    });
    await setReadOnly('off');
    await untilReady();
    expect((await hooks.nth(2, 'cannot store')).type).toContain('resolved');
  });
});

test('behind a paused target a flood stays in Postgres, but for its first hundred items', async () => {
  const crm = reprise.target({ concurrency: 30 });
  await reprise.ok('POST', `/v1/targets/${crm.name}/pause`);
  await reprise.postAll(Array.from({ length: 140 }, () => crm.failure(UNAVAILABLE)));
  const parked = sql`select from failures where source = ${crm.name} and waits_for = 'target'`;
  await until(async () => (await reprise.deps.db.run(parked)) >= 100);
  await reprise.until(await reprise.target().fail(UNAVAILABLE), 'recovered');
  expect((await reprise.ok('GET', `/v1/failures?source=${crm.name}&status=queued`)).total).toBe(40);
  await reprise.ok('POST', `/v1/targets/${crm.name}/resume`);
  await reprise.untilCount(`source=${crm.name}&status=recovered`, 140);
});

test('an analysis keeps its place for as long as Claude is answering others', async () => {
  reprise.configure({ claude: { concurrency: 1, timeout: '5m' } });
  const answer = latch();
  claude.reply(() => answer.opened.then(() => ({})));
  const crm = reprise.target();
  const first = await crm.fail({ status: 418, message: 'The teapot broods' });
  await until(() => claude.requests.length === 1);
  const second = await crm.fail({ status: 418, message: 'A kettle objects' });
  const { version } = await reprise.until(second, ({ details }) => details.includes('ask Claude'));
  expect((await reprise.until(second, (item) => item.version > version)).details).toContain('ask Claude');
  answer.open();
  for (const id of [first, second]) expect((await reprise.settled(id)).analysis?.by).toBe('claude');
  claude.requests.length = 0;
});

test('items that wait for Claude leave room for a plain retry', async () => {
  reprise.configure({ claude: { timeout: '5m' } });
  claude.fail('timeout');
  const crm = reprise.target({ concurrency: 2 });
  const asking = await reprise.postAll(
    ['capacitor demurs', 'dilithium sulks'].map((what) => crm.failure({ status: 418, message: `The ${what}` })),
  );
  await until(() => claude.requests.length === 2);
  // Fresh for good, so that no time limit frees their room.
  const now = Date.now();
  for (const deps of reprise.allDeps) deps.now = () => now + Math.min(Date.now() - now, 10_000);
  await reprise.until(await crm.fail(UNAVAILABLE), 'recovered');
  for (const id of asking) expect((await reprise.get(id)).details).toContain('ask Claude');
});
