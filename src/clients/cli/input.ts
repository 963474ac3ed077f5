import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { decodeText } from '../../domain/intake/decode.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'this user may not read it',
};

export function nameOf(file: string): string {
  return file === '-' ? 'standard input' : file;
}

export function unreadable(file: string, error: unknown): Error {
  const { code, message } = error as NodeJS.ErrnoException;
  return new Error(`Cannot read ${nameOf(file)}: ${REASONS[code ?? ''] ?? message}`);
}

/** A file, or standard input for `-`. */
export async function readBytes(file: string): Promise<Buffer> {
  try {
    return await (file === '-' ? buffer(process.stdin) : readFile(file));
  } catch (error) {
    throw unreadable(file, error);
  }
}

/** The same, in whichever Unicode encoding it was saved. */
export async function readText(file: string): Promise<string> {
  const bytes = await readBytes(file);
  try {
    return decodeText(bytes);
  } catch (error) {
    throw unreadable(file, error);
  }
}
