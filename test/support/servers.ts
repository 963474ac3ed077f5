import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { TestProject } from 'vitest/node';
import { startPostgres } from '../../src/embedded/postgres.js';
import { startTemporal } from '../../src/embedded/temporal.js';
import { atExit, scratchFolder } from './scratch.js';

export interface Servers {
  postgresUrl: string;
  temporalAddress: string;
  temporalUiUrl: string;
  bundlePath: string;
}

declare module 'vitest' {
  interface ProvidedContext {
    servers: Servers;
  }
}

/** Starts the servers that the system tests share, and bundles the workflows from their source. */
export default async function setup(project: TestProject) {
  const dataDir = scratchFolder(atExit);
  const options = { dataDir, progress: () => {}, anyPort: true };
  const bundlePath = join(dataDir, 'workflow-bundle.js');
  const [postgres, temporal] = await Promise.all([
    startPostgres(options),
    startTemporal(options),
    promisify(execFile)(process.execPath, ['scripts/bundle-workflows.js', bundlePath]),
  ]);
  project.provide('servers', {
    postgresUrl: postgres.url,
    temporalAddress: temporal.address,
    temporalUiUrl: temporal.uiUrl,
    bundlePath,
  });
  return async () => {
    await Promise.all([postgres.stop(), temporal.stop()]);
  };
}
