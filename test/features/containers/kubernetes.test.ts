import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { RemedyRefused, RuntimeUnavailable } from '../../../src/features/containers/rules/remedies/errors.js';
import { callKubernetes } from '../../../src/features/containers/runtimes/kubernetes/api.js';
import { kubernetesRuntime } from '../../../src/features/containers/runtimes/kubernetes/runtime.js';
import { closedUrl, json, listen, serve } from '../../services/loopback.js';
import { scratchFolder } from '../../support/scratch.js';
import { containersOf } from './config.js';
import { FakeCluster } from './fake-cluster.js';

async function setUp(policy = {}, place = {}) {
  const cluster = await FakeCluster.start();
  const tokenFile = join(scratchFolder(), 'token');
  writeFileSync(tokenFile, `${cluster.token}\n`);
  const { kubernetes, workloads } = containersOf({
    kubernetes: { url: cluster.url, tokenFile },
    workloads: { web: { kubernetes: { namespace: 'shop', deployment: 'web', ...place }, ...policy } },
  });
  const runtime = kubernetesRuntime(kubernetes);
  // Through JSON, as the ledger would keep it.
  const plan = async (remedy) =>
    JSON.parse(JSON.stringify(await runtime.plan(workloads.get('web'), remedy, Date.now())));
  const carryOut = async (remedy) => {
    const made = await plan(remedy);
    await runtime.apply(made);
    cluster.reconcile();
    return made;
  };
  const release = (image) => cluster.edit((spec) => Object.assign(spec.template.spec.containers[0], { image }));
  return { cluster, runtime, plan, carryOut, release, tokenFile };
}

describe.each(['raise_memory', 'restart', 'scale_out', 'roll_back'])('%s', (remedy) => {
  async function planned() {
    const world = await setUp();
    world.release('web:2');
    return { ...world, before: structuredClone(world.cluster.deployment.spec), made: await world.plan(remedy) };
  }

  it('is planned with no write, and with no credential in the plan', async () => {
    const { cluster, made } = await planned();
    expect(cluster.writes).toEqual([]);
    expect(JSON.stringify(made)).not.toMatch(/hunter2|first-token/);
  });

  it('happens once when its reply is lost and it is applied again', async () => {
    const { cluster, runtime, made, before } = await planned();
    cluster.beforeWrite = () => 'lose';
    await expect(runtime.apply(made)).rejects.toThrow(RuntimeUnavailable);
    cluster.reconcile();
    await runtime.apply(made);
    expect(cluster.writes).toHaveLength(1);
    expect(cluster.deployment.spec).not.toEqual(before);
  });

  it('is pending until the controller has acted, and healthy after', async () => {
    const { cluster, runtime, made } = await planned();
    await runtime.apply(made);
    expect(await runtime.check(made)).toMatchObject({ state: 'pending' });
    cluster.reconcile();
    expect(await runtime.check(made)).toMatchObject({ state: 'healthy' });
  });

  it('is undone exactly, and once', async () => {
    const { cluster, runtime, made, before } = await planned();
    await runtime.apply(made);
    cluster.reconcile();
    await runtime.undo(made);
    expect(await runtime.undo(made)).toMatchObject({ undone: true });
    expect(cluster.deployment.spec).toEqual(before);
    expect(cluster.writes).toHaveLength(2);
  });

  it("does not overwrite a person's edit that lands between the read and the patch", async () => {
    const { cluster, runtime, made } = await planned();
    cluster.beforeWrite = () =>
      cluster.edit((spec) => {
        spec.replicas = 9;
        spec.template.spec.containers[0].resources.limits.memory = '1Gi';
        spec.template.metadata.annotations = { 'kubectl.kubernetes.io/restartedAt': '2020-01-01T00:00:00Z' };
      });
    await expect(runtime.apply(made)).rejects.toThrow(/changed since the remedy was planned/);
    await expect(runtime.undo(made)).rejects.toThrow(RemedyRefused);
    expect(await runtime.check(made)).toMatchObject({ state: 'failed' });
    expect([cluster.deployment.spec.replicas, cluster.app.image, cluster.app.resources.limits.memory]).toEqual([
      9,
      'web:2',
      '1Gi',
    ]);
  });

  it('tries again when only the status moved on', async () => {
    const { cluster, runtime, made, before } = await planned();
    cluster.beforeWrite = () => (cluster.writes.length === 1 ? cluster.reconcile() : undefined);
    await runtime.apply(made);
    expect(cluster.writes).toHaveLength(2);
    expect(cluster.deployment.spec).not.toEqual(before);
  });

  it('leaves alone a Deployment that was paused or made anew after the plan', async () => {
    const { cluster, runtime, made } = await planned();
    cluster.deployment.spec.paused = true;
    await expect(runtime.apply(made)).rejects.toThrow(/is paused/);
    cluster.deployment.metadata.uid = 'another';
    await expect(runtime.apply(made)).rejects.toThrow(/changed since/);
    expect(cluster.writes).toEqual([]);
  });
});

