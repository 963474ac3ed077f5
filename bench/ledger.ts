/** Listing, counting and searching at 10,000 and at 100,000 items. Run: npm run bench -- ledger */
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import sql from 'sql-template-tag';
import { readEnvironment } from '../src/config/environment.js';
import { startPostgres } from '../src/embedded/postgres.js';
import { parseConfig } from '../src/features/config.js';
import { loadParts } from '../src/features/index.js';
import { decideMany } from '../src/recovery/decisions/batches.js';
import type { Deps } from '../src/recovery/deps.js';
import { tendIndexes } from '../src/recovery/indexes.js';
import { openDeps } from '../src/recovery/open.js';
import { viewFailures } from '../src/recovery/views/failures.js';
import { viewIncidents } from '../src/recovery/views/incidents.js';
import type { FailureFilter } from '../src/store/listing.js';
import { newDatabase } from '../test/support/database.js';

const SIZES = [10_000, 100_000];
const ITEMS_AN_INCIDENT = 200;
const ROUNDS = 101;
const PAGE = 50;
const TARGET_RATIO = 2;
const HOUR_MS = 3_600_000;

type Read = (deps: Deps, size: number) => Promise<{ total: number }>;

function failures(filter: FailureFilter): Read {
  return (deps) => viewFailures(deps, filter, PAGE);
}

/** Each is a page with its count, as the API gives it. */
const READS: Record<string, Read> = {
  'all items': failures({}),
  'a page halfway down': (deps, size) => viewFailures(deps, {}, PAGE, size / 2),
  'dead letters': failures({ status: ['dead_lettered'] }),
  'a source and a category': failures({ source: 'source-3', category: ['validation'] }),
  'an incident with a fifth of all items': failures({ incident: 'inc_0' }),
  'the last hour': failures({ since: Date.now() - HOUR_MS }),
  'search: one item': failures({ q: 'customer7777@example.com' }),
  'search: no item': failures({ q: 'zeppelin' }),
  'search: a word in every item': failures({ q: 'example' }),
  'search: a word in 3% of items': failures({ q: 'city7' }),
  'search: a word in 3%, among dead letters': failures({ q: 'city7', status: ['dead_lettered'] }),
  'search: a common word, in one incident': failures({ q: 'example', incident: 'inc_3' }),
  'search: a word only in the oldest tenth': failures({ q: 'legacy' }),
  'all incidents': (deps) => viewIncidents(deps, {}, PAGE),
  'incidents that await approval': (deps) => viewIncidents(deps, { status: ['awaiting_approval'] }, 5),
  'search: incidents': (deps) => viewIncidents(deps, { q: 'refused' }, PAGE),
};

/** These read every match, and are measured to show what that costs. */
const GROWING: Record<string, Read> = {
  'since a time before every item': failures({ since: 0 }),
  'search: a word in 9%, but in no dead letter': failures({ q: 'tier2', status: ['dead_lettered'] }),
};

/** One item every ten seconds up to now. Every share is the same at each size, so incidents grow with the items. */
async function seed(deps: Deps, size: number): Promise<void> {
  const categories = ['rate_limit', 'validation', 'timeout', 'server_error', 'auth_expired', 'not_found', 'network'];
  await deps.db.run(sql`
    insert into incidents (id, fingerprint, source, target, category, severity, title, fields, first_seen_at, last_seen_at)
    select 'inc_' || n, md5(n::text), 'source-' || n % 5, 'target-' || n % 5, (${categories}::text[])[n % 7 + 1], 'medium',
      'The call was refused with fault ' || n, '[]', now(), now()
    from generate_series(0, ${size / ITEMS_AN_INCIDENT}) as n`);
  await deps.db.run(sql`
    insert into failures (id, source, target, lane, category, incident_id, status, received_at, updated_at, message,
      payload, error, details, course)
    select 'f_' || md5(n::text), source, target, target, category, incidents.id,
      case when n % 11 = 1 then 'dead_lettered' when n % 2000 < 100 then 'awaiting_approval' else 'recovered' end,
      at, at, title,
      json_build_object('email', 'customer' || n || '@example.com', 'city', 'city' || n % 31, 'order', md5('o' || n),
        'plan', case when n <= ${size / 10} then 'legacy' else 'team' end, 'tier', 'tier' || n % 11,
        'text', repeat('lorem ipsum ', 30)),
      json_build_object('message', title), '{}', '{}'
    from generate_series(1, ${size}) as n
    cross join lateral (select now() - (${size} - n) * interval '10 seconds' as at) as clock
    join incidents on incidents.id = 'inc_' || case when n % 5 = 0 then 0 else n / ${ITEMS_AN_INCIDENT} end
    order by n`);
  const start = performance.now();
  while (await tendIndexes(deps));
  console.log(`${size} items indexed at ${Math.round((size / (performance.now() - start)) * 1000)} a second`);
  await deps.db.run(sql`vacuum analyze`);
}

