import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';

/** A folder with one report in each file. Processes may share it, since Reprise knows a report that comes twice. */
export class Spool {
  private readonly folder: string;

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  /** Resolves with the file's path once it is on the disk. */
  async add(report: string): Promise<string> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const path = join(this.folder, `${Date.now()}-${randomUUID()}.json`);
    const file = await open(`${path}.part`, 'wx', 0o600);
    try {
      await file.writeFile(report);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(`${path}.part`, path);
    // Windows cannot sync a folder.
    await open(this.folder)
      .then((folder) => folder.sync().finally(() => folder.close()))
      .catch(() => {});
    return path;
  }

  /** Oldest first. */
  async paths(): Promise<string[]> {
    const names = (await readdir(this.folder).catch(ifGone)) ?? [];
    return names
      .filter((name) => /^\d+-[\da-f-]+\.json$/.test(name))
      .sort()
      .map((name) => join(this.folder, name));
  }

  /** Nothing where another process has sent it meanwhile. */
  read(path: string): Promise<string | undefined> {
    return readFile(path, 'utf8').catch(ifGone);
  }

  remove(path: string): Promise<void> {
    return rm(path, { force: true });
  }

  /** Keeps it for a person. */
  setAside(path: string): Promise<void> {
    return rename(path, `${path}.refused`).catch(ifGone);
  }
}

function ifGone(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}
