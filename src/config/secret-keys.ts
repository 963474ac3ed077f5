import { join } from 'node:path';
import { ensureLine, readLine } from './access.js';
import { dataDir, type Environment } from './environment.js';

/** The keys of the stored secrets. They are never in the database. */
export interface SecretKeys {
  /** The first encrypts. The file is read each time, since another process may have made it. */
  all(): string[];
  /** Makes the data folder's key. */
  make(): string;
  /** The file that holds the first key, unless the environment does. */
  file?: string;
}

export function secretKeys(environment: Environment): SecretKeys {
  const given = environment.REPRISE_SECRETS_KEY?.split(',').map((key) => key.trim()) ?? [];
  const file = join(dataDir(environment), 'secrets-key');
  return {
    all: () => [...given, readLine(file) ?? []].flat(),
    make: () => ensureLine(file, 'rp_secrets_'),
    file: given.length > 0 ? undefined : file,
  };
}
