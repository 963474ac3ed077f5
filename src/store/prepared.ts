import type pg from 'pg';
import sql, { type Sql } from 'sql-template-tag';

/** A plan made for a small table scans all of it, and a flood can fill the table before Postgres plans again. */
const PLAN_LIFE_MS = 5000;

const frequent = new WeakSet<Sql>();
const names = new Map<string, string>();
const connections = new WeakMap<pg.PoolClient, { isDirect: boolean; plannedAt: number }>();

/** `sql` for a query that runs for every item, so that a connection parses it once. Its text must take only a few forms. */
export function preparedSql(strings: readonly string[], ...values: readonly unknown[]): Sql {
  const query = sql(strings, ...values);
  frequent.add(query);
  return query;
}

/** Readies a connection that has just been taken from the pool. */
export async function prepareConnection(client: pg.PoolClient): Promise<void> {
  const known = connections.get(client);
  const plannedAt = performance.now();
  if (!known) {
    const isDirect = await reachesPostgres(client);
    // Postgres is not idle while it sends a large result to a frozen process, and would keep its locks.
    if (isDirect) await client.query("set tcp_user_timeout = '10s'");
    connections.set(client, { isDirect, plannedAt });
  } else if (known.isDirect && plannedAt - known.plannedAt > PLAN_LIFE_MS) {
    known.plannedAt = plannedAt;
    await client.query('discard plans');
  }
}

export function statementOf(client: pg.PoolClient, query: Sql): pg.QueryArrayConfig {
  const { text, values } = query;
  const isPrepared = frequent.has(query) && isDirect(client);
  if (isPrepared && !names.has(text)) names.set(text, `reprise_${names.size}`);
  return { name: isPrepared ? names.get(text) : undefined, text, values, rowMode: 'array' };
}

/** False behind a pooler, which may lose a prepared statement between transactions. */
export function isDirect(client: pg.PoolClient): boolean {
  return connections.get(client)?.isDirect ?? false;
}

/** A pooler gives itself away by a process id of its own. */
async function reachesPostgres(client: pg.PoolClient): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
  return 'processID' in client && client.processID === rows[0]?.pid;
}
