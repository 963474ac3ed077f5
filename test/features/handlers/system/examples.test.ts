import { execFile, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream';
import { promisify } from 'node:util';
import pg from 'pg';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { choosePort } from '../../../../src/embedded/ports.js';
import { ApiClient, TOKENS } from '../../../support/api-client.js';
import { Command } from '../../../support/command.js';
import { newDatabase } from '../../../support/database.js';
import { lacksPython, PYTHON } from '../../../support/python.js';
import { scratchFolder } from '../../../support/scratch.js';
import { until } from '../../../support/until.js';

const run = promisify(execFile);
const SHOP_TOKEN = 'shop-token-0123456789';

const folder = scratchFolder(afterAll);
const packed = join(folder, 'package');
const shop = join(folder, 'shop');
const reprise = new ApiClient('');

/** `serve` and a worker, from the tarball. The shop's own copy of that has none of the server's dependencies. */
beforeAll(async () => {
  await run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder]);
  await run('tar', ['xzf', readdirSync(folder)[0]], { cwd: folder });
  cpSync(join(packed, 'examples/shop'), shop, { recursive: true });
  mkdirSync(join(shop, 'node/node_modules'));
  cpSync(packed, join(shop, 'node/node_modules/reprise'), { recursive: true });
  symlinkSync(resolve('node_modules/pg'), join(shop, 'node/node_modules/pg'));
  symlinkSync(resolve('node_modules'), join(packed, 'node_modules'));

  const { postgresUrl, temporalAddress } = inject('servers');
  const env = {
    ...{ DATABASE_URL: await newDatabase(postgresUrl), TEMPORAL_ADDRESS: temporalAddress, SHOP_TOKEN },
    ...{ REPRISE_TASK_QUEUE: randomUUID(), REPRISE_PORT: '0', REPRISE_TOKEN: TOKENS.operator },
  };
  const bin = join(packed, 'dist/clients/cli/main.js');
  const [serve, worker] = ['serve', 'worker'].map((name) => new Command([name], { cwd: shop, env, bin }));
  reprise.url = await serve.says(/Listening on (http:[\d./:]+\d)/);
  return () => Promise.all([serve.stop(), worker.stop()]);
});

const SERVICES: Record<string, (port: number) => Promise<[string, string[]]>> = {
  node: async () => [process.execPath, ['server.js']],
  async python(port) {
    const from = ['--no-index', '--no-build-isolation', join(packed, 'python')];
    await run(PYTHON, ['-m', 'pip', 'install', '--target', join(shop, 'python'), ...from]);
    return [PYTHON, ['-m', 'uvicorn', 'app:app', '--port', String(port)]];
  },
};

test.for(Object.keys(SERVICES))('the %s shop recovers a write and an order', async (language, { skip }) => {
  skip(language === 'python' && lacksPython);
  const url = new URL(await newDatabase(inject('servers').postgresUrl));
  const db = new pg.Client(url.href);
  await db.connect();
  onTestFinished(() => db.end());
  await db.query(readFileSync(join(shop, 'schema.sql'), 'utf8'));
  const rows = async (query: string) => (await db.query(query)).rows;

  // The shop reaches its database through this relay, which is down at first.
  const port = await choosePort([], []);
  const relayed = Object.assign(new URL(url), { port: await choosePort([], [port]) });
  const relay = createServer((socket) => pipeline(socket, connect(Number(url.port), url.hostname), socket, () => {}));
  const [program, args] = await SERVICES[language](port);
  const env = { PORT: `${port}`, SHOP_DATABASE_URL: relayed.href, REPRISE_URL: reprise.url, REPRISE_TOKEN: SHOP_TOKEN };
  const child = spawn(program, args, { cwd: join(shop, language), env, stdio: 'ignore' });
  const exited = once(child, 'exit');
  onTestFinished(() => {
    child.kill('SIGKILL');
    relay.close();
  });
  const post = async (path: string, id: string, country = 'DE') => {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
    const body = JSON.stringify({ id, amount: 5, country });
    return (await fetch(`http://127.0.0.1:${port}${path}`, { ...request, body })).json();
  };
  await until(() => post('/nothing', '').catch(() => child.exitCode !== null));

  const failed = [await post('/orders', 'A'), await post('/checkout', 'A')];
  await once(relay.listen(Number(relayed.port), '127.0.0.1'), 'listening');
  for (const { recovering } of failed) expect((await reprise.settled(recovering)).status).toBe('recovered');
  expect(await rows('select id from orders')).toEqual([{ id: 'A' }]);

  const refused = await post('/checkout', 'B', 'AQ');
  expect((await reprise.settled(refused.recovering)).status).toBe('compensated');
  const all = `select order_id, released, refunded, country from reservations
    full join charges using (order_id) full join shipments using (order_id) order by order_id`;
  expect(await rows(all)).toEqual([
    { order_id: 'A', released: false, refunded: false, country: 'DE' },
    { order_id: 'B', released: true, refunded: true, country: null },
  ]);
  expect(await post('/checkout', 'C')).toEqual({ done: true });
  child.kill();
  await exited;
});

test("the client's types reach a project that has installed the package", async () => {
  const cwd = join(shop, 'node');
  writeFileSync(
    join(cwd, 'typed.ts'),
    `import { Reprise } from 'reprise/client';
    const save = new Reprise({ source: 'shop' }).protect('save', async (order: { id: number }, { key }) => key + order.id);
    const result = await save({ id: 1 });
    export const text: string | null = result.ok ? result.value : result.id;
    // @ts-expect-error
    await save({ id: '1' });`,
  );
  const options = ['--noEmit', '--strict', '--module', 'nodenext', 'typed.ts'];
  expect(await run(process.execPath, [resolve('node_modules/typescript/bin/tsc'), ...options], { cwd })).toMatchObject({
    stdout: '',
  });
});
