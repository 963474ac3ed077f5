import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { identify, type ProcessIdentity } from './process-identity.js';
import { openServerLog } from './server-log.js';
import type { Command } from './server-spec.js';

// The shell becomes the server, under the same pid, only once it is told to. If Reprise is killed before the pid is
// on record, the shell reads the end of its input and exits: there is never an orphan that the next start cannot find.
const GATE = 'read -r _ && exec "$@" </dev/null';

export interface Launched {
  identity: ProcessIdentity;
  /** Resolves with how the process ended. */
  ended: Promise<string>;
  output(): Promise<string>;
}

export interface LaunchOptions {
  logFile: string;
  /** Sent to the server if Node exits while it runs. */
  exitSignal: NodeJS.Signals | undefined;
  record(identity: ProcessIdentity): Promise<void>;
}

/** Starts a server in a session of its own, where a terminal's Ctrl-C does not reach it. */
export async function launch(command: Command, { logFile, exitSignal, record }: LaunchOptions): Promise<Launched> {
  const log = await openServerLog(logFile);
  try {
    const child = spawn('/bin/sh', ['-c', GATE, 'sh', command.file, ...command.args], {
      cwd: command.cwd,
      env: command.env,
      ...command.account,
      detached: true,
      stdio: ['pipe', log.handle.fd, log.handle.fd],
    });
    await once(child, 'spawn');
    const abandon = (): void => void child.kill(exitSignal);
    process.on('exit', abandon);
    const ended = new Promise<string>((resolve) => {
      child.once('exit', (code, signal) => {
        process.off('exit', abandon);
        resolve(signal ?? `exit code ${code}`);
      });
    });

    const gate = child.stdin?.on('error', () => {});
    try {
      const identity = await identify(child.pid as number);
      if (!identity) throw new Error(`${command.file} was ended before it could start (${await ended}).`);
      await record(identity);
      gate?.write('\n');
      return { identity, ended, output: log.read };
    } finally {
      gate?.end();
    }
  } finally {
    await log.handle.close();
  }
}
