import sql, { join, type Sql } from 'sql-template-tag';
import { termsOf } from '../domain/search.js';
import type { Category, ProposalKind, Severity, Status } from '../domain/words.js';
import { asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { blocksFrom, matchesInBlock } from './search-index.js';

export interface FailureFilter {
  status?: readonly Status[];
  source?: string;
  target?: string;
  tenant?: string;
  category?: readonly Category[];
  incident?: string;
  since?: number;
  until?: number;
  assignee?: string;
  /** Words that must all occur. */
  q?: string;
}

export interface FailureRow {
  id: string;
  seq: number;
  turn: number;
  source: string;
  target?: string;
  tenant?: string;
  status: Status;
  category?: Category;
  severity?: Severity;
  incidentId?: string;
  message: string;
  proposalId?: string;
  proposalKind?: ProposalKind;
  marked: boolean;
  escalated: boolean;
  /** A decision on many items is on its way to it. */
  decided: boolean;
  assignee?: string;
  receivedAt: number;
  updatedAt: number;
  closedAt?: number;
}

/** A search stops counting once it has passed this many, so that a common word costs no more than a rare one. */
export const MOST_COUNTED = 100;
/** Up to this many, it is quicker to look at each item's words than to ask the index. */
const FEW_ITEMS = 1000;
const ALL_ITEMS = '*';

export const IS_PENDING = sql`exists (select from batch_items where failure_id = failures.id and state = 'pending')`;

export function failuresWhere(filter: FailureFilter): Sql {
  const { status, source, target, tenant, category, incident, since, until, assignee, q } = filter;
  const conditions = [
    sql`true`,
    status && isAnyOf(sql`status`, status),
    source !== undefined && sql`source = ${asText(source)}`,
    target !== undefined && sql`target = ${asText(target)}`,
    tenant !== undefined && sql`tenant = ${asText(tenant)}`,
    category && isAnyOf(sql`category`, category),
    incident !== undefined && sql`incident_id = ${asText(incident)}`,
    since !== undefined && sql`received_at >= ${asTime(since)}`,
    until !== undefined && sql`received_at < ${asTime(until)}`,
    assignee !== undefined && sql`assignee = ${asText(assignee)}`,
    q && holdsWords(termsOf(q)),
  ];
  return join(conditions.filter(Boolean), ' and ');
}

/** With one value, an index on the column and `seq` also gives the order. */
function isAnyOf(column: Sql, values: readonly string[]): Sql {
  return values.length === 1 ? sql`${column} = ${values[0]}` : sql`${column} = any(${values})`;
}

function holdsWords(words: string[]): Sql {
  return words.length === 0 ? sql`false` : sql`seq in (select seq from search_index where words @> ${words})`;
}

/** Newest first. */
export async function listFailures(
  db: Db,
  filter: FailureFilter,
  limit: number,
  beforeSeq?: number,
): Promise<FailureRow[]> {
  const columns = sql`
    id, seq, source, target, status, category, severity, incident_id, message, proposal_id, proposal_kind, marked,
    escalated, assignee, tenant, turn, received_at, updated_at, closed_at, ${IS_PENDING} as decided`;
  return db.rows(await newest(db, columns, filter, limit, beforeSeq));
}

/**
 * A search is planned here. Postgres takes words to be spread evenly, and they come in bursts, so it would read the
 * whole ledger to find last month's outage.
 */
async function newest(
  db: Db,
  columns: Sql,
  { q, ...rest }: FailureFilter,
  limit: number,
  beforeSeq = Number.MAX_SAFE_INTEGER,
): Promise<Sql> {
  const where = (condition: Sql): Sql => sql`
    select ${columns} from failures where ${failuresWhere(rest)} and seq < ${beforeSeq} and ${condition}
    order by seq desc limit ${limit}`;
  const words = termsOf(q ?? '');
  if (words.length === 0) return where(failuresWhere({ q }));
  if ((await countFailures(db, rest)) <= FEW_ITEMS)
    return where(sql`(select words from search_index where seq = failures.seq) @> ${words}`);
  // A lateral join keeps each block's own order. To sort by `seq` again would read one block more than is needed.
  return sql`
    select found.* from ${blocksFrom(beforeSeq)}, lateral (${where(sql`seq = any(${matchesInBlock(words)})`)}) as found
    order by place limit ${limit}`;
}

export async function countFailures(db: Db, filter: FailureFilter): Promise<number> {
  if (filter.q) return db.run(await newest(db, sql`seq`, filter, MOST_COUNTED + 1));
  const { incident, since, until, assignee, tenant, ...tallied } = filter;
  const isTallied = (since ?? until ?? assignee ?? tenant) === undefined && incident !== ALL_ITEMS;
  const scope = asText(incident ?? ALL_ITEMS);
  const row = await db.row<{ count?: number }>(
    isTallied
      ? sql`select sum(items) as count from tallies where scope = ${scope} and ${failuresWhere(tallied)}`
      : sql`select count(*) from failures where ${failuresWhere(filter)}`,
  );
  return row?.count ?? 0;
}

/** The incidents of the newest items that a search finds. */
export async function incidentsHolding(db: Db, q: string): Promise<string[]> {
  const rows = await db.rows<{ incidentId?: string }>(await newest(db, sql`incident_id`, { q }, MOST_COUNTED));
  return rows.flatMap(({ incidentId }) => incidentId ?? []);
}

export type FilterValues = Record<'sources' | 'targets' | 'assignees', string[]>;

const MOST_VALUES = 1000;

/** What the lists can be filtered by. */
export async function filterValues(db: Db): Promise<FilterValues> {
  const values = async (query: Sql): Promise<string[]> => {
    const rows = await db.rows<{ name: string }>(sql`
      select name from (${query}) as found (name) where name is not null order by lower(name) limit ${MOST_VALUES}`);
    return rows.map(({ name }) => name);
  };
  const tallied = (column: Sql): Sql =>
    sql`select ${column} from tallies where scope = ${ALL_ITEMS} group by 1 having sum(items) > 0`;
  return {
    sources: await values(tallied(sql`source`)),
    targets: await values(tallied(sql`target`)),
    assignees: await values(sql`
      select assignee from failures where assignee is not null union select assignee from incidents`),
  };
}