describe('memory', () => {
  it('rises by the factor up to the cap, and then goes to a person', async () => {
    const { cluster, plan, carryOut } = await setUp({ maxMemory: '500Mi' });
    expect((await carryOut('raise_memory')).summary).toBe(
      'Raise the memory limit of app in shop/web from 256Mi to 384Mi.',
    );
    await carryOut('raise_memory');
    expect(cluster.app.resources).toEqual({ requests: { memory: '128Mi' }, limits: { memory: '500Mi', cpu: '1' } });
    await expect(plan('raise_memory')).rejects.toThrow('web has 500Mi already');
  });

  it('goes to the container that the cluster says was killed', async () => {
    const { cluster, plan } = await setUp();
    cluster.edit((spec) => spec.template.spec.containers.push({ ...cluster.app, name: 'proxy' }));
    await expect(plan('raise_memory')).rejects.toThrow(/not clear which container/);
    cluster.pods[0].status.containerStatuses[1].lastState = { terminated: { reason: 'OOMKilled' } };
    expect(await plan('raise_memory')).toMatchObject({ container: 'proxy' });
  });

  it('is refused for a container that is not there or has no limit', async () => {
    await expect((await setUp({}, { container: 'ap' })).plan('raise_memory')).rejects.toThrow('no container named ap');
    const { cluster, plan } = await setUp();
    delete cluster.app.resources;
    await expect(plan('raise_memory')).rejects.toThrow(/no memory limit/);
  });
});

describe('rolling back', () => {
  it('passes over the revisions that a restart and a new limit made', async () => {
    const { cluster, carryOut, release } = await setUp();
    release('web:2');
    await carryOut('restart');
    await carryOut('raise_memory');
    expect((await carryOut('roll_back')).summary).toBe('Roll shop/web back from revision 4 to 1 (web:1).');
    expect(cluster.deployment.spec.template.metadata).toEqual({ labels: { app: 'web' } });
    expect(cluster.deployment.metadata.annotations.team).toBe('shop');
  });

  it('prefers the release that still serves to a later one that never came up', async () => {
    const { cluster, carryOut, release } = await setUp();
    cluster.fate = ({ spec }) => (spec.containers[0].image === 'web:1' ? 'ready' : 'ImagePullBackOff');
    release('web:typo');
    release('web:typo2');
    await carryOut('roll_back');
    expect(cluster.app.image).toBe('web:1');
  });

  it('never returns to a release that it has left', async () => {
    const { plan, carryOut, release } = await setUp();
    release('web:2');
    await carryOut('roll_back');
    await expect(plan('roll_back')).rejects.toThrow(/no earlier release/);
  });
});

it('scales no further than the cap, and not from zero', async () => {
  const { cluster, plan, carryOut } = await setUp({ scaleStep: 5, maxReplicas: 4 });
  await carryOut('scale_out');
  expect(cluster.pods).toHaveLength(4);
  await expect(plan('scale_out')).rejects.toThrow(/maxReplicas is 4/);
  cluster.deployment.spec.replicas = 0;
  await expect(plan('scale_out')).rejects.toThrow(/scaled to zero/);
});

