import { lchown, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from './run.js';

export interface Account {
  uid: number;
  gid: number;
}

const NOBODY: Account = { uid: 65_534, gid: 65_534 };

/** Postgres refuses to run as root, so root needs another account for it. Anyone else needs none. */
export async function accountFor(cluster: string): Promise<Account | undefined> {
  const owner = await stat(cluster).catch(() => undefined);
  const self = process.geteuid?.();
  if (self !== 0) {
    if (!owner || owner.uid === self) return undefined;
    throw new Error(
      `${cluster} belongs to another user (uid ${owner.uid}). Run Reprise as the user who made it, hand the data folder over with chown -R, or set REPRISE_DATA_DIR to another folder.`,
    );
  }
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };

  const account = (await lookUp('postgres')) ?? (await lookUp('nobody')) ?? NOBODY;
  // A cluster that root owns was restored from a copy.
  if (owner) await handOver(cluster, account);
  return account;
}

/** The folder itself goes last, so that a handover which was cut short is done again. */
export async function handOver(folder: string, { uid, gid }: Account): Promise<void> {
  for (const name of await readdir(folder, { recursive: true })) await lchown(join(folder, name), uid, gid);
  await lchown(folder, uid, gid);
}

export async function canReach(account: Account | undefined, path: string): Promise<boolean> {
  return !account || (await run('/bin/sh', ['-c', 'test -x "$1"', 'sh', path], { ...account, cwd: '/' })).ok;
}

async function lookUp(user: string): Promise<Account | undefined> {
  const { ok, output } = await run('id', [user]);
  const ids = ok ? /uid=(\d+).*?gid=(\d+)/.exec(output) : null;
  // macOS gives `nobody` the id -2, which Node cannot pass on.
  return ids && Number(ids[1]) < 2 ** 31 ? { uid: Number(ids[1]), gid: Number(ids[2]) } : undefined;
}
