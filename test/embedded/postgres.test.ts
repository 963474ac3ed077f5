import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { startPostgres } from '../../src/embedded/postgres.js';
import { findPostgresBinaries } from '../../src/embedded/postgres-binaries.js';
import { run } from '../../src/embedded/run.js';
import { awkwardFolder, isAlive, occupy, PATIENT, query, serverOptions, stoppedAfterTest } from './fixtures.js';

const CREATE = "create table kept as select 'Zoë' as name";
const KEPT = [{ name: 'Zoë' }];

afterEach(() => vi.unstubAllEnvs());

it('is durable, private and in UTF-8', async () => {
  const options = await serverOptions();
  const { url } = await stoppedAfterTest(startPostgres(options));
  const settings = ['fsync', 'listen_addresses', 'server_encoding'].map(
    (name) => `current_setting('${name}') as ${name}`,
  );
  expect(await query(url, `select ${settings}`)).toEqual([
    { fsync: 'on', listen_addresses: '127.0.0.1', server_encoding: 'UTF8' },
  ]);
  expect(await query(url, "select 'ZOË' ilike 'zoë' as found")).toEqual([{ found: true }]);
  await expect(query(url.replace(/:\w+@/, ':wrong@'), 'select')).rejects.toThrow('password authentication failed');
  expect((await stat(join(options.dataDir, 'postgres-password'))).mode & 0o777).toBe(0o600);

  await query(url, "create table once (key text primary key); insert into once values ('a-payload')");
  await expect(query(url, "insert into once values ('a-payload')")).rejects.toThrow('duplicate key');
  expect(await readFile(join(options.dataDir, 'postgres.log'), 'utf8')).not.toContain('a-payload');
});

it('keeps its data and address, and moves only when its port is taken', async () => {
  const options = await serverOptions();
  const first = await stoppedAfterTest(startPostgres(options));
  await query(first.url, CREATE);
  await first.stop();
  expect(await isAlive(first.pid)).toBe(false);

  const second = await stoppedAfterTest(startPostgres(options));
  expect(second.url).toBe(first.url);
  await second.stop();

  await occupy(Number(new URL(first.url).port));
  const third = await stoppedAfterTest(startPostgres(options));
  expect(third.url).not.toBe(first.url);
  expect(await query(third.url, 'table kept')).toEqual(KEPT);
});

it('comes back at the same address after being killed, also where its port was borrowed meanwhile', async () => {
  const options = await serverOptions();
  let borrowed: ReturnType<typeof occupy> | undefined;
  const progress = (line: string) => {
    options.progress(line);
    if (line.includes('ended unexpectedly')) borrowed = occupy(Number(new URL(postgres.url).port));
  };
  const postgres = await stoppedAfterTest(startPostgres({ ...options, progress }));
  await query(postgres.url, CREATE);
  process.kill(postgres.pid, 'SIGKILL');
  await expect.poll(() => options.said.join('\n'), PATIENT).toMatch(/Address already in use.*keeps trying/s);
  (await borrowed)?.close();
  await expect.poll(() => query(postgres.url, 'table kept'), PATIENT).toEqual(KEPT);
});

it('starts from a copy of a running folder whose password is lost, and leaves the original alone', async () => {
  const options = await serverOptions();
  const original = await stoppedAfterTest(startPostgres(options));
  await query(original.url, `${CREATE}; checkpoint`);
  const dataDir = await awkwardFolder();
  await run('cp', ['-R', `${options.dataDir}/.`, dataDir]);
  await rm(join(dataDir, 'postgres-password'));

  const copy = await stoppedAfterTest(startPostgres({ ...options, dataDir }));
  expect(await query(copy.url, 'table kept')).toEqual(KEPT);
  expect(await query(original.url, 'table kept')).toEqual(KEPT);
  await expect(startPostgres(options)).rejects.toThrow(`for another Reprise (pid ${process.pid})`);
});

it('says what to do about a cluster of another version', async () => {
  const options = await serverOptions();
  await (await startPostgres(options)).stop();
  await writeFile(join(options.dataDir, 'postgres/PG_VERSION'), '12\n');
  await expect(startPostgres(options)).rejects.toThrow(/Another major version.*Its log is/s);
});

it('opens a folder of the packaged Postgres with the one that the tests are given', async () => {
  const options = await serverOptions();
  vi.stubEnv('REPRISE_POSTGRES_BIN', '');
  const packaged = await stoppedAfterTest(startPostgres(options));
  await query(packaged.url, CREATE);
  await packaged.stop();
  vi.unstubAllEnvs();
  expect(await query((await stoppedAfterTest(startPostgres(options))).url, 'table kept')).toEqual(KEPT);
});

it('refuses a setting that names no Postgres, or too old a one', async () => {
  const folder = await awkwardFolder();
  vi.stubEnv('REPRISE_POSTGRES_BIN', folder);
  await expect(findPostgresBinaries(undefined, () => {})).rejects.toThrow(/REPRISE_POSTGRES_BIN is .*no postgres/s);
  for (const name of ['postgres', 'initdb'])
    await writeFile(join(folder, name), '#!/bin/sh\necho "postgres (PostgreSQL) 15.8"\n', { mode: 0o755 });
  await expect(findPostgresBinaries(undefined, () => {})).rejects.toThrow(/holds Postgres 15, and 17 or later/);
});
