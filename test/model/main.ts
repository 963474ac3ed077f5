import { parseArgs } from 'node:util';
import { startPostgres } from '../../src/embedded/postgres.js';
import { newDatabase } from '../support/database.js';
import { atExit, scratchFolder } from '../support/scratch.js';
import { showGuards } from './guards.js';
import { runModel } from './run.js';

const { values } = parseArgs({
  options: {
    from: { type: 'string', default: '1' },
    seeds: { type: 'string', default: '50' },
    moves: { type: 'string', default: '500' },
    promise: { type: 'string', default: '' },
    postgres: { type: 'string' },
    'without-guards': { type: 'boolean' },
    only: { type: 'string', default: '' },
  },
});
const own = values.postgres
  ? undefined
  : await startPostgres({ dataDir: scratchFolder(atExit), progress() {}, anyPort: true });
const url = values.postgres ?? (own?.url as string);
try {
  const passed = values['without-guards'] ? await showGuards(url, values.only) : await runSeeds();
  process.exitCode = passed ? 0 : 1;
} finally {
  await own?.stop();
}
// A worker that was frozen for good still has its timers.
process.exit();

async function runSeeds() {
  const [from, seeds, moves] = [values.from, values.seeds, values.moves].map(Number);
  for (let seed = from; seed < from + seeds; seed++) {
    const { broken, trace, effects } = await runModel(await newDatabase(url), seed, moves);
    // Without a guard, another promise than the one in question may be the first to break.
    if (broken.some((how) => how.startsWith(`Promise ${values.promise}`))) {
      console.log([...trace, ...broken.map((how) => `Seed ${seed}. ${how}`)].join('\n'));
      return false;
    }
    if (broken.length === 0) console.log(`Seed ${seed}: every promise held, with ${effects} effects.`);
  }
  return true;
}
