import { setTimeout as sleep } from 'node:timers/promises';
import { folderId } from './files.js';
import { type Launched, launch } from './launch.js';
import type { ServerOptions } from './options.js';
import { fileOf } from './orphans.js';
import { choosePort } from './ports.js';
import { identifySelf } from './process-identity.js';
import { lastLines } from './run.js';
import { readServerRecord, writeServerRecord } from './server-record.js';
import type { Ports, ServerSpec } from './server-spec.js';
import { stopProcess } from './stop-process.js';

/** Long enough for Postgres to replay its log after a crash under load. */
const READY_WITHIN_MS = 180_000;
const PASSING_WITHIN_MS = 60_000;
const PORT_RACES = 5;
const PORT_TAKEN = /address already in use|can't set \S+( \S+)? port/i;

class StartFailure extends Error {
  constructor(
    message: string,
    readonly output: string,
  ) {
    super(message);
  }
}

/** Starts the server on the best ports to be had, and resolves when it is ready. */
export async function startOnFreePorts<Name extends string>(
  spec: ServerSpec<Name>,
  options: ServerOptions,
): Promise<{ server: Launched; ports: Ports<Name> }> {
  const last = (await readServerRecord(fileOf(spec, options.dataDir, 'json'))).ports;
  const deadline = performance.now() + PASSING_WITHIN_MS;
  let races = 0;
  let waiting = false;
  for (;;) {
    const ports = { ...spec.usualPorts };
    const taken: number[] = [];
    for (const name of Object.keys(ports) as Name[]) {
      // After a lost race the wishes are dropped, or two instances could keep colliding in step.
      const wishes = races > 0 ? [] : [last[name], options.anyPort ? undefined : spec.usualPorts[name]];
      ports[name] = await choosePort(wishes, taken);
      taken.push(ports[name]);
    }
    try {
      return { server: await startOnPorts(spec, options, ports), ports };
    } catch (error) {
      if (!(error instanceof StartFailure)) throw error;
      if (PORT_TAKEN.test(error.output) && ++races <= PORT_RACES) continue;
      if (!spec.passing?.test(error.output) || performance.now() > deadline) throw error;
      if (!waiting) options.progress(`Waiting for the last processes of an earlier ${spec.title} to end`);
      waiting = true;
      await sleep(250);
    }
  }
}

/** One try on the given ports. When it fails or is aborted, no process is left. */
export async function startOnPorts<Name extends string>(
  spec: ServerSpec<Name>,
  { dataDir }: ServerOptions,
  ports: Ports<Name>,
  signal?: AbortSignal,
): Promise<Launched> {
  const logFile = fileOf(spec, dataDir, 'log');
  const place = { owner: await identifySelf(), folder: await folderId(dataDir) };
  const server = await launch(await spec.prepare(ports), {
    logFile,
    exitSignal: spec.stopSignals[0],
    record: (server) => writeServerRecord(fileOf(spec, dataDir, 'json'), { ports, running: { server, ...place } }),
  });

  const problem = await untilReady(spec, server, ports, signal);
  if (problem === undefined) return server;
  await stopProcess(server.identity, spec.stopSignals);
  const output = await server.output();
  const advice = spec.advice.find((row) => row.output.test(output))?.text;
  const lines = [`The embedded ${spec.title} ${problem}.`, lastLines(output), advice, `Its log is ${logFile}.`];
  throw new StartFailure(lines.filter(Boolean).join('\n'), output);
}

/** Resolves with what went wrong, or with nothing once the server is ready. */
async function untilReady<Name extends string>(
  spec: ServerSpec<Name>,
  server: Launched,
  ports: Ports<Name>,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const deadline = performance.now() + READY_WITHIN_MS;
  while (performance.now() < deadline) {
    const launch = { pid: server.identity.pid, ports, output: await server.output() };
    const ready = await spec.isReady(launch).catch(() => false);
    const ending = await Promise.race([server.ended, sleep(25)]);
    if (ending !== undefined) return `ended as it started (${ending})`;
    if (signal?.aborted) return 'was stopped as it started';
    if (ready) return undefined;
  }
  return `was not ready after ${READY_WITHIN_MS / 1000} s`;
}
