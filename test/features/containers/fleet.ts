import { afterAll } from 'vitest';
import type { FailureView } from '../../../src/recovery/views/failure.js';
import { sendJson, startLoopback } from '../../support/loopback-server.js';
import type { Reprise } from '../../support/reprise.js';
import { FakeCluster } from './fake-cluster.js';

const QUICK = { stableFor: '400ms', verifyTimeout: '60s', cooldown: '1h' };
export const EVERY_REMEDY = ['raise_memory', 'restart', 'scale_out', 'roll_back', 'replace_pod'];

/** The service's `containers` section, and one API server for any number of Deployments in the namespace shop. */
export async function useFleet(reprise: Reprise) {
  const clusters = new Map<string, FakeCluster>();
  const server = await startLoopback(({ method, path, headers, text }, response) => {
    const cluster = clusters.get(/(?:deployments\/|pods\/|app%3D)([a-z0-9]+)/.exec(path)?.[1] ?? '');
    if (!cluster) return sendJson(response, 404, { message: 'not found' });
    // The controller has acted by the time that anyone looks.
    if (method === 'GET' && path.includes('/deployments/')) cluster.reconcile();
    cluster.respond(response, { method, url: path, headers, body: text });
  });
  afterAll(() => server.close());
  const section = { ...QUICK, kubernetes: { url: server.url, token: 'first-token' }, workloads: {} };
  let serial = 0;

  const configure = (more: object = {}) => reprise.configure({ containers: Object.assign(section, more) });
  const post = (body: unknown, query = '') => reprise.ok('POST', `/v1/signals${query}`, body);

  function workload(settings: object, name = `w${++serial}`) {
    const set = (more: object) => {
      section.workloads[name] = { ...section.workloads[name], ...more };
      configure();
    };
    set(settings);
    const report = async (...lines: unknown[]): Promise<string> =>
      (await post(lines, `?workload=${name}`)).faults[0].id;
    return { name, set, report };
  }

  function deployment(settings: object = { automatic: EVERY_REMEDY }) {
    const cluster = new FakeCluster(`w${++serial}`);
    clusters.set(cluster.name, cluster);
    const { set, report } = workload(
      { kubernetes: { namespace: 'shop', deployment: cluster.name }, ...settings },
      cluster.name,
    );
    return Object.assign(cluster, { set, report });
  }

  return { configure, post, workload, deployment };
}

export const OUT_OF_MEMORY = 'java.lang.OutOfMemoryError: Java heap space';
export const CRASHING = 'Back-off restarting failed container';

export const isVerifying = ({ fault }: FailureView) => fault?.times.actMs !== null;
export const limitOf = (template) => template.spec.containers[0].resources.limits.memory;
