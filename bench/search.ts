/**
 * npm run bench -- search: recall in the top three, by words and by meaning, and the time of a search.
 * It needs the local model of docs/search.md. In paraphrases.tsv, which a model wrote and labelled, each line holds an
 * incident's title and the same fault in other words.
 */
import { readFileSync } from 'node:fs';
import { pino } from 'pino';
import sql from 'sql-template-tag';
import { readEnvironment } from '../src/config/environment.js';
import { startPostgres } from '../src/embedded/postgres.js';
import { parseConfig } from '../src/features/config.js';
import { find, queryOf } from '../src/features/search/find.js';
import { embedMore } from '../src/features/search/indexing.js';
import { enablePgvector, hasPgvector } from '../src/features/search/nearest.js';
import { INCIDENTS } from '../src/features/search/store.js';
import type { Deps } from '../src/recovery/deps.js';
import { openDeps } from '../src/recovery/open.js';
import { atExit, scratchFolder } from '../test/support/scratch.js';
import { median, rounded, type Size } from './support/report.js';

const PAIRS = readFileSync(new URL('paraphrases.tsv', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.split('\t') as [title: string, paraphrase: string]);

const THINGS = `order invoice contact ticket shipment lead deal task project comment report subscription employee vendor
  campaign document asset contract product payout survey course listing review booking`.split(/\s+/);
const FIELDS = `owner status region priority category label source stage language weight colour rating parent template
  group channel note title summary position`.split(/\s+/);
const FAULTS = `is required|must be a string|must be a list|is read-only|is not a known field|has an unknown option
  |cannot be changed|must not be blank|must be an object|has the wrong type|is ambiguous|could not be indexed
  |failed a custom rule|is hidden|must be lower case|needs a translation|is archived|has no default|is reserved
  |could not be merged`.split(/\s*\|/);

/** Other faults, in the same trade's words. */
function filler(n: number): string {
  const pick = (words: string[], every: number): string | undefined => words[Math.floor(n / every) % words.length];
  return `Cannot save ${pick(THINGS, 1)}: ${pick(FIELDS, 25)} ${pick(FAULTS, 500)}`;
}

async function add(deps: Deps, prefix: string, titles: string[]): Promise<void> {
  await deps.db.run(sql`
    insert into incidents (id, fingerprint, source, category, severity, title, fields, first_seen_at, last_seen_at)
    select ${prefix} || n, ${prefix} || n, 'bench', 'unknown', 'low', title, '[]', now(), now()
    from unnest(${titles}::text[]) with ordinality as given (title, n)`);
  const { embeddings } = deps.config.search;
  const start = performance.now();
  while (embeddings && (await embedMore(deps, embeddings, new AbortController().signal)));
  console.log(`embedded ${titles.length} incidents in ${rounded((performance.now() - start) / 1000)} s`);
  await deps.db.run(sql`analyze`);
}

async function measure(deps: Deps, way: string, byMeaning: boolean): Promise<void> {
  const times: number[] = [];
  let found = 0;
  for (const [index, [, text]] of PAIRS.entries()) {
    const start = performance.now();
    const ids = await find(deps, INCIDENTS, byMeaning ? await queryOf(deps, text) : { text }, { limit: 3 });
    times.push(performance.now() - start);
    if (ids.includes(`inc_pair${index + 1}`)) found++;
  }
  const time = `median ${rounded(median(times))} ms, slowest ${rounded(Math.max(...times))} ms`;
  console.log(`  ${way.padEnd(30)} top three: ${found} of ${PAIRS.length}, ${time}`);
}

export async function run({ items = 10_000 }: Size): Promise<void> {
  const postgres = await startPostgres({ dataDir: scratchFolder(atExit), progress: () => {}, anyPort: true });
  const deps = await openDeps({
    databaseUrl: postgres.url,
    environment: readEnvironment({}),
    config: parseConfig('search: { embeddings: { api: local } }', 'reprise.yaml', {}),
    extensions: [],
    log: pino({ level: 'silent' }),
  });
  try {
    const others = Array.from({ length: Math.max(0, items - PAIRS.length) }, (_, n) => filler(n));
    for (const [prefix, titles] of Object.entries({ inc_pair: PAIRS.map(([title]) => title), inc_other: others })) {
      await add(deps, prefix, titles);
      await measure(deps, 'words alone', false);
      await measure(deps, 'words and meaning, by scan', true);
    }
    await enablePgvector(deps.db);
    if (await hasPgvector(deps.db)) await measure(deps, 'words and meaning, by pgvector', true);
    else console.log('  This Postgres has no pgvector. REPRISE_POSTGRES_BIN names another.');
  } finally {
    await deps.db.close();
    await postgres.stop();
  }
}
