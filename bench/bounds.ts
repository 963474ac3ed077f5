/** The largest and most awkward requests against a real `reprise up` with a 768 MB heap. ONLY=REGEXP picks rows. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { MAX_ITEM_BYTES, MAX_REQUEST_BYTES } from '../src/domain/intake/refusals.js';
import { startAlertHooks } from '../test/support/alert-hooks.js';
import { TOKENS } from '../test/support/api-client.js';
import { FORBIDDEN, invalid } from '../test/support/errors.js';
import { until } from '../test/support/until.js';
import { PATIENCE_MS } from './support/flood.js';
import { cpuByProgram } from './support/memory.js';
import { against, rounded } from './support/report.js';
import { type Service, withReprise } from './support/service.js';
import { BROKEN_BATCHES, nameOf, PAYLOADS, type Shape, SIGNALS } from './support/shapes.js';

/** Prepares a piece of work at a share of its full size, and returns the part that is measured. */
type Case = (service: Service, share: number) => Promise<() => Promise<unknown>>;

const PAYLOAD_BYTES = MAX_ITEM_BYTES - 400;
const AT_ONCE = 4;
let serial = 0;

/** The reply is not parsed, which would take the cores from the service. */
async function call({ api }: Service, path: string, body?: string): Promise<number> {
  const headers = { authorization: `Bearer ${TOKENS.operator}` };
  const reply = await fetch(api.url + path, { method: body === undefined ? 'GET' : 'POST', headers, body });
  for await (const _ of reply.body ?? []);
  if (reply.status >= 500) throw new Error(`${path} was answered with ${reply.status}`);
  return reply.status;
}

function itemOf(source: string, payload: string): string {
  const error = JSON.stringify(invalid('name', 'must be a string'));
  return `{"source":"${source}","target":"api","idempotencyKey":"${++serial}","error":${error},"payload":${payload}}`;
}

async function workedThrough({ api }: Service, source: string): Promise<void> {
  const working = () => api.ok('GET', `/v1/failures?limit=1&source=${source}&status=queued,recovering`);
  while ((await working()).total > 0) await sleep(200);
}

const posted =
  (path: string, shape: Shape, times = 1): Case =>
  async (service, share) => {
    const body = shape(Math.floor(MAX_REQUEST_BYTES * share));
    return () => Promise.all(Array.from({ length: times }, () => call(service, path, body)));
  };

/** Intake, the worker's steps, the item's and the incident's view, a repair's preview, an edit and both exports. */
const lifeOf =
  (shape: Shape): Case =>
  async (service, share) => {
    const { api } = service;
    const source = `life${++serial}`;
    const payload = shape(Math.floor(PAYLOAD_BYTES * share));
    const preview = JSON.stringify({ steps: [{ op: 'trim', path: '/name' }], preview: true });
    return async () => {
      const id = await api.post(itemOf(source, payload));
      await workedThrough(service, source);
      const [{ incidentId }] = (await api.ok('GET', `/v1/failures?source=${source}`)).items;
      await call(service, `/v1/incidents/${incidentId}`);
      await call(service, `/v1/incidents/${incidentId}/repair`, preview);
      await call(
        service,
        `/v1/failures/${id}/decision`,
        `{"decision":"retry","payload":${payload.replaceAll('1', '2')}}`,
      );
      await workedThrough(service, source);
      await call(service, `/v1/failures/${id}`);
      for (const format of ['jsonl', 'csv']) await call(service, `/v1/export?source=${source}&format=${format}`);
    };
  };

const batches =
  (shape: Shape, times: number): Case =>
  async (service, share) => {
    const source = `batch${++serial}`;
    const payload = shape(Math.floor(PAYLOAD_BYTES * share));
    const batch = () => `[${Array.from({ length: 16 }, () => itemOf(source, payload))}]`;
    const bodies = Array.from({ length: times }, batch);
    return async () => {
      await Promise.all(bodies.map((body) => call(service, '/v1/failures', body)));
      await workedThrough(service, source);
    };
  };

const exported =
  (times: number): Case =>
  async (service, share) => {
    const source = `export${++serial}`;
    const payload = (PAYLOADS['one text'] as Shape)(PAYLOAD_BYTES);
    for (let count = 0; count < 100 * share; count++) await service.api.post(itemOf(source, payload));
    await workedThrough(service, source);
    return () => Promise.all(Array.from({ length: times }, () => call(service, `/v1/export?source=${source}`)));
  };

