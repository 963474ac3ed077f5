import { constants, openSync } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { addAbortSignal, type Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';

/** Bytes, or a lull in them, or the end of one file where another takes its place. */
export type LogEvent = Uint8Array | 'quiet' | 'rotated';

export interface FollowOptions {
  fromStart: boolean;
  stop: AbortSignal;
  /** Called once the file is open, after which no line is missed. */
  onOpen?: () => void;
}

const POLL_MS = 200;
const CHUNK_BYTES = 64 * 1024;
const MARK_BYTES = 256;

/** Follows a file by its name, through a rename or a truncation, until stopped. It polls, which works on any mount. */
export async function* followFile(path: string, { fromStart, stop, onOpen }: FollowOptions): AsyncGenerator<LogEvent> {
  if ((await stat(path)).isFIFO()) {
    // Read as a file, a named pipe would block a thread that no signal can free.
    const pipe = new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
    onOpen?.();
    return yield* followStream(pipe, stop);
  }
  let file = await open(path);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is neither a file nor a pipe');
    let position = fromStart ? 0 : stats.size;
    let mark = await bytesBefore(file, position);
    onOpen?.();
    while (!stop.aborted) {
      // Asked before the read, so that the old file is left only once it has been read to its end.
      const isReplaced = await hasSuccessor(path, file);
      // A truncated file may have grown past the old position already, so its size proves nothing.
      if (!mark.equals(await bytesBefore(file, position))) {
        [position, mark] = [0, Buffer.alloc(0)];
        yield 'rotated';
      }
      const chunk = await readAt(file, position, CHUNK_BYTES);
      if (chunk.length > 0) {
        position += chunk.length;
        mark = Buffer.concat([mark, chunk.subarray(-MARK_BYTES)]).subarray(-MARK_BYTES);
        yield chunk;
        continue;
      }
      const next = isReplaced ? await open(path).catch(ignoreMissing) : undefined;
      if (next) {
        await file.close();
        [file, position, mark] = [next, 0, Buffer.alloc(0)];
        yield 'rotated';
      } else {
        await sleep(POLL_MS);
        if ((await file.stat()).size === position) yield 'quiet';
      }
    }
  } finally {
    await file.close();
  }
}

/** Follows a pipe until it ends or is stopped. */
export async function* followStream(stream: Readable, stop: AbortSignal): AsyncGenerator<LogEvent> {
  const chunks = addAbortSignal(stop, stream)[Symbol.asyncIterator]();
  try {
    while (true) {
      const next = chunks.next();
      if (await isSlow(next)) yield 'quiet';
      const { done, value } = await next;
      if (done) return;
      yield value;
    }
  } catch (error) {
    if (!stop.aborted) throw error;
  } finally {
    stream.destroy();
  }
}

function isSlow(work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, POLL_MS, true);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    work.then(settled, settled);
  });
}

/** A rotation leaves an empty file under the name while the program still writes to the old one. */
async function hasSuccessor(path: string, file: FileHandle): Promise<boolean> {
  const [named, held] = await Promise.all([stat(path).catch(ignoreMissing), file.stat()]);
  return named !== undefined && named.size > 0 && (named.ino !== held.ino || named.dev !== held.dev);
}

function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}

function bytesBefore(file: FileHandle, position: number): Promise<Buffer> {
  return readAt(file, Math.max(0, position - MARK_BYTES), Math.min(position, MARK_BYTES));
}

async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}