it("deletes only the Deployment's own evicted pods, however often it is applied", async () => {
  const { cluster, runtime, plan } = await setUp();
  const [evicted, running] = cluster.pods;
  evicted.status = { phase: 'Failed', reason: 'Evicted' };
  const stranger = {
    ...evicted,
    metadata: { ...evicted.metadata, name: 'job-1', ownerReferences: [{ uid: 'a-job' }] },
  };
  cluster.pods.push(stranger);
  const made = await plan('replace_pod');
  await runtime.apply(made);
  await runtime.apply(made);
  expect(cluster.pods).toEqual([running, stranger]);

  const namesake = { ...running, metadata: { ...evicted.metadata, uid: 'new' } };
  cluster.pods.push(namesake);
  await runtime.apply(made);
  expect(cluster.pods).toContain(namesake);
  expect(await runtime.undo(made)).toMatchObject({ undone: false });
});

describe('checking', () => {
  it.each([
    ['starting', 'pending', /old replicas still run/],
    ['OOMKilled', 'failed', /run out of memory/],
    ['CrashLoopBackOff', 'failed', /CrashLoopBackOff/],
    ['ImagePullBackOff', 'failed', /ImagePullBackOff/],
  ])('takes new pods that are %s as %s, although the patch got 200', async (fate, state, reason) => {
    const { cluster, runtime, carryOut } = await setUp();
    cluster.fate = () => fate;
    expect(await runtime.check(await carryOut('raise_memory'))).toEqual({
      state,
      reason: expect.stringMatching(reason),
    });
  });

  it('shows a restart between two healthy looks, and a missed deadline', async () => {
    const { cluster, runtime, carryOut } = await setUp();
    const made = await carryOut('restart');
    const first = await runtime.check(made);
    expect(await runtime.check(made)).toEqual(first);
    cluster.pods[0].status.containerStatuses[0].restartCount++;
    expect(await runtime.check(made)).toEqual({ state: 'healthy', run: expect.not.stringMatching(first.run) });
    cluster.deployment.status.conditions = [{ type: 'Progressing', reason: 'ProgressDeadlineExceeded' }];
    expect(await runtime.check(made)).toMatchObject({ state: 'failed' });
  });
});

describe('the connection', () => {
  it('follows a rotated token', async () => {
    const { cluster, plan, tokenFile } = await setUp();
    cluster.token = 'second-token';
    await expect(plan('restart')).rejects.toThrow('Kubernetes answered 401');
    writeFileSync(tokenFile, cluster.token);
    expect(await plan('restart')).toMatchObject({ remedy: 'restart' });
  });

  it('passes on what the Role forbids', async () => {
    await expect((await setUp({}, { deployment: 'billing' })).plan('restart')).rejects.toThrow(/403.*forbidden/);
  });

  it('takes a closed port, silence, 429 and 503 as passing', async () => {
    const servers = await Promise.all([() => {}, json(429, {}), json(503, {})].map(serve));
    for (const url of [await closedUrl(), ...servers.map((server) => server.url)])
      await expect(callKubernetes({ url, timeout: 200 }, 'GET', '/')).rejects.toThrow(RuntimeUnavailable);
  });

  it("trusts the cluster's own authority only when told to", async () => {
    const [keyFile, caFile] = ['key.pem', 'ca.pem'].map((name) => join(scratchFolder(), name));
    const request =
      'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', caFile], { stdio: 'ignore' });
    const server = createServer({ key: readFileSync(keyFile), cert: readFileSync(caFile) }, (_, response) =>
      response.end('{"ok":true}'),
    );
    const settings = { url: `https://127.0.0.1:${await listen(server)}`, timeout: 30_000 };
    await expect(callKubernetes(settings, 'GET', '/')).rejects.toThrow(/self-signed/);
    expect(await callKubernetes({ ...settings, caFile }, 'GET', '/')).toEqual({ ok: true });
    await expect(callKubernetes({ ...settings, caFile: `${caFile}.gone` }, 'GET', '/')).rejects.toThrow(
      /Cannot read containers.kubernetes.caFile/,
    );
  });
});
