import { randomUUID } from 'node:crypto';
import { mkdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import type { ZodType } from 'zod';

export function errorCode(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The data folder's real path. It holds payloads and passwords, so a new one is private. */
export async function openDataDir(dataDir: string): Promise<string> {
  try {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    return await realpath(dataDir);
  } catch (error) {
    throw unusableDataDir(dataDir, error);
  }
}

export function unusableDataDir(dataDir: string, cause: unknown): Error {
  const advice = 'Set REPRISE_DATA_DIR to a folder that this user can write to.';
  return new Error(`Cannot use ${dataDir} as the data folder: ${reasonOf(cause)}. ${advice}`, { cause });
}

/** Survives a rename of the folder but not a copy, so a backup's records never claim the original's processes. */
export async function folderId(folder: string): Promise<string> {
  const { dev, ino } = await stat(folder, { bigint: true });
  return `${dev}:${ino}`;
}

export async function readIfPresent(file: string): Promise<string | undefined> {
  try {
    return await readFile(file, 'utf8');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** A record that is missing or damaged counts as none: each one is only a note about an earlier run. */
export async function readRecord<T>(file: string, schema: ZodType<T>): Promise<T | undefined> {
  const text = await readIfPresent(file);
  try {
    return schema.parse(JSON.parse(text ?? ''));
  } catch {
    return undefined;
  }
}

/** Readers see all of the content or none of it, whoever else is writing and whenever this process is killed. */
export async function writeWhole(file: string, content: string | Uint8Array, mode = 0o600): Promise<void> {
  const draft = `${file}.${randomUUID()}.tmp`;
  try {
    await writeFile(draft, content, { mode, flush: true });
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}
