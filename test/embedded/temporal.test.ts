import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { expect, it } from 'vitest';
import { run } from '../../src/embedded/run.js';
import { startTemporal } from '../../src/embedded/temporal.js';
import { findTemporal } from '../../src/embedded/temporal-binary.js';
import { isAlive, occupy, PATIENT, serverOptions, stoppedAfterTest } from './fixtures.js';

async function withClient<T>(address: string, use: (client: Client) => Promise<T>) {
  const connection = await Connection.connect({ address });
  return use(new Client({ connection })).finally(() => connection.close());
}

const statusAt = (address: string) =>
  withClient(address, async ({ workflow }) => (await workflow.getHandle('kept').describe()).status.name);

it('keeps a workflow through a kill, a stop and a move to other ports', async () => {
  const options = await serverOptions();
  const first = await stoppedAfterTest(startTemporal(options));
  await withClient(first.address, ({ workflow }) => workflow.start('waits', { workflowId: 'kept', taskQueue: 'none' }));
  expect(await (await fetch(first.uiUrl)).text()).toContain('<html');

  process.kill(first.pid, 'SIGKILL');
  await expect.poll(() => options.said, PATIENT).toContain('Temporal is running again');
  expect(await statusAt(first.address)).toBe('RUNNING');
  await first.stop();
  expect(await isAlive(first.pid)).toBe(false);

  for (const address of [first.address, first.uiUrl]) await occupy(Number(address.split(':').at(-1)));
  const second = await stoppedAfterTest(startTemporal(options));
  expect(second.address).not.toBe(first.address);
  expect(second.uiUrl).not.toBe(first.uiUrl);
  expect(await statusAt(second.address)).toBe('RUNNING');
});

it('says so when its database is damaged', async () => {
  const options = await serverOptions();
  await mkdir(join(options.dataDir, 'temporal'));
  await writeFile(join(options.dataDir, 'temporal/temporal.db'), 'not SQLite '.repeat(1000));
  await expect(stoppedAfterTest(startTemporal(options))).rejects.toThrow(/is damaged\. Restore it/);
});

it("gets its namespace from the compose set-up's job, however often that runs", async () => {
  const options = await serverOptions();
  const { address } = await stoppedAfterTest(startTemporal(options));
  const bin = join(options.dataDir, 'bin');
  await mkdir(bin);
  await symlink(await findTemporal(options.progress), join(bin, 'temporal'));
  const env = {
    PATH: `${bin}:${process.env.PATH}`,
    HOME: bin,
    TEMPORAL_ADDRESS: address,
    TEMPORAL_NAMESPACE: 'orders',
  };
  const job = () => run('sh', ['deploy/temporal/namespace.sh'], { env });
  expect(await job()).toEqual({ ok: true, output: expect.stringContaining('successfully registered') });
  expect(await job()).toEqual({ ok: true, output: 'The namespace orders is ready.' });
});
