import { expect, it } from 'vitest';
import { RuntimeUnavailable } from '../../../src/features/containers/rules/remedies/errors.js';
import { dockerRuntime } from '../../../src/features/containers/runtimes/docker/runtime.js';
import { containersOf } from './config.js';
import { FakeEngine } from './fake-engine.js';

const MIB = 2 ** 20;

async function setUp(state = {}, container = 'cache') {
  const engine = await FakeEngine.start();
  Object.assign(engine.container.State, state);
  const { docker, workloads } = containersOf({
    docker: { socket: engine.socket },
    workloads: { cache: { docker: { container }, memoryFactor: 3 } },
  });
  const runtime = dockerRuntime(docker);
  const plan = async (remedy) => JSON.parse(JSON.stringify(await runtime.plan(workloads.get('cache'), remedy, 0)));
  return { engine, runtime, plan };
}

it('raises memory past the stored swap total, starts the killed container once, and can undo it', async () => {
  const { engine, runtime, plan } = await setUp({ Status: 'exited', OOMKilled: true, ExitCode: 137 });
  const made = await plan('raise_memory');
  engine.loseNextReply = true;
  await expect(runtime.apply(made)).rejects.toThrow(RuntimeUnavailable);
  await runtime.apply(made);
  await runtime.apply(made);
  expect(engine.container.HostConfig).toEqual({ Memory: 768 * MIB, MemorySwap: 1024 * MIB });
  expect(engine.restarts).toBe(1);
  expect(await runtime.check(made)).toMatchObject({ state: 'healthy' });

  await runtime.undo(made);
  await runtime.undo(made);
  expect(engine.container.HostConfig).toEqual({ Memory: 256 * MIB, MemorySwap: 512 * MIB });
});

it('gives a running container more memory with no restart, and leaves unlimited swap so', async () => {
  const { engine, runtime, plan } = await setUp();
  engine.container.HostConfig.MemorySwap = -1;
  await runtime.apply(await plan('raise_memory'));
  expect([engine.container.HostConfig, engine.restarts]).toEqual([{ Memory: 768 * MIB, MemorySwap: -1 }, 0]);
});

it('restarts once when the reply is lost', async () => {
  const { engine, runtime, plan } = await setUp();
  const made = await plan('restart');
  engine.loseNextReply = true;
  await expect(runtime.apply(made)).rejects.toThrow(RuntimeUnavailable);
  await runtime.apply(made);
  expect(engine.restarts).toBe(1);
  expect(await runtime.undo(made)).toMatchObject({ undone: false });
});

it.each([
  [{ Health: { Status: 'starting' } }, 'pending'],
  [{ Status: 'restarting', ExitCode: 1 }, 'pending'],
  [{ Health: { Status: 'healthy' } }, 'healthy'],
  [{ Health: { Status: 'unhealthy' } }, 'failed'],
  [{ Status: 'exited', ExitCode: 1 }, 'failed'],
  [{ Status: 'restarting', OOMKilled: true }, 'failed'],
])('takes %j after a restart as %s', async (after, state) => {
  const { engine, runtime, plan } = await setUp();
  engine.afterStart = () => after;
  const made = await plan('restart');
  await runtime.apply(made);
  expect(await runtime.check(made)).toMatchObject({ state });
});

it.each([{ Status: 'exited', ExitCode: 0 }, { Status: 'exited', ExitCode: 137 }, { Status: 'paused' }])(
  'leaves a container that a person put in %j',
  async (state) => {
    const { engine, runtime, plan } = await setUp();
    const made = await plan('restart');
    Object.assign(engine.container.State, state);
    await expect(runtime.apply(made)).rejects.toThrow(/on purpose|is paused/);
    expect(engine.restarts).toBe(0);
  },
);

it('leaves a limit or a container that has changed since the plan', async () => {
  const { engine, runtime, plan } = await setUp();
  const made = await plan('raise_memory');
  engine.container.HostConfig.Memory = 300 * MIB;
  await expect(runtime.apply(made)).rejects.toThrow(/has been changed/);
  engine.container.Id = 'another';
  await expect(runtime.apply(made)).rejects.toThrow(/No such container/);
});

it("does not take a name for the start of another container's id", async () => {
  await expect((await setUp({}, 'c0ffee')).plan('restart')).rejects.toThrow('no container named c0ffee');
});

it.each([
  { min: 12, max: 41 },
  { min: 50, max: 56 },
])('speaks a version within %j', async (versions) => {
  const { engine, plan } = await setUp();
  engine.versions = versions;
  expect(await plan('restart')).toMatchObject({ summary: 'Restart the container cache.' });
});
