import sql, { type Sql } from 'sql-template-tag';
import type { Db } from '../../store/database.js';
import type { Hit } from './rules/rank.js';
import type { Corpus } from './store.js';

export interface Probe {
  model: string;
  vector: number[];
}

export async function hasPgvector(db: Db): Promise<boolean> {
  return (await db.row(sql`select where to_regtype('vector') is not null`)) !== undefined;
}

/** Where the server has it. Most let only an administrator do this, and the scan then serves. */
export async function enablePgvector(db: Db): Promise<void> {
  if (await db.row(sql`select from pg_available_extensions where name = 'vector' and installed_version is null`))
    await db.run(sql`create extension if not exists vector`).catch(() => {});
}

/** Exact either way, so both give the same rows. */
export async function nearest(db: Db, corpus: Corpus, probe: Probe, limit: number): Promise<Hit[]> {
  return ((await hasPgvector(db)) ? nearestInPostgres : nearestByScan)(db, corpus, probe, limit);
}

function comparable({ key }: Corpus, { model, vector }: Probe): Sql {
  return sql`from embeddings where model = ${model} and dimensions = ${vector.length} and ${key} is not null`;
}

function nearestInPostgres(db: Db, corpus: Corpus, probe: Probe, limit: number): Promise<Hit[]> {
  return db.rows(sql`
    select ${corpus.key} as id, inner_product(vector::vector, ${JSON.stringify(probe.vector)}::vector) as similarity
    ${comparable(corpus, probe)} order by similarity desc, seq desc limit ${limit}`);
}

/** This process's copy of one corpus's vectors. Postgres alone takes a second to compare ten thousand arrays. */
interface Copy {
  name: string;
  rows: { id: string; seq: number; vector: Float32Array }[];
}

const copies = new WeakMap<Db, Map<Corpus, Promise<Copy | undefined>>>();
const ROWS_AT_ONCE = 500;

export async function nearestByScan(db: Db, corpus: Corpus, probe: Probe, limit: number): Promise<Hit[]> {
  const ofDb = copies.get(db) ?? new Map<Corpus, Promise<Copy | undefined>>();
  // In turn, so that searches which arrive together load the rows once.
  const loading = Promise.resolve(ofDb.get(corpus)).then((copy) => refreshed(db, corpus, probe, copy));
  copies.set(
    db,
    ofDb.set(
      corpus,
      loading.catch(() => undefined),
    ),
  );
  const wanted = Float32Array.from(probe.vector);
  const hits = (await loading).rows.map(({ id, vector }) => ({ id, similarity: dot(wanted, vector) }));
  return hits
    .reverse()
    .sort((a, b) => b.similarity - a.similarity)
    .slice(0, limit);
}

/** One worker writes at a time, so rows appear in the order of their `seq`. */
async function refreshed(db: Db, corpus: Corpus, probe: Probe, copy: Copy | undefined): Promise<Copy> {
  const name = `${probe.vector.length} ${probe.model}`;
  const from = comparable(corpus, probe);
  let rows = copy?.name === name ? copy.rows : [];
  for (let added = ROWS_AT_ONCE; added === ROWS_AT_ONCE; ) {
    const page = await db.rows<{ id: string; seq: number; bytes: Buffer }>(sql`
      select ${corpus.key} as id, seq, array_send(vector) as bytes ${from} and seq > ${rows.at(-1)?.seq ?? 0}
      order by seq limit ${ROWS_AT_ONCE}`);
    rows = rows.concat(page.map(({ id, seq, bytes }) => ({ id, seq, vector: vectorIn(bytes) })));
    added = page.length;
  }
  if ((await db.row<{ count: number }>(sql`select count(*) ${from}`))?.count !== rows.length) {
    const kept = new Set((await db.rows<{ seq: number }>(sql`select seq ${from}`)).map(({ seq }) => seq));
    rows = rows.filter(({ seq }) => kept.has(seq));
  }
  return { name, rows };
}

/** Postgres's binary array: a head of 20 bytes, and then each number after its length. */
function vectorIn(bytes: Buffer): Float32Array {
  const vector = new Float32Array((bytes.length - 20) / 8);
  for (let index = 0; index < vector.length; index++) vector[index] = bytes.readFloatBE(24 + 8 * index);
  return vector;
}

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += (a[index] as number) * (b[index] as number);
  return sum;
}
