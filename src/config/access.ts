import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { configFile, dataDir, type Environment } from './environment.js';
import type { Role } from './schema.js';

const TOKENS = {
  operator: { variable: 'REPRISE_TOKEN', file: 'token' },
  intake: { variable: 'REPRISE_INTAKE_TOKEN', file: 'intake-token' },
  viewer: { variable: 'REPRISE_VIEWER_TOKEN', file: 'viewer-token' },
} as const;

/** Holds the service's address while it runs, so that the CLI finds one that is on another port. */
const ADDRESS_FILE = 'url';

/** The tour never touches a database or a Temporal that the user has named. */
export function isTour(environment: Environment): boolean {
  const { path, required } = configFile(environment);
  return !required && !existsSync(path) && !environment.DATABASE_URL && !environment.TEMPORAL_ADDRESS;
}

export function tourDir(environment: Environment): string {
  return join(dataDir(environment), 'tour');
}

/** The data folder of whichever is running, the service or the tour. */
function activeDir(environment: Environment): string {
  const folders = [dataDir(environment), tourDir(environment)];
  if (isTour(environment)) folders.reverse();
  return folders.find((folder) => existsSync(join(folder, ADDRESS_FILE))) ?? dataDir(environment);
}

export function givenToken(environment: Environment, role: Role): string | undefined {
  return environment[TOKENS[role].variable];
}

/** The token of the first role that has one. Any in the environment comes first, as the folder's may be another service's. */
export function readToken(environment: Environment, ...roles: Role[]): string | undefined {
  const given = roles.map((role) => givenToken(environment, role)).find(Boolean);
  // Whoever has a config of their own posts real items, which a tour that is still running must not take.
  const folder = roles.includes('intake') && !isTour(environment) ? dataDir(environment) : activeDir(environment);
  return given ?? roles.map((role) => readLine(tokenFile(folder, role))).find(Boolean);
}

export function serviceUrl(environment: Environment): string {
  const url = environment.REPRISE_URL ?? readLine(join(activeDir(environment), ADDRESS_FILE));
  return (url ?? localUrl(environment.REPRISE_HOST, environment.REPRISE_PORT)).replace(/\/+$/, '');
}

export function localUrl(host: string, port: number): string {
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`;
}

export function tokenFile(folder: string, role: Role): string {
  return join(folder, TOKENS[role].file);
}

/** The environment's token for a role, or else the data folder's, which is made on first use. */
export function ensureToken(environment: Environment, folder: string, role: Role): string {
  return givenToken(environment, role) ?? ensureLine(tokenFile(folder, role), `rp_${role}_`);
}

/** What a file holds that only its owner may read. Where there is none, it is made with a random value. */
export function ensureLine(file: string, prefix: string): string {
  const known = readLine(file);
  if (known) return known;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const token = prefix + randomBytes(24).toString('base64url');
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  writeFileSync(draft, `${token}\n`, { mode: 0o600, flush: true });
  try {
    // Unlike a rename, a link fails where another process came first, so both end up with the same token.
    linkSync(draft, file);
  } catch {
    if (!readLine(file)) writeFileSync(file, `${token}\n`, { mode: 0o600 });
  } finally {
    rmSync(draft);
  }
  return readLine(file) ?? token;
}

/** Returns the function that takes the address down again. */
export function announceUrl(folder: string, url: string): () => void {
  const file = join(folder, ADDRESS_FILE);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  writeFileSync(file, `${url}\n`);
  return () => {
    if (readLine(file) === url) rmSync(file, { force: true });
  };
}

export function readLine(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8').trim() || undefined;
  } catch {
    return undefined;
  }
}
