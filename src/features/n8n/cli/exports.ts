import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { nameOf, readText, unreadable } from '../../../clients/cli/input.js';
import { ExportError, readExport } from '../rules/read-export.js';
import type { Workflow } from '../rules/workflow.js';

export interface Exports {
  workflows: (Workflow & { file?: string })[];
  /** One message for each file or folder that could not be checked. */
  problems: string[];
}

/** A folder may hold other JSON, which is passed over. A file that is named must be a workflow. */
export async function readExports(paths: string[]): Promise<Exports> {
  const found: Exports = { workflows: [], problems: [] };
  const read = async (file: string, isNamed: boolean): Promise<void> => {
    try {
      for (const workflow of readExport(await readText(file))) found.workflows.push({ ...workflow, file });
    } catch (error) {
      if (!(error instanceof ExportError)) found.problems.push((error as Error).message);
      else if (isNamed || !error.isOtherJson) found.problems.push(`${nameOf(file)} ${error.message}.`);
    }
  };
  for (const path of paths) {
    if (path === '-' || !(await stat(path).catch(() => undefined))?.isDirectory()) {
      await read(path, true);
      continue;
    }
    const before = found.workflows.length;
    for await (const file of jsonFilesIn(path)) await read(file, false);
    if (found.workflows.length === before) found.problems.push(`There are no n8n workflows in ${path}.`);
  }
  return found;
}

async function* jsonFilesIn(folder: string): AsyncGenerator<string> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) =>
    Promise.reject(unreadable(folder, error)),
  );
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    if (entry.isDirectory()) yield* jsonFilesIn(join(folder, entry.name));
    else if (/\.json$/i.test(entry.name)) yield join(folder, entry.name);
  }
}
