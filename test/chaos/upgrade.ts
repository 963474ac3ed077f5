/** npm run test:upgrade [-- REF]. Leaves items waiting under an older commit, and finishes them under this build. */

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { startPostgres } from '../../src/embedded/postgres.js';
import { ApiClient, TOKENS } from '../support/api-client.js';
import { BIN, Command } from '../support/command.js';
import { startEffectsApi } from '../support/effects-api.js';
import { FORBIDDEN, HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { atExit, scratchFolder } from '../support/scratch.js';

const ref = process.argv[2] ?? 'HEAD~1';
const cwd = scratchFolder(atExit);
const run = (folder: string, program: string, ...words: string[]) =>
  execFileSync(program, words, { cwd: folder, encoding: 'utf8' });
const effects = await startEffectsApi();
const crm = effects.endpoint('crm');

async function withUp<T>(bin: string, dataDir: string, work: (api: ApiClient) => Promise<T>, env = {}) {
  const up = new Command(['up'], {
    cwd,
    bin,
    env: { REPRISE_PORT: '0', REPRISE_TOKEN: TOKENS.operator, REPRISE_DATA_DIR: dataDir, ...env },
  });
  return up
    .says(/POST (http:\S+)\/v1/)
    .then((url) => work(new ApiClient(url)))
    .finally(() => up.stop());
}

/** One item each that is parked, asleep, waiting for approval, dead, and about to be undone. */
async function leaveWaiting(api: ApiClient) {
  await api.ok('POST', '/v1/targets/crm/pause');
  const failure = (payload: string, error: object, more = {}) => ({
    source: 'a',
    target: 'crm',
    payload,
    error,
    ...more,
  });
  const ids = await api.postAll([
    failure('parked', UNAVAILABLE),
    failure('asleep', UNAVAILABLE, { source: 'patient' }),
    failure('doubtful', HUNG_UP),
    failure('dead', FORBIDDEN, { source: 'hasty' }),
    failure('undone', FORBIDDEN, { saga: { name: 'order', completed: [{ step: 'charge' }] } }),
  ]);
  await api.untilCount('status=queued', 0);
  await api.until(ids[0], ({ details }) => details.includes('resumed'));
  return ids;
}

async function finish(api: ApiClient, [parked, asleep, doubtful, dead, undone]: string[]) {
  crm.effects.length = 0;
  await api.ok('POST', '/v1/targets/crm/resume');
  await Promise.all([api.decide(doubtful, 'approve'), api.decide(dead, 'retry'), api.decide(undone, 'approve')]);
  for (const id of [parked, asleep, doubtful, dead]) await api.until(id, 'recovered');
  await api.until(undone, 'compensated');
  assert.deepEqual(crm.effects.map(({ body }) => body).sort(), ['asleep', 'dead', 'doubtful', 'parked', 'undone']);
  return (await api.get(doubtful)).events.some(({ kind }) => kind === 'restarted');
}

/** Moves the folder's ledger to another server, then backs that up and restores it, with the commands of the docs. */
async function dumpAndRestore(programs: string, dataDir: string) {
  const start = (folder: string) => startPostgres({ dataDir: join(cwd, folder), progress: () => {}, anyPort: true });
  const [embedded, moved, restored] = [await start(dataDir), await start('moved'), await start('restored')];
  const script = `
    PATH=$1:$PATH
    pg_dump --no-owner "$2" | sed '/^ALTER TABLE .* SET (pg_attver=[0-9]*);$/d' | psql -q -1 -v ON_ERROR_STOP=1 "$3"
    pg_dump --format=custom "$3" > reprise.dump
    pg_restore --dbname "$4" reprise.dump`;
  try {
    run(cwd, 'bash', '-eo', 'pipefail', '-c', script, 'bash', programs, embedded.url, moved.url, restored.url);
  } finally {
    await Promise.all([embedded.stop(), moved.stop()]);
  }
  return restored;
}

try {
  console.log(`Installing and building ${ref}`);
  run('.', 'git', 'clone', '--quiet', '.', join(cwd, 'old'));
  run(join(cwd, 'old'), 'git', 'checkout', '--quiet', run('.', 'git', 'rev-parse', ref).trim());
  run(join(cwd, 'old'), process.execPath, 'scripts/ready.js');
  const steps = [
    { name: 'charge', target: 'crm', undo: 'crm' },
    { name: 'ship', target: 'crm' },
  ];
  const sources = { hasty: { approval: { timeout: '0s' } }, patient: { retry: { baseDelay: '40s' } } };
  await writeFile(
    join(cwd, 'reprise.yaml'),
    JSON.stringify({ targets: { crm: { url: crm.url } }, sources, sagas: { order: { steps } } }),
  );

  const ids = await withUp(join(cwd, 'old/dist/clients/cli/main.js'), 'data', leaveWaiting, {
    REPRISE_POSTGRES_BIN: '',
  });
  run(cwd, 'cp', '-a', 'data', 'backup');
  await rm(join(cwd, 'backup/temporal'), { recursive: true });
  run(cwd, 'cp', '-a', 'backup', 'dumped');
  assert.equal(await withUp(BIN, 'data', (api) => finish(api, ids)), false);
  console.log('After the upgrade, every workflow carried on.');
  assert.equal(await withUp(BIN, 'backup', (api) => finish(api, ids)), true);
  console.log("From a backup without Temporal's data, every item got a new workflow and finished.");
  const programs = process.env.REPRISE_POSTGRES_BIN;
  if (programs) {
    const { url, stop } = await dumpAndRestore(programs, 'dumped');
    assert.equal(await withUp(BIN, 'fresh', (api) => finish(api, ids), { DATABASE_URL: url }).finally(stop), true);
  }
  console.log(programs ? 'So it did from pg_dump and pg_restore.' : 'To try pg_dump too, set REPRISE_POSTGRES_BIN.');
} finally {
  await effects.close();
}
