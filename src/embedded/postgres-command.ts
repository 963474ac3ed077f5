import { join } from 'node:path';
import { type Account, canReach } from './postgres-account.js';
import type { Command } from './server-spec.js';

export interface Installation {
  binaries: string;
  account: Account | undefined;
}

/** How to run one of Postgres's programs on a cluster. */
export async function postgresCommand(
  { binaries, account }: Installation,
  program: 'initdb' | 'postgres',
  cluster: string,
  args: string[],
): Promise<Command> {
  const env = { PGDATA: await nameFor(cluster, account), LC_ALL: 'C', TZ: 'UTC' };
  return { file: join(binaries, program), args, cwd: cluster, env, account };
}

/**
 * The account may be shut out of a folder above the cluster, such as /root. The process enters the cluster while it is
 * still root, and /proc/self/cwd then leads there without passing through those folders, whose modes stay as they are.
 */
async function nameFor(cluster: string, account: Account | undefined): Promise<string> {
  if (await canReach(account, cluster)) return cluster;
  if (process.platform === 'linux') return '/proc/self/cwd';
  throw new Error(
    `Postgres does not run as root, and no other user can reach ${cluster}. Run Reprise as an ordinary user, or set DATABASE_URL.`,
  );
}
