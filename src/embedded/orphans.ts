import { join } from 'node:path';
import { folderId } from './files.js';
import type { ServerOptions } from './options.js';
import { isRunning } from './process-identity.js';
import { readServerRecord } from './server-record.js';
import { stopProcess } from './stop-process.js';

export interface Kind {
  title: string;
  stopSignals: NodeJS.Signals[];
}

export function fileOf(kind: Kind, dataDir: string, extension: 'json' | 'log'): string {
  return join(dataDir, `${kind.title.toLowerCase()}.${extension}`);
}

/** Stops the server that a killed Reprise left running on this data folder, if there is one. */
export async function stopOrphan(kind: Kind, { dataDir, progress }: ServerOptions): Promise<void> {
  const { running } = await readServerRecord(fileOf(kind, dataDir, 'json'));
  if (running?.folder !== (await folderId(dataDir)) || !(await isRunning(running.server))) return;
  if (await isRunning(running.owner)) {
    throw new Error(
      `${kind.title} already runs on ${dataDir} for another Reprise (pid ${running.owner.pid}). Stop that one, or set REPRISE_DATA_DIR to another folder.`,
    );
  }
  progress(`Stopping the ${kind.title} that an earlier run left behind (pid ${running.server.pid})`);
  await stopProcess(running.server, kind.stopSignals);
}
