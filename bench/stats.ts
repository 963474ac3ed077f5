// npm run bench -- stats: how long the figures take with 10,000 and with 100,000 items in the ledger.
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import sql from 'sql-template-tag';
import { Keyring } from '../src/clients/http/auth.js';
import { createServer } from '../src/clients/http/server.js';
import { readEnvironment } from '../src/config/environment.js';
import { startPostgres } from '../src/embedded/postgres.js';
import { parseConfig } from '../src/features/config.js';
import { loadParts } from '../src/features/index.js';
import { updateCounters } from '../src/recovery/counters.js';
import { openDeps } from '../src/recovery/open.js';
import type { Db } from '../src/store/database.js';
import { foldTallies } from '../src/store/tallies.js';
import { newDatabase } from '../test/support/database.js';

const SIZES = [10_000, 100_000];
const PATHS = ['/v1/stats?since=1h', '/v1/stats', '/v1/stats?since=7d', '/v1/stats?since=30d', '/metrics'];
const ROUNDS = 101;
const TOKEN = 'the-token-of-the-benchmark';

/** Thirty days of items from 20 sources, in 200 incidents, taken through the ledger's own triggers. */
async function fill(db: Db, items: number): Promise<void> {
  await db.run(sql`
    insert into incidents (id, fingerprint, source, category, severity, title, fields, first_seen_at, last_seen_at)
    select 'inc_' || n, n, 'source-' || n % 20, 'network', 'low', 'Failed', '[]', now(), now()
    from generate_series(0, 199) as n`);
  await db.run(sql`
    insert into failures (id, source, target, status, received_at, updated_at, payload, error, details, course, message,
      lane, incident_id)
    select 'f_' || n, 'source-' || n % 20, 'target-' || n % 5, 'queued', at, at, repeat('1', 200), '{}', '{}', '{}',
      'Failed', '', 'inc_' || n % 200
    from generate_series(1, ${items}::int) as n,
      lateral (select now() - interval '30 days' * (1 - n::float / ${items}) as at) as arrival`);
  await db.run(sql`
    insert into attempts (id, failure_id, generation, kind, target, idempotency_key, started_at)
    select id, id, 1, 'deliver', target, id, received_at from failures`);
  await db.run(sql`
    update attempts set finished_at = started_at, status = (array[200, 429, 503])[1 + floor(random() * 3)],
      outcome = (array['succeeded', 'not_performed'])[1 + floor(random() * 2)]`);
  await db.run(sql`
    with ends as (
      select id, random() as luck, least(now(), received_at + interval '1 second' * 2 ^ (random() * 12)) as at
      from failures)
    update failures set
      status = case when luck < 0.8 then 'recovered' when luck < 0.9 then 'dead_lettered' else 'awaiting_approval' end,
      needed_person = luck > 0.75, updated_at = at, closed_at = case when luck < 0.9 then at end, severity = 'low',
      category = (array['network', 'timeout', 'rate_limit', 'validation', 'auth_denied'])[1 + floor(random() * 5)]
    from ends where ends.id = failures.id`);
}

async function serve(postgresUrl: string, items: number) {
  const deps = await openDeps({
    extensions: await loadParts('recovery'),
    databaseUrl: await newDatabase(postgresUrl),
    environment: readEnvironment({}),
    config: parseConfig('{}', 'reprise.yaml', {}),
    log: pino({ level: 'error' }),
  });
  await fill(deps.db, items);
  const start = performance.now();
  await updateCounters(deps);
  console.log(`${items} items: adding up took ${(((performance.now() - start) * 1000) / items).toFixed(0)} µs an item`);
  await foldTallies(deps.db);
  await deps.db.run(sql`vacuum analyze`);
  const server = createServer(deps, new Keyring([{ name: 'bench', role: 'viewer', token: TOKEN }]));
  const url = await server.listen({ host: '127.0.0.1', port: 0 });
  return { url, stop: () => server.close().then(() => deps.db.close()) };
}

async function timeOf(url: string): Promise<number> {
  const start = performance.now();
  const response = await fetch(url, { headers: { authorization: `Bearer ${TOKEN}` } });
  const text = await response.text();
  if (!response.ok) throw new Error(`${url}: ${text}`);
  return performance.now() - start;
}

const dataDir = await mkdtemp(join(tmpdir(), 'reprise-bench-'));
await chmod(dataDir, 0o711);
const postgres = await startPostgres({ dataDir, progress: () => {}, anyPort: true });
const services: Awaited<ReturnType<typeof serve>>[] = [];
try {
  for (const items of SIZES) services.push(await serve(postgres.url, items));
  const rows = [];
  for (const path of PATHS) {
    // The two take turns, so that other work on the machine slows both alike.
    const times = services.map((): number[] => []);
    for (let round = 0; round < ROUNDS; round++)
      for (const [index, { url }] of services.entries()) times[index]?.push(await timeOf(url + path));
    const [small = 0, large = 0] = times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
    rows.push({ path, '10,000': small.toFixed(1), '100,000': large.toFixed(1), ratio: (large / small).toFixed(2) });
    if (large > 2 * small) process.exitCode = 1;
  }
  console.log(`Median ms of ${ROUNDS}. ${cpus().length} x ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(1)}`);
  console.table(rows);
} finally {
  await Promise.all(services.map(({ stop }) => stop()));
  await postgres.stop();
  await rm(dataDir, { recursive: true, force: true });
}
