import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { identify } from '../../src/embedded/process-identity.js';
import { scratchFolder } from '../support/scratch.js';

export const IS_ROOT = process.geteuid?.() === 0;
export const PATIENT = { timeout: 60_000 };

/** Private, as /root is, and with a name that a shell or a URL would misread. */
export function awkwardFolder() {
  return mkdtemp(join(scratchFolder(), "it's #1? "));
}

export async function serverOptions() {
  const said: string[] = [];
  return { dataDir: await awkwardFolder(), anyPort: true, said, progress: (line: string) => void said.push(line) };
}

export async function stoppedAfterTest<Server extends { stop(): Promise<void> }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(server.stop);
  return server;
}

export async function query(url: string, statement: string) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  return (await client.query(statement).finally(() => client.end())).rows;
}

export async function isAlive(pid: number) {
  return (await identify(pid)) !== undefined;
}

export async function occupy(port: number) {
  const server = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return server;
}

/** Runs owner.ts, and resolves once its servers are up. */
export async function startOwner(dataDir: string, options: { uid?: number; env?: NodeJS.ProcessEnv } = {}) {
  const args = ['--import', 'tsx', join(import.meta.dirname, 'owner.ts'), dataDir, String(options.uid ?? '')];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...options.env } });
  const [closed, errors] = [once(child, 'close'), text(child.stderr)];
  const end = async (signal: NodeJS.Signals) => {
    child.kill(signal);
    return (await closed)[0];
  };
  onTestFinished(() => end('SIGTERM'));
  for await (const line of createInterface(child.stdout)) return { ...JSON.parse(line), pid: child.pid, end };
  throw new Error(await errors);
}
