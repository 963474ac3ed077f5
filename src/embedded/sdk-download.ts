import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Progress } from './options.js';
import { lastLines, run } from './run.js';
import type { Program } from './temporal-programs.js';

// The SDK downloads a server only as a step of starting it. That happens in a child process, because it also installs
// the SDK's one runtime, with its signal handlers.
const START_AND_STOP = `
  const [sdk, create, version, downloadDir] = process.argv.slice(1);
  require(sdk)
    .TestWorkflowEnvironment[create]({ server: { executable: { type: 'cached-download', version, downloadDir } } })
    .then((environment) => environment.teardown())
    .catch((error) => { console.error(error.message); process.exit(1); });
`;

/** The executable from Temporal's own site, which publishes no digest to this downloader: HTTPS alone vouches for it. */
export async function downloadWithSdk(program: Program, scratch: string, progress: Progress): Promise<Uint8Array> {
  progress(`Downloading ${program.title} from Temporal's site; this happens once`);
  const sdk = createRequire(import.meta.url).resolve('@temporalio/testing');
  const create = program.name === 'temporal' ? 'createLocal' : 'createTimeSkipping';
  const args = ['--eval', START_AND_STOP, sdk, create, `v${program.wheel.version}`, scratch];
  const { ok, output } = await run(process.execPath, args, { timeout: 600_000 });
  const [name] = await readdir(scratch);
  if (!ok || !name)
    throw new Error(`pip cannot supply it here, and the SDK's download failed.\n${lastLines(output, 4)}`);
  return readFile(join(scratch, name));
}
