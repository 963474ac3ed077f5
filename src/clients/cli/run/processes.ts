import type { Environment } from '../../../config/environment.js';
import { configFile, dataDir, readEnvironment } from '../../../config/environment.js';
import { loadConfig } from '../../../features/config.js';
import type { Deps } from '../../../recovery/deps.js';
import { createLog } from '../../../recovery/log.js';
import type { Lifetime } from './lifetime.js';
import { runDeps, runHttp, runWorker, runWorkerHealth } from './parts.js';
import { runReloads } from './reloads.js';

export async function serve(lifetime: Lifetime): Promise<void> {
  const environment = readEnvironment();
  const deps = await sharedLedger(lifetime, environment);
  const { url, follower } = await runHttp(lifetime, deps, environment, dataDir(environment));
  await runReloads(lifetime, deps, { command: 'serve', environment, followers: [follower] });
  deps.log.info(`Listening on ${url}`);
}

export async function worker(lifetime: Lifetime): Promise<void> {
  const environment = readEnvironment();
  const address = required(environment, 'TEMPORAL_ADDRESS');
  const deps = await sharedLedger(lifetime, environment);
  const follower = await runWorker(lifetime, deps, environment, address);
  await runReloads(lifetime, deps, { command: 'worker', environment, followers: [follower] });
  const { REPRISE_HOST: host, REPRISE_WORKER_PORT: port, REPRISE_TASK_QUEUE: taskQueue } = environment;
  if (port !== undefined) await runWorkerHealth(lifetime, host, port);
  deps.log.info(`Working on the task queue ${taskQueue}`);
}

function sharedLedger(lifetime: Lifetime, environment: Environment): Promise<Deps> {
  return runDeps(lifetime, {
    databaseUrl: required(environment, 'DATABASE_URL'),
    temporalUiUrl: environment.TEMPORAL_UI_URL,
    environment,
    config: loadConfig(configFile(environment)),
    log: createLog(environment.REPRISE_LOG_LEVEL),
  });
}

function required(environment: Environment, name: 'DATABASE_URL' | 'TEMPORAL_ADDRESS'): string {
  const value = environment[name];
  if (value) return value;
  const aside =
    name === 'DATABASE_URL' ? ' One in .env is not used while the data folder holds an embedded Postgres.' : '';
  throw new Error(`${name} is not set. Set it, or use reprise up, which brings its own Postgres and Temporal.${aside}`);
}
