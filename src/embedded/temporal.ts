import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { openDataDir } from './files.js';
import type { ServerOptions } from './options.js';
import { type Kind, stopOrphan } from './orphans.js';
import { LOOPBACK } from './ports.js';
import { run } from './run.js';
import type { ServerSpec } from './server-spec.js';
import { supervise } from './supervise.js';
import { findTemporal } from './temporal-binary.js';

const TEMPORAL: Kind = { title: 'Temporal', stopSignals: ['SIGINT'] };
const NO_NEWS = '--ui-disable-news-fetch';

export interface EmbeddedTemporal {
  address: string;
  uiUrl: string;
  /** Of the server now running; it changes when the server is started again. */
  readonly pid: number;
  stop(): Promise<void>;
}

/** Temporal's dev server with its Web UI, persisted in the data folder. */
export async function startTemporal(given: ServerOptions): Promise<EmbeddedTemporal> {
  const options = { ...given, dataDir: await openDataDir(given.dataDir) };
  await stopOrphan(TEMPORAL, options);
  const folder = join(options.dataDir, 'temporal');
  await mkdir(folder, { recursive: true, mode: 0o700 });

  const server = await supervise(await devServer(await findTemporal(options.progress), folder), options);
  return {
    address: `${LOOPBACK}:${server.ports.grpc}`,
    uiUrl: `http://${LOOPBACK}:${server.ports.ui}`,
    get pid(): number {
      return server.pid();
    },
    stop: server.stop,
  };
}

async function devServer(file: string, folder: string): Promise<ServerSpec<'grpc' | 'ui'>> {
  // The user's TEMPORAL_* settings and CLI profile describe some other server, and their secrets are not this one's.
  const env = { PATH: process.env.PATH, HOME: process.env.HOME };
  // An older CLI refuses flags that it does not know.
  const help = await run(file, ['server', 'start-dev', '--help'], { env, timeout: 60_000 });
  const optional = [NO_NEWS, '--disable-config-file'].filter((flag) => help.output.includes(flag));

  return {
    ...TEMPORAL,
    usualPorts: { grpc: 7233, ui: 8233 },
    prepare: async ({ grpc, ui }) => ({
      file,
      env,
      cwd: folder,
      args: [
        ...['server', 'start-dev', '--ip', LOOPBACK, '--port', String(grpc), '--ui-port', String(ui)],
        // Relative, because the name becomes part of a URL, in which a folder's `?` or `#` would have a meaning.
        ...['--db-filename', 'temporal.db', '--sqlite-pragma', 'journal_mode=WAL'],
        // An activity then goes straight back to the worker that scheduled it, with no trip through the task queue.
        ...['--dynamic-config-value', 'system.enableActivityEagerExecution=true'],
        ...['--dynamic-config-value', 'frontend.enableServerVersionCheck=false', '--log-level', 'error', ...optional],
      ],
    }),
    // The banner is printed once this process holds its port; the UI's API then proves both servers in one call.
    isReady: async ({ ports, output }) => /Server:\s+\S+:\d+/.test(output) && (await servesNamespace(ports.ui)),
    advice: [
      { output: /no space left|disk is full/i, text: 'Free some space on the disk of the data folder.' },
      {
        output: /unknown (flag|command)|exec format|syntax error/i,
        text: `${file} is not a Temporal CLI that Reprise can use. Upgrade it, or set REPRISE_TEMPORAL_BIN to another.`,
      },
      { output: /not a database|malformed/i, text: `The database in ${folder} is damaged. Restore it from a backup.` },
      { output: /permission denied|readonly|unable to open/i, text: `Check that this user can write to ${folder}.` },
    ],
  };
}

async function servesNamespace(uiPort: number): Promise<boolean> {
  const response = await fetch(`http://${LOOPBACK}:${uiPort}/api/v1/namespaces/default`, {
    headers: { connection: 'close' },
    signal: AbortSignal.timeout(2_000),
  });
  await response.arrayBuffer();
  return response.ok;
}
