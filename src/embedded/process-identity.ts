import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { errorCode } from './files.js';
import { run } from './run.js';

/** A pid is used again once its process has gone; a pid with the moment of its birth names one process for good. */
export const processIdentity = z.object({ pid: z.int().positive(), birth: z.string() });
export type ProcessIdentity = z.infer<typeof processIdentity>;

export async function identify(pid: number): Promise<ProcessIdentity | undefined> {
  const birth = await (process.platform === 'linux' ? birthFromProc(pid) : birthFromPs(pid));
  return birth === undefined ? undefined : { pid, birth };
}

export async function identifySelf(): Promise<ProcessIdentity> {
  const self = await identify(process.pid);
  if (self) return self;
  throw new Error(
    'The embedded servers need Linux (with /proc) or macOS. On Windows use WSL, or set DATABASE_URL and TEMPORAL_ADDRESS.',
  );
}

/** A zombie is not running: in a container with no init it may never be reaped. */
export async function isRunning({ pid, birth }: ProcessIdentity): Promise<boolean> {
  return (await identify(pid))?.birth === birth;
}

async function birthFromProc(pid: number): Promise<string | undefined> {
  try {
    const stat = await readFile(`/proc/${pid}/stat`, 'utf8');
    // The program's name comes first, in brackets, and may itself hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, threads, startTicks] = [fields[0], fields[17], fields[19]];
    // While other threads are still exiting, the process holds its ports and files.
    if (state === 'Z' && Number(threads) <= 1) return undefined;
    const boot = await readFile('/proc/sys/kernel/random/boot_id', 'utf8').catch(() => '');
    return `${boot.trim()}/${startTicks}`;
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ESRCH') return undefined;
    throw error;
  }
}

async function birthFromPs(pid: number): Promise<string | undefined> {
  const env = { LC_ALL: 'C', TZ: 'UTC' };
  const { ok, output } = await run('/bin/ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], { env });
  return ok && !output.startsWith('Z') ? output.replace(/^\S+\s+/, '') : undefined;
}
