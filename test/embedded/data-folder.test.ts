import { chmod, chown, copyFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { lockDataDir } from '../../src/embedded/lock.js';
import { run } from '../../src/embedded/run.js';
import { findTemporal } from '../../src/embedded/temporal-binary.js';
import { awkwardFolder, IS_ROOT, isAlive, PATIENT, query, startOwner } from './fixtures.js';

const USER = 65_534;
const NAMELESS_USER = 54_321;
const canUserReadCheckout = IS_ROOT && (await run('test', ['-r', import.meta.filename], { uid: USER, gid: USER })).ok;

const serversAlive = ({ postgres, temporal }) => Promise.all([isAlive(postgres.pid), isAlive(temporal.pid)]);

async function survivesKill(dataDir: string, as: Parameters<typeof startOwner>[1] = {}) {
  const killed = await startOwner(dataDir, as);
  await query(killed.postgres.url, 'create table kept as select 7 as n');
  await expect(lockDataDir(dataDir)).rejects.toThrow(`in use by another Reprise (pid ${killed.pid})`);
  await killed.end('SIGKILL');

  const next = await startOwner(dataDir, as);
  expect(next.said.join('\n')).toContain(
    `Stopping the Postgres that an earlier run left behind (pid ${killed.postgres.pid})`,
  );
  expect(await serversAlive(killed)).toEqual([false, false]);
  expect(next.temporal.address).toBe(killed.temporal.address);
  expect(await query(killed.postgres.url, 'table kept')).toEqual([{ n: 7 }]);

  expect(await next.end('SIGTERM')).toBe(0);
  expect(await serversAlive(next)).toEqual([false, false]);
}

it('is taken over, with its data, from a process that was killed', async () => {
  await survivesKill(await awkwardFolder());
});

// For anyone but root, the test above is this one.
it.runIf(canUserReadCheckout)('serves an ordinary user in the same way', async () => {
  const home = await awkwardFolder();
  const temporal = join(home, 'temporal');
  await copyFile(await findTemporal(() => {}), temporal);
  await chmod(temporal, 0o755);
  await chown(home, USER, USER);
  await survivesKill(join(home, 'data'), { uid: USER, env: { HOME: home, REPRISE_TEMPORAL_BIN: temporal } });
  expect((await stat(join(home, 'data/postgres'))).uid).toBe(USER);
});

it.runIf(canUserReadCheckout)('tells a user with no name why Postgres will not start', async () => {
  const dataDir = await awkwardFolder();
  await chown(dataDir, NAMELESS_USER, NAMELESS_USER);
  await expect(startOwner(dataDir, { uid: NAMELESS_USER })).rejects.toThrow('has an entry in /etc/passwd');
});

it('is left with no server running when its process crashes', async () => {
  const owner = await startOwner(await awkwardFolder());
  expect(await owner.end('SIGUSR2')).toBe(1);
  await expect.poll(() => serversAlive(owner), PATIENT).toEqual([false, false]);
});

it('goes to one of several that arrive together, and to another once it is released', async () => {
  const dataDir = await awkwardFolder();
  const tries = await Promise.allSettled([1, 2, 3].map(() => lockDataDir(dataDir)));
  const releases = tries.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  expect(releases).toHaveLength(1);
  await releases[0]?.();
  await expect(lockDataDir(dataDir)).resolves.toBeTypeOf('function');
});

it('is private when new, and named in the error when it cannot be made', async () => {
  const parent = await awkwardFolder();
  await lockDataDir(join(parent, 'new'));
  expect((await stat(join(parent, 'new'))).mode & 0o777).toBe(0o700);
  await writeFile(join(parent, 'file'), '');
  await expect(lockDataDir(join(parent, 'file'))).rejects.toThrow(
    /Cannot use .*file as the data folder.*REPRISE_DATA_DIR/,
  );
});