const rows = (title: string, shapes: Record<string, Shape>, caseOf: (shape: Shape) => Case): [string, Case][] =>
  Object.entries(shapes).map(([name, shape]) => [`${title}: ${name}`, caseOf(shape)]);

const CASES: [string, Case][] = [
  ...rows('signals', SIGNALS, (shape) => posted('/v1/signals', shape)),
  [`signals: ${AT_ONCE} of empty objects at once`, posted('/v1/signals', SIGNALS['empty objects'] as Shape, AT_ONCE)],
  ...rows('broken batch', BROKEN_BATCHES, (shape) => posted('/v1/failures', shape)),
  ...rows('item', PAYLOADS, lifeOf),
  ['batch: many members', batches(PAYLOADS['many members'] as Shape, 1)],
  [`batch: ${AT_ONCE} of escaped quotes at once`, batches(PAYLOADS['escaped quotes'] as Shape, AT_ONCE)],
  ['export: 100 items', exported(1)],
];

/**
 * In a thread of its own, so that making and sending large bodies does not count as the service's silence. It also reads
 * how long the service's main thread ran meanwhile, which other work on the machine does not lengthen. Linux only.
 */
const PROBE = `
  const { workerData: { url, longest, statistics } } = require('node:worker_threads');
  const { existsSync, readFileSync } = require('node:fs');
  const cpuMs = () => (existsSync(statistics) ? parseInt(readFileSync(statistics, 'utf8')) / 1e6 : 0);
  (async () => {
    for (;;) {
      const [askedAt, cpuBefore] = [performance.now(), cpuMs()];
      await fetch(url).then((reply) => reply.text(), () => {});
      longest[0] = Math.max(longest[0], performance.now() - askedAt);
      longest[1] = Math.max(longest[1], cpuMs() - cpuBefore);
      await new Promise((resolve) => setTimeout(resolve, 25));
    }
  })();`;

async function measure(service: Service, cases: [string, Case][]): Promise<void> {
  const longest = new Int32Array(new SharedArrayBuffer(8));
  const statistics = `/proc/${service.pid}/schedstat`;
  const probe = new Worker(PROBE, {
    eval: true,
    workerData: { url: `${service.api.url}/healthz`, longest, statistics },
  });
  const cpu = (): number => cpuByProgram(service.pid).reprise ?? Number.NaN;
  const line = (name: string, ...cells: unknown[]): void =>
    console.log(name.padEnd(40) + cells.map((cell) => String(cell).padStart(12)).join(''));
  let silence = 0;
  await until(() => longest[0]);
  line('', 'CPU s, 1x', 'CPU s, 10x', 'Silence, ms', 'As CPU, ms');
  for (const [name, prepare] of cases) {
    const seconds: number[] = [];
    longest.fill(0);
    for (const share of [0.1, 1]) {
      const work = await prepare(service, share);
      const before = cpu();
      await work();
      seconds.push(rounded(cpu() - before));
    }
    await sleep(100);
    line(name, ...seconds, ...longest);
    silence = Math.max(silence, longest[0]);
  }
  await probe.terminate();
  against('The longest silence of /healthz, ms', silence, { most: 1000 });
}

async function storm({ api }: Service, hooks: Awaited<ReturnType<typeof startAlertHooks>>): Promise<void> {
  const failure = (index: number) => ({
    source: 'storm',
    error: { ...FORBIDDEN, message: `Denied: x${nameOf(index)}` },
  });
  await api.postAll(Array.from({ length: 1000 }, (_, index) => failure(index)));
  const alone = () => hooks.about('storm:').length;
  const summaries = () => hooks.about('Storm:').filter(({ text }) => text.includes('storm:'));
  await until(() => summaries().some(({ title }) => title.includes(` ${1000 - alone()} more`)), Boolean, PATIENCE_MS);
  console.log(`1,000 incidents: ${alone()} alerts and ${summaries().length} summaries`);
}

export async function run(): Promise<void> {
  const only = new RegExp(process.env.ONLY ?? '');
  const hooks = await startAlertHooks();
  hooks.answer('api', 403);
  const config = { targets: { api: { url: `${hooks.url}/api` } }, alerts: { channels: { ops: hooks.channel('ops') } } };
  const cases = CASES.filter(([name]) => only.test(name));
  const env = { NODE_OPTIONS: '--max-old-space-size=768' };
  if (cases.length > 0) await withReprise(config, (service) => measure(service, cases), env);
  if (only.test('storm')) await withReprise(config, (service) => storm(service, hooks), env);
  await hooks.close();
}
