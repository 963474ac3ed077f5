import { createReadStream } from 'node:fs';
import { type FileHandle, open, rename, stat } from 'node:fs/promises';
import { text } from 'node:stream/consumers';

const ROTATE_AT_BYTES = 10 * 1024 * 1024;

export interface ServerLog {
  handle: FileHandle;
  /** What has been written since the log was opened. */
  read(): Promise<string>;
}

/** A file and not a pipe, because a server that outlives Reprise would die of SIGPIPE in the middle of a write. */
export async function openServerLog(file: string): Promise<ServerLog> {
  const earlier = await stat(file).catch(() => undefined);
  if (earlier && earlier.size > ROTATE_AT_BYTES) await rename(file, `${file}.1`);
  const handle = await open(file, 'a', 0o600);
  const { size: start } = await handle.stat();
  return { handle, read: () => text(createReadStream(file, { start })).catch(() => '') };
}
