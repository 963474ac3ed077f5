import { existsSync } from 'node:fs';
import { configFile, type Environment, readEnvironment } from '../../../config/environment.js';
import type { Config } from '../../../config/schema.js';
import { maskText } from '../../../domain/mask/mask.js';
import { loadConfig } from '../../../features/config.js';
import { loadParts } from '../../../features/index.js';
import { checkKeyLifetimes, checkLoaded, checkOpenItems } from './changes.js';
import {
  type Check,
  checkHost,
  checkPostgres,
  checkService,
  checkTemporal,
  modelChecks,
  type Outcome,
} from './checks.js';

interface Finding {
  name: string;
  state: 'ok' | 'note' | 'failed';
  detail: string;
}

export async function examine(): Promise<Finding[]> {
  let environment: Environment;
  let config: Config;
  try {
    environment = readEnvironment();
    config = loadConfig(configFile(environment));
  } catch (error) {
    return [{ name: 'config', state: 'failed', detail: (error as Error).message }];
  }
  const checks: Check[] = [
    ['config', async () => describeConfig(environment, config)],
    ['postgres', () => checkPostgres(environment)],
    ['temporal', () => checkTemporal(environment)],
    ['service', () => checkService(environment)],
    ['running config', () => checkLoaded(config)],
    ['open items', () => checkOpenItems(environment, config)],
    ['idempotency keys', () => checkKeyLifetimes(config)],
    ...modelChecks(environment, config),
    ...outsideHosts(config).map(([name, url]): Check => [name, () => checkHost(url)]),
    ...(await loadParts('checks')).flatMap((checksOf) => checksOf(config)),
  ];
  return Promise.all(
    checks.map(async ([name, check]): Promise<Finding> => {
      try {
        const outcome = await check();
        return typeof outcome === 'string'
          ? { name, state: 'ok', detail: outcome }
          : { name, state: 'note', detail: outcome.note };
      } catch (error) {
        const { message, code } = error as NodeJS.ErrnoException;
        return { name, state: 'failed', detail: maskText(message || String(code), config.secrets) };
      }
    }),
  );
}

function describeConfig(environment: Environment, { targets, sagas, mode = 'auto' }: Config): Outcome {
  const { path } = configFile(environment);
  if (!existsSync(path)) return { note: `There is no ${path}. Write one with reprise init.` };
  return `${path}: mode ${mode}, targets: ${targets.size}, sagas: ${sagas.size}`;
}

function outsideHosts({ targets }: Config): [name: string, url: string][] {
  const hosts: [string, string | undefined][] = [...targets].flatMap(([name, { url, handler, oauth2 }]) => [
    [`target ${name}`, handler ? undefined : url],
    [`oauth2 ${name}`, oauth2?.tokenUrl],
  ]);
  // A host that a secret names is not known here.
  return hosts.flatMap(([name, url]) =>
    url && !/^\w+:\/\/(?:[^/]*@)?[^/@]*\{\{[^/@]*(?:\/|$)/.test(url) ? [[name, url]] : [],
  );
}
