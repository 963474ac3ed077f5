import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdtemp, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { readIfPresent, writeWhole } from './files.js';
import type { Progress } from './options.js';
import { LOOPBACK } from './ports.js';
import { handOver } from './postgres-account.js';
import { type Installation, postgresCommand } from './postgres-command.js';
import { lastLines, run } from './run.js';
import type { Command } from './server-spec.js';

export const SUPERUSER = 'reprise';

/** Postgres's own locale needs none from the system, and unlike plain C it knows the case of letters beyond ASCII. */
const LOCALE = ['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];

/** Creates the cluster and its password, each where it is missing, and returns the password. */
export async function ensureCluster(installation: Installation, cluster: string, progress: Progress): Promise<string> {
  const passwordFile = join(dirname(cluster), 'postgres-password');
  if (!existsSync(cluster) || (await readdir(cluster)).length === 0) {
    progress('Creating the Postgres database; this happens once');
    await rm(passwordFile, { force: true });
    await createCluster(installation, cluster);
  }

  const known = (await readIfPresent(passwordFile))?.trim();
  if (known) return known;
  const password = randomBytes(24).toString('hex');
  await forgetPostmaster(cluster);
  const args = ['--single', '-c', 'exit_on_error=on', '-c', 'log_min_error_statement=panic', 'postgres'];
  const statement = `ALTER ROLE ${SUPERUSER} PASSWORD '${password}'\n`;
  await complete(await postgresCommand(installation, 'postgres', cluster, args), statement);
  await writeWhole(passwordFile, `${password}\n`);
  return password;
}

/**
 * Postgres refuses to start while the pid in this file exists, even as a zombie or as some unrelated program.
 * Its shared memory still guards the cluster against any process of an earlier server that is really alive.
 */
export function forgetPostmaster(cluster: string): Promise<void> {
  return rm(join(cluster, 'postmaster.pid'), { force: true });
}

/** Built under another name, so that a cluster which exists is a complete one. */
async function createCluster(installation: Installation, cluster: string): Promise<void> {
  const prefix = `${basename(cluster)}.new-`;
  for (const name of await readdir(dirname(cluster))) {
    // The initdb of a killed run may still be writing there; it removes its own work when it fails.
    if (name.startsWith(prefix)) await rm(join(dirname(cluster), name), { recursive: true }).catch(() => {});
  }

  const draft = await mkdtemp(join(dirname(cluster), prefix));
  if (installation.account) await handOver(draft, installation.account);
  const args = [`--username=${SUPERUSER}`, '--auth=reject', ...LOCALE];
  await complete(await postgresCommand(installation, 'initdb', draft, args));
  await writeFile(join(draft, 'pg_hba.conf'), `host all all ${LOOPBACK}/32 scram-sha-256\n`, { flush: true });
  await rename(draft, cluster);
}

async function complete({ file, args, cwd, env, account }: Command, input?: string): Promise<void> {
  const { ok, output } = await run(file, args, { cwd, env, ...account }, input);
  if (ok) return;
  const remedy = /could not look up effective user/.test(output)
    ? 'Run Reprise as a user who has an entry in /etc/passwd.'
    : 'The data folder needs a local disk with free space.';
  const advice = `${remedy} To use another Postgres, set DATABASE_URL.`;
  throw new Error(`Could not set up the embedded Postgres in ${cwd}.\n${lastLines(output)}\n${advice}`);
}
