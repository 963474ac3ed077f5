import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeText } from '../../domain/intake/decode.js';
import { storable } from '../../domain/intake/fields.js';
import { maskText } from '../../domain/mask/mask.js';
import { giveWay } from '../../recovery/share.js';
import { type Passage, passagesOf } from './rules/passages.js';

export interface RunbookFile {
  /** Within the folder. */
  name: string;
  size: number;
  changedAt: number;
}

const RUNBOOK = /\.(?:md|markdown|mdx|txt|rst|adoc)$/i;
const MAX_FILE_BYTES = 1024 * 1024;

/** Follows links, as a Kubernetes ConfigMap needs, but into each folder only once. */
export async function listRunbooks(root: string, within = '', seen = new Set<string>()): Promise<RunbookFile[]> {
  const folder = await realpath(join(root, within));
  if (seen.has(folder)) return [];
  seen.add(folder);
  const files: RunbookFile[] = [];
  for (const entry of (await readdir(folder)).sort()) {
    if (entry.startsWith('.') || entry === 'node_modules') continue;
    const name = within ? `${within}/${entry}` : entry;
    const stats = await stat(join(folder, entry)).catch(() => undefined);
    if (stats?.isDirectory()) files.push(...(await listRunbooks(root, name, seen)));
    else if (stats?.isFile() && RUNBOOK.test(entry)) files.push({ name, size: stats.size, changedAt: stats.ctimeMs });
  }
  return files;
}

/** A file that cannot be read is named in `problems`, and costs the others nothing. */
export async function readRunbooks(
  root: string,
  files: readonly RunbookFile[],
  secrets: readonly string[],
): Promise<{ passages: Passage[]; problems: string[] }> {
  const passages: Passage[] = [];
  const problems: string[] = [];
  for (const { name, size } of files) {
    try {
      if (size > MAX_FILE_BYTES) throw new Error('it is over 1 MiB');
      const text = textOf(await readFile(join(root, name)));
      if (text === undefined || text.includes('\0')) throw new Error('it is not text');
      await giveWay();
      for (const passage of passagesOf(storable(name), storable(maskText(text, secrets)))) passages.push(passage);
    } catch (error) {
      problems.push(`${name} is left out: ${(error as Error).message}`);
    }
  }
  return { passages, problems };
}

function textOf(bytes: Buffer): string | undefined {
  try {
    return decodeText(bytes);
  } catch {
    return undefined;
  }
}
