import sql, { empty, raw, type Sql } from 'sql-template-tag';
import type { Db } from '../../store/database.js';
import type { Passage } from './rules/passages.js';

/** What is searched. `text` is what is embedded, and `words` is as its index has it. */
export interface Corpus {
  table: Sql;
  /** The column of `embeddings` that names a row. */
  key: Sql;
  text: Sql;
  words: Sql;
  /** Among equals. */
  order: Sql;
}

export const INCIDENTS: Corpus = {
  table: raw('incidents'),
  key: raw('incident_id'),
  text: raw('title'),
  words: raw("to_tsvector('english', title)"),
  order: raw('seq desc'),
};

export const PASSAGES: Corpus = {
  table: raw('runbook_passages'),
  key: raw('passage_id'),
  text: raw("title || ': ' || text"),
  words: raw('words'),
  order: raw('title, id'),
};

export interface Found {
  id: string;
  /** Of the query's words, from 0 to 1. */
  share: number;
}

/** The rows with most of the query's words; or with `ids`, those rows, whatever words they have. */
export function findByWords(
  db: Db,
  { table, words, order }: Corpus,
  query: string,
  { limit, ids, filter }: { limit: number; ids?: string[]; filter?: Sql },
): Promise<Found[]> {
  const anyWord = sql`replace(plainto_tsquery('english', ${query})::text, $$' & '$$, $$' | '$$)::tsquery`;
  return db.rows(sql`
    with asked as materialized (select to_tsvector('english', ${query}) as wanted, ${anyWord} as any_word)
    select id, 1 - length(ts_delete(wanted, tsvector_to_array(held)))::float8 / greatest(length(wanted), 1) as share
    from asked, ${table}, lateral (select ${words} as held offset 0) as found
    where ${ids ? sql`id = any(${ids})` : sql`${words} @@ any_word`} ${filter ? sql`and ${filter}` : empty}
      and (${ids !== undefined} or length(wanted) > 0)
    order by share desc, ts_rank(held, any_word, 1) desc, ${order} limit ${limit}`);
}

export async function findPassages(db: Db, ids: string[]): Promise<Passage[]> {
  return db.rows(sql`
    select id, file, title, text from unnest(${ids}::text[]) with ordinality as wanted (id, place)
    join runbook_passages using (id) order by place`);
}

/** A passage that has not changed keeps its row, and so its embedding. */
export async function replacePassages(db: Db, passages: readonly Passage[]): Promise<void> {
  const column = (name: keyof Passage): Sql => sql`${passages.map((passage) => passage[name])}::text[]`;
  await db.run(sql`delete from runbook_passages where id not in (select unnest(${column('id')}))`);
  await db.run(sql`
    insert into runbook_passages (id, file, title, text)
    select * from unnest(${column('id')}, ${column('file')}, ${column('title')}, ${column('text')})
    on conflict do nothing`);
}

export interface Text {
  id: string;
  text: string;
}

export function findUnembedded(
  db: Db,
  { table, key, text, order }: Corpus,
  model: string,
  limit: number,
): Promise<Text[]> {
  return db.rows(sql`
    select id, ${text} as text from ${table}
    where not exists (select from embeddings where ${key} = ${table}.id and model = ${model})
    order by ${order} limit ${limit}`);
}

/** Stores nothing for a row that has been removed or erased since its text was read. */
export async function addEmbedding(db: Db, corpus: Corpus, model: string, of: Text, vector: number[]): Promise<void> {
  await db.write(sql`
    insert into embeddings (${corpus.key}, model, vector)
    select id, ${model}, ${vector}::real[] from ${corpus.table} where id = ${of.id} and ${corpus.text} = ${of.text}
    on conflict do nothing`);
}

/** Another model now goes by this name, so its texts are embedded again. */
export async function removeOtherSizes(db: Db, model: string, dimensions: number): Promise<void> {
  await db.run(sql`
    delete from embeddings
    where model = ${model} and (dimensions between 1 and ${dimensions - 1} or dimensions > ${dimensions})`);
}

export async function findIncidentVector(db: Db, id: string, model: string): Promise<number[] | undefined> {
  const row = await db.row<{ vector: number[] }>(
    sql`select vector from embeddings where incident_id = ${id} and model = ${model}`,
  );
  return row?.vector;
}

export async function removeIncidentVectors(db: Db, ids: string[]): Promise<void> {
  await db.run(sql`delete from embeddings where incident_id = any(${ids})`);
}
