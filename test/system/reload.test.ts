import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { startAlertHooks } from '../support/alert-hooks.js';
import { ApiClient, TOKENS } from '../support/api-client.js';
import { Command } from '../support/command.js';
import { newDatabase } from '../support/database.js';
import { startEffectsApi } from '../support/effects-api.js';
import { FORBIDDEN, UNAVAILABLE } from '../support/errors.js';
import { scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const cwd = scratchFolder(afterAll);
const [effects, hooks] = await Promise.all([startEffectsApi(), startAlertHooks()]);
const crm = effects.endpoint('crm');
const api = new ApiClient('');
const taskQueue = `reload-${randomUUID()}`;
let serve: Command;
let worker: Command;

const BOT = 'the-token-of-the-bot-0123456789';
const write = (settings: object | string) =>
  writeFileSync(
    join(cwd, 'reprise.yaml'),
    typeof settings === 'string' ? settings : JSON.stringify({ retry: { baseDelay: '20ms' }, ...settings }),
  );
const writeEnv = (more = '') => writeFileSync(join(cwd, '.env'), `REPRISE_TOKEN=${TOKENS.operator}\n${more}`);
const cli = (line: string) => new Command(line.split(' '), { cwd }).finished();
const failure = (error: object = UNAVAILABLE) => ({
  source: 'shop',
  target: 'crm',
  payload: { ref: randomUUID() },
  error,
});
const asBot = async () =>
  (await api.request('GET', '/v1/targets', undefined, { authorization: `Bearer ${BOT}` })).status;

beforeAll(async () => {
  const { postgresUrl, temporalAddress } = inject('servers');
  const env = {
    DATABASE_URL: await newDatabase(postgresUrl),
    TEMPORAL_ADDRESS: temporalAddress,
    REPRISE_TASK_QUEUE: taskQueue,
  };
  write({});
  writeEnv();
  serve = new Command(['serve'], { cwd, env: { ...env, REPRISE_PORT: '0', ONLY_IN_SERVE: 'http://127.0.0.1:1' } });
  worker = new Command(['worker'], { cwd, env });
  api.url = (await serve.says(/Listening on (http:[\w/.:]+)/)) as string;
  await worker.says(/(Working on)/);
}, 120_000);

afterAll(() => Promise.all([serve?.stop(), worker?.stop(), effects.close(), hooks.close()]));

test('a reload brings targets, tokens, channels and Schedules to every process, while intake goes on', async () => {
  const { id } = await api.settled(await api.post(failure()));
  write({
    targets: { crm: { url: crm.url, headers: { authorization: 'Bearer ${CRM_KEY}' } } },
    tokens: { bot: { role: 'viewer', token: '${BOT_TOKEN}' } },
    alerts: { channels: { ops: hooks.channel('ops') } },
    redrive: { every: '1h' },
  });
  writeEnv(`export CRM_KEY="first-key-of-the-crm"\r\nBOT_TOKEN=${BOT} # the bot's\n`);
  expect(await cli('doctor')).toMatchObject({ stdout: expect.stringMatching(/not loaded in serve .*; worker /) });
  expect((await cli('reload --dry-run')).stdout).toMatch(/serve .*can load it\nworker .*can load it/);
  expect(await asBot()).toBe(401);

  const ids = [id];
  let isReloaded = false;
  const reloading = api.ok('POST', '/v1/reload').finally(() => {
    isReloaded = true;
  });
  while (!isReloaded && ids.length < 20) ids.push(await api.post(failure()));
  expect((await reloading).processes).toMatchObject([{ answered: true }, { answered: true }]);
  for (const each of ids) await api.until(each, 'recovered');
  expect(crm.calls.map(({ headers }) => headers.authorization)).toEqual(ids.map(() => 'Bearer first-key-of-the-crm'));
  expect(await asBot()).toBe(200);

  await api.post(failure(FORBIDDEN));
  await hooks.nth(1, 'shop');
  const connection = await Connection.connect({ address: inject('servers').temporalAddress });
  const schedule = new Client({ connection }).schedule.getHandle(`${taskQueue}:redrive`);
  await until(() => schedule.describe().catch(() => undefined));
  await connection.close();
}, 180_000);

test('a file that one process cannot load changes nothing in any, and says why', async () => {
  const before = await api.ok('GET', '/v1/processes');
  write('targets:\n  crm: { urll: nowhere }\n');
  expect(await cli('reload')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('reprise.yaml:2: targets.crm.urll'),
  });
  for (const [settings, why] of [
    ['', /is empty/],
    [{ targets: { crm: { url: '${ONLY_IN_SERVE}' } } }, /In worker .*\n.*ONLY_IN_SERVE is not set/],
  ] as const) {
    write(settings);
    expect(await api.request('POST', '/v1/reload')).toMatchObject({
      status: 409,
      body: { detail: expect.stringMatching(why) },
    });
  }
  serve.child.kill('SIGHUP');
  await serve.says(/(nothing has changed)/);
  expect([await api.ok('GET', '/v1/processes'), await asBot()]).toEqual([before, 200]);
  await api.until(await api.post(failure()), 'recovered');
}, 120_000);

test('SIGHUP to one process reloads all, and tells what becomes of open items', async () => {
  write({});
  worker.child.kill('SIGHUP');
  await until(asBot, (status) => status === 401);
  await worker.says(/(The target crm is not in the config)/);
  expect([serve.isRunning, worker.isRunning]).toEqual([true, true]);
});
