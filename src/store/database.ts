import pg from 'pg';
import type { Sql } from 'sql-template-tag';
import { parseJson } from '../domain/json/text.js';
import { noteNoConnection, outageOf } from './outage.js';
import { prepareConnection, statementOf } from './prepared.js';
import { Transaction } from './transaction.js';

/** The pool, or one transaction. Rows come back with camelCase names, epoch milliseconds, and no nulls. */
export interface Db {
  rows<Row>(query: Sql): Promise<Row[]>;
  row<Row>(query: Sql): Promise<Row | undefined>;
  /** How many rows it changed. */
  run(query: Sql): Promise<number>;
  /** In a transaction it does not wait for Postgres, and its failure is thrown by a later query or the commit. */
  write(query: Sql): Promise<void>;
}

export interface Database extends Db {
  /** `work` may be run again after a deadlock or a long wait for a lock, so it must be safe to repeat. */
  transaction<T>(work: (db: Db) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

const DEADLOCK = '40P01';
const LOCK_TIMEOUT = '55P03';
const LOCK_PATIENCE_MS = 60_000;
/** The driver takes a statement for prepared, and Postgres does not. Only a new connection mends that. */
const LOST_STATEMENT = '26000';
/** A stored document wraps the user's own, which may be as deep as intake allows. */
const STORED_DEPTH = 256;

const { builtins } = pg.types;
const parseDate: (text: string) => Date = pg.types.getTypeParser(builtins.TIMESTAMPTZ);
const types = new pg.TypeOverrides();
types.setTypeParser(builtins.INT8, Number);
types.setTypeParser(builtins.NUMERIC, Number);
types.setTypeParser(builtins.TIMESTAMPTZ, (text: string) => parseDate(text).getTime());
types.setTypeParser(builtins.JSON, (text: string) => parseJson(text, STORED_DEPTH));

export function openDatabase(url: string, connections = 16): Database {
  const pool = new pg.Pool({
    connectionString: url,
    max: connections,
    types,
    application_name: 'reprise',
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
    pipeline: true,
  });
  // A lost connection fails the query that uses it. Unheard, the same event would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));

  async function withClient<T>(work: (client: pg.PoolClient) => Promise<T>): Promise<T> {
    const client = await pool.connect().catch((error: unknown) => {
      noteNoConnection(error);
      throw error;
    });
    let broken = false;
    try {
      await prepareConnection(client);
      return await work(client);
    } catch (error) {
      broken = (error as pg.DatabaseError).code === LOST_STATEMENT;
      await client.query('rollback').catch(() => {
        broken = true;
        noteNoConnection(error);
      });
      throw error;
    } finally {
      client.release(broken);
    }
  }

  async function transaction<T>(work: (db: Db) => Promise<T>): Promise<T> {
    const deadline = performance.now() + LOCK_PATIENCE_MS;
    for (let triesLeft = 3; ; ) {
      try {
        return await withClient((client) => transact(new Transaction(client), work));
      } catch (error) {
        const { code } = error as pg.DatabaseError;
        const mayPass = code === DEADLOCK || code === LOST_STATEMENT;
        if (!(code === LOCK_TIMEOUT ? performance.now() < deadline : mayPass && --triesLeft > 0)) throw error;
      }
    }
  }
  const alone = queries((query) => withClient((client) => client.query(statementOf(client, query))));
  return { ...alone, transaction, close: () => pool.end() };
}

/** Postgres is down or overloaded, as against a fault in the query or the code. */
export function isOutage(error: unknown): boolean {
  return outageOf(error) !== undefined;
}

async function transact<T>(open: Transaction, work: (db: Db) => Promise<T>): Promise<T> {
  const db = { ...queries((query) => open.ask(query)), write: (query: Sql) => open.write(query) };
  const result = await open.keptAlive(() => work(db));
  await open.commit();
  return result;
}

function queries(run: (query: Sql) => Promise<pg.QueryArrayResult>): Db {
  const rows = async <Row>(query: Sql): Promise<Row[]> => {
    const result = await run(query);
    const names = result.fields.map(({ name }) => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()));
    return result.rows.map((cells) => {
      const row: Record<string, unknown> = {};
      for (const [index, name] of names.entries()) if (cells[index] !== null) row[name] = cells[index];
      return row as Row;
    });
  };
  return {
    rows,
    row: async <Row>(query: Sql): Promise<Row | undefined> => (await rows<Row>(query))[0],
    run: async (query) => (await run(query)).rowCount ?? 0,
    write: async (query) => void (await run(query)),
  };
}
