import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { givenToken } from '../config/access.js';
import type { Environment } from '../config/environment.js';
import { type Config, ROLES } from '../config/schema.js';
import { secretKeys } from '../config/secret-keys.js';
import { isMaskable, passwordIn } from '../config/secrets.js';
import { maskText } from '../domain/mask/mask.js';
import { openDatabase } from '../store/database.js';
import { migrate } from '../store/migrate.js';
import { passIfApproved } from './approvals/pass.js';
import type { Deps } from './deps.js';
import type { Extension } from './extension.js';
import { Vault } from './secrets/vault.js';

export interface DepsOptions {
  databaseUrl: string;
  temporalUiUrl?: string;
  environment: Environment;
  config: Config;
  extensions: readonly Extension[];
  log: Logger;
}

/** Migrates the database and connects to it. The caller closes `db`. */
export async function openDeps({
  databaseUrl,
  temporalUiUrl,
  environment,
  config,
  extensions,
  log,
}: DepsOptions): Promise<Deps> {
  try {
    await migrate(databaseUrl);
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new Error(`Cannot use Postgres: ${maskText(message || (code ?? 'no answer'))}. Check DATABASE_URL.`);
  }
  const { TEMPORAL_NAMESPACE: namespace } = environment;
  const db = openDatabase(databaseUrl);
  const vault = new Vault(secretKeys(environment));
  await vault.sync(db);
  const stopWatching = vault.watch(db);
  const close = (): Promise<void> => {
    stopWatching();
    return db.close();
  };
  return {
    db: { ...db, close },
    vault,
    ...settingsOf({ config, environment, databaseUrl }),
    extensions: [...extensions, { answer: passIfApproved }],
    log,
    now: Date.now,
    sleep: (ms, signal) => sleep(ms, undefined, { signal }),
    random: Math.random,
    workflowsUrl:
      temporalUiUrl && `${temporalUiUrl.replace(/\/+$/, '')}/namespaces/${encodeURIComponent(namespace)}/workflows`,
  };
}

/** All that follows from the config and the environment, and so all that a reload replaces. */
export function settingsOf({
  config,
  environment,
  databaseUrl,
}: Pick<DepsOptions, 'config' | 'environment' | 'databaseUrl'>): Pick<Deps, 'config' | 'claude'> {
  const { ANTHROPIC_API_KEY: apiKey, ANTHROPIC_BASE_URL: baseUrl } = environment;
  const ownSecrets = [
    apiKey,
    ...ROLES.map((role) => givenToken(environment, role)),
    environment.TEMPORAL_API_KEY,
    ...(environment.REPRISE_SECRETS_KEY?.split(/\s*,\s*/) ?? []),
    passwordIn(databaseUrl),
  ];
  return {
    config: { ...config, secrets: [...new Set([...config.secrets, ...ownSecrets.filter(isMaskable)])] },
    claude: apiKey ? { apiKey, baseUrl } : undefined,
  };
}
