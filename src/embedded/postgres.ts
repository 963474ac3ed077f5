import { join } from 'node:path';
import { openDataDir, readIfPresent } from './files.js';
import type { ServerOptions } from './options.js';
import { type Kind, stopOrphan } from './orphans.js';
import { LOOPBACK } from './ports.js';
import { accountFor } from './postgres-account.js';
import { findPostgresBinaries } from './postgres-binaries.js';
import { ensureCluster, forgetPostmaster, SUPERUSER } from './postgres-cluster.js';
import { type Installation, postgresCommand } from './postgres-command.js';
import type { ServerSpec } from './server-spec.js';
import { supervise } from './supervise.js';

// SIGINT is the fast shutdown, which does not wait for clients; SIGQUIT also skips the checkpoint.
const POSTGRES: Kind = { title: 'Postgres', stopSignals: ['SIGINT', 'SIGQUIT'] };

const SETTINGS = {
  listen_addresses: LOOPBACK,
  unix_socket_directories: '',
  // A 202 promises that the item is on disk.
  fsync: 'on',
  synchronous_commit: 'on',
  max_connections: 250,
  // A backend in a long query would otherwise outlive a killed Reprise, and hold up the next start.
  client_connection_check_interval: '1s',
  // Statements, and the detail of a failed one, may quote payloads.
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
  log_checkpoints: 'off',
};

export interface EmbeddedPostgres {
  /** Of a superuser, with its password. */
  url: string;
  /** Of the server now running; it changes when the server is started again. */
  readonly pid: number;
  stop(): Promise<void>;
}

/** A real Postgres server whose cluster is in the data folder. */
export async function startPostgres(given: ServerOptions): Promise<EmbeddedPostgres> {
  const options = { ...given, dataDir: await openDataDir(given.dataDir) };
  const cluster = join(options.dataDir, 'postgres');
  const account = await accountFor(cluster);
  await stopOrphan(POSTGRES, options);
  const installation = { account, binaries: await findPostgresBinaries(account, options.progress) };
  const password = await ensureCluster(installation, cluster, options.progress);

  const server = await supervise(postmaster(installation, cluster), options);
  return {
    url: `postgres://${SUPERUSER}:${password}@${LOOPBACK}:${server.ports.sql}/postgres`,
    get pid(): number {
      return server.pid();
    },
    stop: server.stop,
  };
}

function postmaster(installation: Installation, cluster: string): ServerSpec<'sql'> {
  return {
    ...POSTGRES,
    usualPorts: { sql: 5432 },
    async prepare({ sql }) {
      await forgetPostmaster(cluster);
      const args = Object.entries({ ...SETTINGS, port: sql }).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
      return postgresCommand(installation, 'postgres', cluster, args);
    },
    async isReady({ pid }) {
      // The first line is the server's pid and the eighth its state, which is also what pg_ctl waits on.
      const lines = (await readIfPresent(join(cluster, 'postmaster.pid')))?.split('\n') ?? [];
      return lines[0] === String(pid) && lines[7]?.trim() === 'ready';
    },
    passing: /pre-existing shared memory block/,
    advice: [
      { output: /pre-existing shared memory block/, text: `Stop the postgres processes that still use ${cluster}.` },
      { output: /could not (create|map) .*(shared memory|semaphores)/, text: "Raise the system's IPC limits." },
      { output: /no space left/i, text: 'Free some space on the disk of the data folder.' },
      {
        output: /files are incompatible/,
        text: 'Another major version of Postgres made this folder. Start the Reprise that made it, and move the data with pg_dump (docs/deployment.md).',
      },
      { output: /invalid permissions/, text: `Run chmod 700 on ${cluster}.` },
      {
        output: /./,
        text: `If ${cluster} is damaged, restore it from a backup. To use another Postgres, set DATABASE_URL.`,
      },
    ],
  };
}
