import { relative } from 'node:path';
import { isTour, tokenFile, tourDir } from '../../../config/access.js';
import { configFile, dataDir, type Environment, readEnvironment } from '../../../config/environment.js';
import { lockDataDir } from '../../../embedded/lock.js';
import { startPostgres } from '../../../embedded/postgres.js';
import { startTemporal } from '../../../embedded/temporal.js';
import { loadConfig } from '../../../features/config.js';
import { createLog } from '../../../recovery/log.js';
import { print, say } from '../output.js';
import type { Lifetime } from './lifetime.js';
import { runDeps, runHttp, runWorker } from './parts.js';
import { runReloads } from './reloads.js';
import { beginTour, prepareTour } from './tour.js';

/** Everything in one process, with embedded servers in place of those that the environment does not name. */
export async function up(lifetime: Lifetime): Promise<void> {
  const given = readEnvironment();
  const tour = isTour(given) ? await prepareTour(lifetime) : undefined;
  const config = tour?.config ?? loadConfig(configFile(given));
  const log = tour?.log ?? createLog(given.REPRISE_LOG_LEVEL);
  const folder = tour ? tourDir(given) : dataDir(given);
  lifetime.onStop(await lockDataDir(folder));

  const environment = { ...given, ...(await embeddedServers(lifetime, given, folder)) };
  const {
    DATABASE_URL: databaseUrl = '',
    TEMPORAL_ADDRESS: address = '',
    TEMPORAL_UI_URL: temporalUiUrl,
  } = environment;
  const deps = await runDeps(lifetime, { databaseUrl, temporalUiUrl, environment, config, log });
  const worker = await runWorker(lifetime, deps, environment, address);
  const { url, follower } = await runHttp(lifetime, deps, environment, folder);
  if (!tour) await runReloads(lifetime, deps, { command: 'up', environment, followers: [worker, follower] });

  print(
    tour
      ? '\nReprise is running its TOUR: made-up failures and a made-up API, as there is no reprise.yaml here.'
      : 'Reprise is running.',
  );
  print(`  Dashboard    ${url}/`);
  print(`  Webhook      POST ${url}/v1/failures${tour ? ' (closed to real items during the tour)' : ''}`);
  print(`  Token        in ${given.REPRISE_TOKEN ? 'REPRISE_TOKEN' : relative('', tokenFile(folder, 'operator'))}`);
  print(`  Temporal     ${address}${temporalUiUrl ? `, Web UI at ${temporalUiUrl}` : ''}`);
  if (tour) await beginTour(deps);
}

/** Returns the settings that point at them. */
async function embeddedServers(lifetime: Lifetime, given: Environment, folder: string): Promise<Partial<Environment>> {
  const options = { dataDir: folder, progress: say, anyPort: given.REPRISE_PORT === 0 };
  const stoppedLater = <T extends { stop(): Promise<void> }>(server: T): T => {
    lifetime.onStop(() => server.stop());
    return server;
  };
  const starts = [
    given.DATABASE_URL ? undefined : startPostgres(options).then(stoppedLater),
    given.TEMPORAL_ADDRESS ? undefined : startTemporal(options).then(stoppedLater),
  ] as const;
  // If one fails, the other must have started before it can be stopped.
  await Promise.allSettled(starts);
  const [postgres, temporal] = await Promise.all(starts);
  lifetime.checkpoint();
  const noCredentials = Object.keys(given)
    .filter((name) => name.startsWith('TEMPORAL_'))
    .map((name) => [name, undefined]);
  return {
    ...(postgres && { DATABASE_URL: postgres.url }),
    ...(temporal && {
      ...Object.fromEntries(noCredentials),
      TEMPORAL_ADDRESS: temporal.address,
      TEMPORAL_NAMESPACE: 'default',
      TEMPORAL_UI_URL: temporal.uiUrl,
    }),
  };
}
