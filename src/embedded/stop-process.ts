import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from './files.js';
import { isRunning, type ProcessIdentity } from './process-identity.js';

const PATIENCE_MS = 10_000;

/** Sends each signal in turn, and at last SIGKILL, until the process has gone. A reused pid is never signalled. */
export async function stopProcess(target: ProcessIdentity, signals: NodeJS.Signals[]): Promise<void> {
  for (const signal of [...signals, 'SIGKILL' as const]) {
    if (!(await isRunning(target))) return;
    send(target.pid, signal);
    const deadline = performance.now() + PATIENCE_MS;
    while (performance.now() < deadline && (await isRunning(target))) await sleep(20);
  }
  if (await isRunning(target)) {
    throw new Error(`Process ${target.pid} outlived SIGKILL. Check that the data folder's disk still answers.`);
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (errorCode(error) === 'ESRCH') return;
    throw new Error(`Cannot stop process ${pid}, which another user started. Stop it as that user.`, { cause: error });
  }
}
