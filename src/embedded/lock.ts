import { randomInt, randomUUID } from 'node:crypto';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { folderId, openDataDir, readRecord, unusableDataDir, writeWhole } from './files.js';
import { identifySelf, isRunning, processIdentity } from './process-identity.js';

const ROUNDS = 10;
const claimSchema = z.object({ owner: processIdentity, folder: z.string() });

/**
 * Takes the data folder for this process, and returns the function that gives it back.
 *
 * Each contender writes a claim of its own and only then looks for others, so of any two at least one sees the other
 * and withdraws. No name is ever used twice, so clearing a dead process's claim cannot remove a live one.
 */
export async function lockDataDir(dataDir: string): Promise<() => Promise<void>> {
  const root = await openDataDir(dataDir);
  const claims = join(root, 'lock');
  const claim = { owner: await identifySelf(), folder: await folderId(root) };

  for (let round = 1; ; round++) {
    const mine = join(claims, `${randomUUID()}.json`);
    const release = (): Promise<void> => rm(mine, { force: true });
    try {
      await mkdir(claims, { recursive: true });
      await writeWhole(mine, JSON.stringify(claim), 0o644);
    } catch (error) {
      throw unusableDataDir(root, error);
    }
    const rival = await findRival(claims, mine, claim.folder);
    if (rival === undefined) return release;
    await release();
    if (round === ROUNDS) {
      throw new Error(
        `The data folder ${root} is in use by another Reprise (pid ${rival}). Stop that one, or set REPRISE_DATA_DIR to another folder.`,
      );
    }
    // Contenders that arrived together have all withdrawn; uneven pauses let one of them through.
    await sleep(randomInt(10, 120));
  }
}

async function findRival(claims: string, mine: string, folder: string): Promise<number | undefined> {
  for (const name of await readdir(claims)) {
    const file = join(claims, name);
    if (file === mine || !name.endsWith('.json')) continue;
    const claim = await readRecord(file, claimSchema);
    if (claim?.folder === folder && (await isRunning(claim.owner))) return claim.owner.pid;
    await rm(file, { force: true });
  }
  return undefined;
}
