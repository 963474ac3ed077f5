import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Progress } from './options.js';
import { lastLines, run } from './run.js';
import type { Program } from './temporal-programs.js';

/** conda-forge's build of the program, or nothing where there is no micromamba or it cannot supply one. */
export async function downloadFromCondaForge(
  { name, title, condaForge }: Program,
  scratch: string,
  progress: Progress,
): Promise<Uint8Array | undefined> {
  if (!condaForge || !(await run('micromamba', ['--version'])).ok) return undefined;
  const spec = `${condaForge.name}=${condaForge.version}`;
  progress(`Downloading ${title} from conda-forge (${spec}); this happens once`);
  const prefix = join(scratch, 'environment');
  // The program is one static file, so it needs nothing else of the environment.
  const flags = ['--yes', '--quiet', '--no-deps', '--override-channels', '--channel', 'conda-forge'];
  const { ok, output } = await run('micromamba', ['create', ...flags, '--prefix', prefix, spec], { timeout: 600_000 });
  if (ok) return readFile(join(prefix, 'bin', name));
  progress(`micromamba could not supply it.\n${lastLines(output, 2)}`);
  return undefined;
}
