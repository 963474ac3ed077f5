import { z } from 'zod';
import { readRecord, writeWhole } from './files.js';
import { processIdentity } from './process-identity.js';

const schema = z.object({
  ports: z.record(z.string(), z.int().min(1).max(65_535)),
  running: z.object({ server: processIdentity, owner: processIdentity, folder: z.string() }).optional(),
});

/** What one run leaves for the next: the ports to prefer, and the process to stop if the run was killed. */
export type ServerRecord = z.infer<typeof schema>;

export async function readServerRecord(file: string): Promise<ServerRecord> {
  return (await readRecord(file, schema)) ?? { ports: {} };
}

export function writeServerRecord(file: string, record: ServerRecord): Promise<void> {
  return writeWhole(file, `${JSON.stringify(record)}\n`);
}
