import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { announceUrl, ensureToken, givenToken, localUrl } from '../../../config/access.js';
import type { Environment } from '../../../config/environment.js';
import { ROLES } from '../../../config/schema.js';
import { loadParts } from '../../../features/index.js';
import { hasModel } from '../../../recovery/analysis/models.js';
import type { Deps } from '../../../recovery/deps.js';
import { type DepsOptions, openDeps } from '../../../recovery/open.js';
import { NO_MODEL } from '../../../services/claude/configured.js';
import type { Token } from '../../http/auth.js';
import type { Lifetime } from './lifetime.js';
import type { Follower } from './reloads.js';

/** The parts that `up`, `serve` and `worker` are made of. Each loads its own code, which the others do without. */

export async function runDeps(lifetime: Lifetime, options: Omit<DepsOptions, 'extensions'>): Promise<Deps> {
  const deps = await openDeps({ ...options, extensions: await loadParts('recovery') });
  lifetime.onStop(() => deps.db.close());
  lifetime.checkpoint();
  return deps;
}

export async function runWorker(
  lifetime: Lifetime,
  deps: Deps,
  environment: Environment,
  address: string,
): Promise<Follower> {
  const { connectToTemporal, installRuntime } = await import('../../../workers/connect.js');
  const { startWorker } = await import('../../../workers/worker.js');
  installRuntime(deps);
  const connection = await connectToTemporal(environment, address, deps.log);
  lifetime.onStop(() => connection.close());
  const { TEMPORAL_NAMESPACE: namespace, REPRISE_TASK_QUEUE: taskQueue } = environment;
  const worker = await startWorker(deps, { connection, namespace, taskQueue });
  lifetime.watch(worker.done);
  lifetime.onStop(worker.stop);
  if (!hasModel(deps)) deps.log.info(`${NO_MODEL}, so the rules work alone.`);
  lifetime.checkpoint();
  return worker.followConfig;
}

export async function runHttp(
  lifetime: Lifetime,
  deps: Deps,
  environment: Environment,
  folder: string,
): Promise<{ url: string; follower: Follower }> {
  const { Keyring } = await import('../../http/auth.js');
  const { createServer } = await import('../../http/server.js');
  const { REPRISE_HOST: host, REPRISE_PORT: port } = environment;
  const keyring = new Keyring(tokensOf(deps, environment, folder));
  const server = createServer(deps, keyring);
  try {
    await server.listen({ host, port });
  } catch (error) {
    throw new Error(
      `Cannot listen on ${host}:${port} (${(error as NodeJS.ErrnoException).code}). Set REPRISE_PORT or REPRISE_HOST.`,
    );
  }
  lifetime.onStop(() => server.close());
  const url = localUrl(host, (server.server.address() as AddressInfo).port);
  lifetime.onStop(unlessReadOnly(() => announceUrl(folder, url)) ?? (() => {}));
  return { url, follower: (next) => keyring.replace(tokensOf(deps, next, folder)) };
}

/** Real senders may hold a token from the environment. They get 503, so that they keep their items and send them again. */
const NOT_IN_THE_TOUR =
  'Reprise is running its tour, as it was started in a folder with no reprise.yaml, and takes no real item. Start it beside your config, or set REPRISE_CONFIG.';

function tokensOf({ config }: Deps, environment: Environment, folder: string): Token[] {
  const own = ROLES.toReversed().flatMap((role) => {
    const make = (): string => ensureToken(environment, folder, role);
    const token = role === 'operator' ? make() : unlessReadOnly(make);
    const closed = config.isTour && givenToken(environment, role) ? NOT_IN_THE_TOUR : undefined;
    return token ? { name: role, role, token, closed } : [];
  });
  return [...[...config.tokens].map(([name, token]) => ({ name, ...token })), ...own];
}

/** A container may have no folder to write to. It then has only the tokens that it is given. */
function unlessReadOnly<T>(write: () => T): T | undefined {
  try {
    return write();
  } catch (error) {
    if (['EROFS', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** For a container's health check. It listens only once the worker runs. */
export async function runWorkerHealth(lifetime: Lifetime, host: string, port: number): Promise<void> {
  const server = createHttpServer((request, response) => {
    const found = request.url === '/healthz';
    response.writeHead(found ? 200 : 404, { 'content-type': 'application/json' }).end(found ? '{"status":"ok"}' : '{}');
  });
  await once(server.listen(port, host), 'listening');
  lifetime.onStop(() => server.close().closeAllConnections());
}