/** The sizes take turns, so that other work on the machine weighs on both alike. */
async function measure(allDeps: Deps[], read: Read): Promise<{ medianMs: number; total: number }[]> {
  const runs = allDeps.map((deps, index) => ({ deps, size: SIZES[index], times: [] as number[], total: 0 }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const run of runs) {
      const start = performance.now();
      run.total = (await read(run.deps, run.size)).total;
      run.times.push(performance.now() - start);
    }
  }
  return runs.map(({ times, total }) => ({ medianMs: times.sort((a, b) => a - b)[(ROUNDS - 1) / 2], total }));
}

/** Makes every item a dead letter with a history, then counts them all and confirms their dismissal. */
async function decideOnAll(deps: Deps): Promise<void> {
  await deps.db.run(sql`update failures set status = 'dead_lettered'`);
  await deps.db.run(sql`
    insert into events (failure_id, at, kind, text, policy)
    select id, received_at, kind, '', '' from failures, unnest(array['classified', 'proposed', 'dead_lettered']) as kind`);
  await deps.db.run(sql`vacuum analyze`);
  const request = { decision: 'dismiss', by: 'bench', via: 'api' } as const;
  const start = performance.now();
  const { selectionId = '' } = await decideMany(deps, {}, request, true);
  const countedAt = performance.now();
  const { items } = await decideMany(deps, {}, request, false, { selectionId });
  const [countMs, confirmMs] = [countedAt - start, performance.now() - countedAt].map(Math.round);
  console.log(`a decision on ${items} items: counted in ${countMs} ms, confirmed in ${confirmMs} ms`);
}

const dataDir = await mkdtemp(join(tmpdir(), 'reprise-bench-'));
await chmod(dataDir, 0o711);
const postgres = await startPostgres({ dataDir, progress: () => {}, anyPort: true });
const allDeps: Deps[] = [];
try {
  console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}, median of ${ROUNDS}`);
  for (const size of SIZES) {
    const deps = await openDeps({
      extensions: await loadParts('recovery'),
      databaseUrl: await newDatabase(postgres.url),
      environment: readEnvironment({}),
      config: parseConfig('{}', 'reprise.yaml', {}),
      log: pino({ level: 'silent' }),
    });
    allDeps.push(deps);
    await seed(deps, size);
  }
  for (const [name, read] of Object.entries({ ...READS, ...GROWING })) {
    const results = await measure(allDeps, read);
    const ratio = results[1].medianMs / results[0].medianMs;
    const cells = results.map(({ medianMs, total }) => `${medianMs.toFixed(1)} ms (${total})`.padStart(18));
    console.log(`${name.padEnd(44)}${cells.join('')}   ${ratio.toFixed(2)}x`);
    if (name in READS && ratio > TARGET_RATIO) process.exitCode = 1;
  }
  for (const deps of allDeps) await decideOnAll(deps);
} finally {
  await Promise.all(allDeps.map(({ db }) => db.close()));
  await postgres.stop();
  await rm(dataDir, { recursive: true, force: true });
}
