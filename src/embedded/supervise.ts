import { setTimeout as sleep } from 'node:timers/promises';
import { reasonOf } from './files.js';
import type { ServerOptions } from './options.js';
import { fileOf } from './orphans.js';
import type { Ports, ServerSpec } from './server-spec.js';
import { startOnFreePorts, startOnPorts } from './start-server.js';
import { stopProcess } from './stop-process.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5_000;

export interface Supervised<Name extends string> {
  ports: Ports<Name>;
  pid(): number;
  stop(): Promise<void>;
}

/** Starts a server and keeps it running, on the same ports, until `stop` is called. */
export async function supervise<Name extends string>(
  spec: ServerSpec<Name>,
  options: ServerOptions,
): Promise<Supervised<Name>> {
  const { progress, dataDir } = options;
  let { server, ports } = await startOnFreePorts(spec, options);
  const stopping = new AbortController();
  const { signal } = stopping;

  /** Never gives up: clients hold the address, and a full disk or a borrowed port may be freed at any time. */
  async function restart(): Promise<void> {
    let reported: string | undefined;
    for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
      try {
        await sleep(pauseMs, undefined, { signal });
        server = await startOnPorts(spec, options, ports, signal);
        progress(`${spec.title} is running again`);
        return watch();
      } catch (error) {
        if (signal.aborted) return;
        const [headline] = reasonOf(error).split('\n');
        if (headline !== reported) progress(`${reasonOf(error)}\nReprise keeps trying.`);
        reported = headline;
      }
    }
  }

  let restarting = Promise.resolve();
  function watch(): void {
    void server.ended.then((how) => {
      if (signal.aborted) return;
      progress(`${spec.title} ended unexpectedly (${how}); starting it again. See ${fileOf(spec, dataDir, 'log')}`);
      restarting = restart();
    });
  }
  watch();

  async function stop(): Promise<void> {
    stopping.abort();
    await restarting;
    await stopProcess(server.identity, spec.stopSignals);
    await server.ended;
  }

  let stopped: Promise<void> | undefined;
  return { ports, pid: () => server.identity.pid, stop: () => (stopped ??= stop()) };
}
