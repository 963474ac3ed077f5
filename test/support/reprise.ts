import { randomUUID } from 'node:crypto';
import { Client } from '@temporalio/client';
import { DefaultLogger, NativeConnection, Runtime } from '@temporalio/worker';
import { pino } from 'pino';
import { afterAll, beforeAll, inject } from 'vitest';
import { type Activities, createActivities } from '../../src/activities/index.js';
import { Keyring } from '../../src/clients/http/auth.js';
import { createServer } from '../../src/clients/http/server.js';
import { readEnvironment } from '../../src/config/environment.js';
import { ROLES } from '../../src/config/schema.js';
import { parseConfig } from '../../src/features/config.js';
import { loadParts } from '../../src/features/index.js';
import type { Deps } from '../../src/recovery/deps.js';
import { openDeps } from '../../src/recovery/open.js';
import { registerAttributes } from '../../src/workers/search-attributes.js';
import { type RunningWorker, startWorker } from '../../src/workers/worker.js';
import { ApiClient, TOKENS } from './api-client.js';
import { newDatabase } from './database.js';
import { startEffectsApi } from './effects-api.js';

type Settings = Record<string, unknown>;

export interface Options {
  /** On top of short backoffs. */
  config?: Settings;
  variables?: Record<string, string>;
  workers?: number;
  /** Another Temporal than the shared one, and the clock that goes with it. */
  temporal?: { connection: NativeConnection; now(): number; adapt(activities: Activities): Activities };
}

Runtime.install({
  logger: new DefaultLogger('ERROR'),
  shutdownSignals: [],
  telemetryOptions: { logging: { filter: 'ERROR' } },
});

/** The whole service in this process, with a database and a task queue of its own. */
export class Reprise extends ApiClient {
  readonly taskQueue = `test-${randomUUID()}`;
  readonly logs: string[] = [];
  /** Each worker has a ledger, and so a connection pool, of its own. The first is the HTTP server's. */
  readonly allDeps: Deps[] = [];
  readonly workers: RunningWorker[] = [];
  temporal!: Client;
  api!: Awaited<ReturnType<typeof startEffectsApi>>;
  private settings: Settings = { retry: { maxAttempts: 4, baseDelay: '20ms', maxDelay: '100ms' } };
  private options: Options = {};
  databaseUrl = '';
  private connection!: NativeConnection;
  private readonly stops: (() => unknown)[] = [];
  private serial = 0;

  async start(options: Options = {}) {
    const servers = inject('servers');
    this.options = options;
    this.settings = { ...this.settings, ...options.config };
    this.databaseUrl = await newDatabase(servers.postgresUrl);
    this.api = await startEffectsApi();
    this.connection = options.temporal?.connection ?? (await this.connect(servers.temporalAddress));
    this.temporal = new Client({ connection: this.connection });
    const server = createServer(
      await this.newDeps(),
      new Keyring(ROLES.map((role) => ({ name: role, role, token: TOKENS[role] }))),
    );
    this.url = await server.listen({ host: '127.0.0.1', port: 0 });
    this.stops.push(() => server.close());
    for (let started = 0; started < (options.workers ?? 1); started++) await this.addWorker();
    return this;
  }

  get deps() {
    return this.allDeps[0] as Deps;
  }

  async addWorker() {
    const deps = await this.newDeps();
    const activities = this.options.temporal?.adapt(createActivities(deps));
    const { taskQueue } = this;
    const { bundlePath, temporalAddress } = inject('servers');
    const connection = this.workers.length === 0 ? this.connection : await this.connect(temporalAddress);
    this.workers.push(await startWorker(deps, { connection, namespace: 'default', taskQueue, bundlePath, activities }));
  }

  /** Changes the running config. The entries of a table such as `targets` are added to those that it has. */
  configure(change: Settings) {
    for (const [key, value] of Object.entries(change)) {
      const isTable = ['targets', 'sources', 'sagas'].includes(key);
      this.settings[key] = isTable ? { ...(this.settings[key] as object), ...(value as object) } : value;
    }
    for (const deps of this.allDeps) deps.config = this.config();
  }

  /**
   * A new target on the effects API, and a source of the same name that delivers to it. `path` is added to its URL,
   * and `verify.url` may start with a slash.
   */
  target({ path = '', verify, ...settings }: Settings = {}, source: Settings = {}) {
    const name = `t${++this.serial}`;
    const endpoint = this.api.endpoint(name, settings.idempotency === 'key');
    const { url = '/verify/{{payload.ref}}', ...rest } = (verify ?? {}) as Settings;
    const target = {
      url: endpoint.url + path,
      ...settings,
      verify: verify && { delay: '0s', ...rest, url: endpoint.url + url },
    };
    this.configure({ targets: { [name]: target }, sources: { [name]: { target: name, ...source } } });
    const failure = (error: unknown, payload: unknown = { ref: randomUUID() }, more: object = {}) => ({
      source: name,
      error,
      payload,
      ...more,
    });
    return Object.assign(endpoint, {
      name,
      failure,
      fail: (...given: Parameters<typeof failure>) => this.post(failure(...given)),
    });
  }

  /** Every event of the workflow's latest run as text, with its payloads decoded. */
  async historyText(id: string) {
    const history = await this.temporal.workflow.getHandle(id).fetchHistory();
    const decoded = (node: unknown): string => {
      if (node instanceof Uint8Array) return Buffer.from(node).toString();
      return typeof node === 'object' && node !== null ? Object.values(node).map(decoded).join(' ') : String(node);
    };
    return decoded(history);
  }

  /** Whether the workflow came to its end with local activities alone. */
  async ranInPlace(id: string) {
    const handle = this.temporal.workflow.getHandle(id);
    await handle.result();
    return !(await handle.fetchHistory()).events?.some((event) => event.activityTaskScheduledEventAttributes);
  }

  async stop() {
    await this.api?.close();
    await Promise.all(this.workers.map((worker) => worker.stop()));
    for (const stop of this.stops.reverse()) await stop();
  }

  private config() {
    return parseConfig(JSON.stringify(this.settings), 'reprise.yaml', this.options.variables ?? {});
  }

  private async connect(address: string) {
    const connection = await NativeConnection.connect({ address });
    this.stops.push(() => connection.close());
    await registerAttributes(connection, 'default');
    return connection;
  }

  private async newDeps() {
    const deps = await openDeps({
      extensions: await loadParts('recovery'),
      databaseUrl: this.databaseUrl,
      temporalUiUrl: inject('servers').temporalUiUrl,
      environment: readEnvironment(this.options.variables ?? {}),
      config: this.config(),
      log: pino({}, { write: (line) => void this.logs.push(line) }),
    });
    deps.now = this.options.temporal?.now ?? deps.now;
    this.allDeps.push(deps);
    this.stops.push(() => deps.db.close());
    return deps;
  }
}

/** One service for all the tests of a file. Each test makes its own targets, so that they can run side by side. */
export function useReprise(options: Options | (() => Promise<Options>) = {}) {
  const reprise = new Reprise('');
  beforeAll(async () => void (await reprise.start(typeof options === 'function' ? await options() : options)));
  afterAll(() => reprise.stop());
  return reprise;
}
