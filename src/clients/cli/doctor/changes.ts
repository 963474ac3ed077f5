import { existsSync } from 'node:fs';
import { join } from 'node:path';
import sql from 'sql-template-tag';
import { dataDir, type Environment } from '../../../config/environment.js';
import type { Config } from '../../../config/schema.js';
import { changesFor, type RelianceGroup } from '../../../domain/recovery/reliance.js';
import { lockDataDir } from '../../../embedded/lock.js';
import { startPostgres } from '../../../embedded/postgres.js';
import { openReliances } from '../../../recovery/config-changes/review.js';
import { openDatabase } from '../../../store/database.js';
import { callApi } from '../api.js';
import { say } from '../output.js';
import type { Outcome } from './checks.js';

/** Compares this config with what open items count on, so it can be run before the service is restarted with it. */
export async function checkOpenItems(environment: Environment, config: Config): Promise<Outcome> {
  let groups: RelianceGroup[];
  try {
    groups = await readReliances(environment);
  } catch (error) {
    return { note: `They could not be compared with the config. ${(error as Error).message}` };
  }
  const changes = changesFor(groups, config);
  return changes.length > 0 ? { note: changes.join('\n') } : 'none is affected by a change of the config';
}

export async function checkLoaded({ fileDigest }: Config): Promise<Outcome> {
  type Processes = { items: { name: string; fileDigest: string }[] };
  // The check of the service says why it cannot be asked.
  const { items } = await callApi<Processes>('GET', '/v1/processes').catch((): Processes => ({ items: [] }));
  if (items.length === 0) return { note: 'No running process says which config it has.' };
  const stale = items.filter((each) => each.fileDigest !== fileDigest).map(({ name }) => name);
  if (stale.length === 0) return 'every running process has this file';
  return { note: `This file is not loaded in ${stale.join('; ')}. Load it with reprise reload.` };
}

export async function checkKeyLifetimes({ targets }: Config): Promise<Outcome> {
  const unstated = [...targets].filter(([, { idempotency, stated }]) => idempotency === 'key' && !stated.keyLifetime);
  if (unstated.length === 0) return 'each target with idempotency: key states its keyLifetime';
  const names = unstated.map(([name]) => name).join(', ');
  return {
    note: `State keyLifetime for ${names}. 24h is assumed, but some services keep a key for 30 minutes, and a repeat after that has its effect again.`,
  };
}

async function readReliances(environment: Environment): Promise<RelianceGroup[]> {
  if (environment.DATABASE_URL) return fromLedger(environment.DATABASE_URL);
  const folder = dataDir(environment);
  const hasLedger = existsSync(join(folder, 'postgres'));
  const unlock = hasLedger && !environment.REPRISE_URL && (await lockDataDir(folder).catch(() => undefined));
  if (!unlock) {
    const isInUse = hasLedger || environment.REPRISE_URL;
    return isInUse ? (await callApi<{ items: RelianceGroup[] }>('GET', '/v1/reliances')).items : [];
  }
  try {
    const postgres = await startPostgres({ dataDir: folder, progress: say, anyPort: true });
    return await fromLedger(postgres.url).finally(() => postgres.stop());
  } finally {
    await unlock();
  }
}

async function fromLedger(url: string): Promise<RelianceGroup[]> {
  const db = openDatabase(url, 1);
  try {
    const deps = await db.row<{ name?: string }>(sql`select to_regclass('failures')::text as name`);
    return deps?.name ? await openReliances(db) : [];
  } finally {
    await db.close();
  }
}
