import sql, { join, raw, type Sql } from 'sql-template-tag';
import { ERASED } from '../domain/erasure.js';
import type { Holdings } from '../domain/holdings.js';
import type { Item } from '../domain/recovery/item.js';
import type { Status } from '../domain/words.js';
import { asJson, asText, asTime } from './columns.js';
import type { Db } from './database.js';

export interface Erasure {
  id: string;
  at: number;
  by: string;
  method: 'id' | 'match';
  items: number;
  incidents: number;
  note?: string;
}

export interface FoundItem extends Pick<Item, 'id' | 'source' | 'receivedAt'> {
  seq: number;
  status: Status;
  marked: boolean;
  /** A saga with a step that is done, and that has neither run to its end nor been undone. */
  halfDone: boolean;
}

export type Subject = { id: string } | { pattern: string };

/** Written by people or quoted from outside, and not an item's own. A value is cut out of these, and the rest stays. */
const PROSE = {
  notes: ['text'],
  decisions: ['note'],
  requests: ['reason', 'note'],
  events: ['text'],
  incidents: ['title', 'assignee'],
  failures: ['assignee'],
  batch_items: ['reason'],
  stalls: ['cause'],
  callbacks: ['problem'],
  model_calls: ['problem'],
  standing_approvals: ['note'],
  erasures: ['note'],
};

const ITEMS_AT_ONCE = 100;

const HAS_DATA = sql`not (message = ${ERASED} and payload is null and details::text like '%"erasure":%')`;

function holds(pattern: string, ...columns: string[]): Sql {
  return sql`(${join(
    columns.map((column) => sql`${raw(column)}::text ~* ${pattern}`),
    ' or ',
  )})`;
}

/** The items that have data left to erase, up to that `seq`, oldest first. A pattern finds names as well as values. */
export function findErasable(db: Db, subject: Subject, upTo: number): Promise<FoundItem[]> {
  const isMeant =
    'id' in subject
      ? sql`(id = ${subject.id} or incident_id = ${subject.id})`
      : sql`(${holds(subject.pattern, 'payload', 'patched_payload', 'error', 'last_error', 'details', 'course')}
          or id in (
            select failure_id from attempts where ${holds(subject.pattern, 'payload', 'error', 'reply', 'idempotency_key')}
            union select failure_id from batch_items where ${holds(subject.pattern, 'edit')}))`;
  return db.rows(sql`
    select id, seq, source, status, received_at, marked and status <> 'recovered' as marked,
      status not in ('recovered', 'compensated') and course::text like '%"state":"done"%' as half_done
    from failures where seq <= ${upTo} and ${HAS_DATA} and ${isMeant} order by seq`);
}

export async function* holdingsOf(db: Db, ids: string[]): AsyncGenerator<Holdings> {
  const listed = (table: string, column: string): Sql =>
    raw(`array(select ${column}::text from ${table} where failure_id = failures.id and ${column} is not null)`);
  for (let start = 0; start < ids.length; start += ITEMS_AT_ONCE) {
    yield* await db.rows<Holdings>(sql`
      select id, source, target, payload::text, patched_payload::text, error, last_error, details, course as progress,
        ${listed('attempts', 'payload')} || ${listed('batch_items', 'edit')} as edits,
        ${listed('attempts', 'error')} as errors, ${listed('attempts', 'reply')} as replies
      from failures where id = any(${ids.slice(start, start + ITEMS_AT_ONCE)})`);
  }
}

export async function lastSeq(db: Db): Promise<number> {
  return (await db.row<{ seq?: number }>(sql`select max(seq) as seq from failures`))?.seq ?? 0;
}

export async function isKnown(db: Db, id: string): Promise<boolean> {
  return (
    (await db.row(sql`select from failures where id = ${id} union select from incidents where id = ${id}`)) !==
    undefined
  );
}

/** How many notes, titles and the like hold the value. */
export async function countProse(db: Db, pattern: string): Promise<number> {
  const counts = Object.entries(PROSE).map(
    ([table, columns]) => sql`(select count(*) from ${raw(table)} where ${holds(pattern, ...columns)})`,
  );
  return (await db.row<{ count: number }>(sql`select ${join(counts, ' + ')} as count`))?.count ?? 0;
}

export async function redactProse(db: Db, pattern: string, tables: Record<string, string[]> = PROSE): Promise<void> {
  // Twice, since two matches may share the one character between them.
  const cut = (text: Sql): Sql => sql`regexp_replace(${text}, ${pattern}, ${`\\1${ERASED}\\2`}, 'gi')`;
  for (const [table, columns] of Object.entries(tables)) {
    for (const column of columns)
      await db.run(
        sql`update ${raw(table)} set ${raw(column)} = ${cut(cut(raw(column)))} where ${holds(pattern, column)}`,
      );
  }
}

/** Waits for whatever is reading them into the search index, too. */
export function lockClosed(db: Db, ids: string[]): Promise<Pick<Item, 'id' | 'error' | 'details' | 'progress'>[]> {
  return db.rows(sql`
    select id, error, details, course as progress from failures
    where id = any(${ids}) and status in ('recovered', 'compensated', 'dismissed') order by id for update`);
}

export async function clearItem(db: Db, id: string, left: Pick<Item, 'error' | 'details' | 'progress'>): Promise<void> {
  await db.write(sql`
    update failures set turn = turn + 1, payload = null, patched_payload = null, last_error = null, assignee = null,
      tenant = null, cohort = null, lane = '', message = ${ERASED}, error = ${asJson(left.error)},
      details = ${asJson(left.details)}, course = ${asJson(left.progress)}
    where id = ${id}`);
}

/** All that hangs on the items. Rows that are counted stay, without their words. */
export async function clearRecords(db: Db, ids: string[]): Promise<void> {
  const theirs = sql`where failure_id = any(${ids})`;
  for (const statement of [
    sql`update attempts set payload = null, error = null, reply = null, idempotency_key = '' ${theirs}`,
    sql`update events set text = ${ERASED} ${theirs}`,
    sql`update decisions set note = null ${theirs}`,
    sql`update requests set reason = ${ERASED}, note = null ${theirs}`,
    sql`update batch_items set edit = null, reason = null, lane = null ${theirs}`,
    sql`delete from notes ${theirs}`,
    sql`delete from callbacks ${theirs}`,
    sql`delete from stalls ${theirs}`,
    sql`delete from search_index where seq in (select seq from failures where id = any(${ids}))`,
  ])
    await db.run(statement);
}

export interface TouchedIncident {
  id: string;
  isBeingAnalysed: boolean;
  /** Every item that it has, or has had, is erased or among these. */
  isEmptied: boolean;
}

/** The incidents that the items are or were in, and any that is meant itself. */
export function incidentsOf(db: Db, ids: string[], subject: Subject, now: number): Promise<TouchedIncident[]> {
  const isMeant = 'id' in subject ? sql`id = ${subject.id}` : holds(subject.pattern, 'title', 'fields', 'analysis');
  const isLeft = sql`${HAS_DATA} and failures.id not in (select id from erased)`;
  return db.rows(sql`
    with erased as (select unnest(${ids}::text[]) as id)
    select id, coalesce(analyst_until > ${asTime(now)}, false) as is_being_analysed,
      not exists (select from failures where incident_id = incidents.id and ${isLeft})
        and not exists (select from incident_moves as moves join failures on failures.id = failure_id
          where moves.incident_id = incidents.id and ${isLeft}) as is_emptied
    from incidents
    where ${isMeant} or id in (
      select incident_id from failures join erased using (id)
      union select incident_id from incident_moves join erased on erased.id = failure_id
      union select incident_id from decisions join erased on erased.id = failure_id)
    order by id for no key update`);
}

/** An emptied incident ends, so that the same fault opens a new one, with a title. */
export async function clearIncidents(db: Db, incidents: TouchedIncident[], now: number): Promise<void> {
  const emptied = incidents.filter(({ isEmptied }) => isEmptied).map(({ id }) => id);
  await db.run(sql`update incidents set analysis = null where id = any(${incidents.map(({ id }) => id)})`);
  await db.run(sql`
    update incidents set title = ${ERASED}, fields = '[]', assignee = null, ended_at = coalesce(ended_at, ${asTime(now)})
    where id = any(${emptied})`);
  await db.run(sql`delete from notes where incident_id = any(${emptied})`);
}

/** What has been learned or decided with the value in it cannot be used without it. */
export async function removeRulesWith(db: Db, pattern: string): Promise<void> {
  await db.run(sql`update incidents set fields = '[]' where ${holds(pattern, 'fields')}`);
  await db.run(sql`delete from repairs where ${holds(pattern, 'steps', 'tenant')}`);
  for (const table of ['standing_approvals', 'approval_streaks'])
    await db.run(sql`delete from ${raw(table)} where ${holds(pattern, 'scope')}`);
}

/** Those that hold the value, and those that have covered some of the items and nothing that is not erased. */
export function batchesToClear(
  db: Db,
  ids: string[],
  pattern?: string,
): Promise<{ id: string; request: object; isEmptied: boolean }[]> {
  return db.rows(sql`
    select * from (
      select id, request, id in (select batch_id from batch_items where failure_id = any(${ids})) and not exists (
        select from batch_items join failures on failures.id = failure_id where batch_id = batches.id and ${HAS_DATA}
      ) as is_emptied from batches
    ) as listed where is_emptied or ${pattern ? holds(pattern, 'request') : sql`false`}`);
}

export async function replaceRequest(db: Db, batchId: string, request: object): Promise<void> {
  await db.run(sql`update batches set request = ${asJson(request)} where id = ${batchId}`);
}

export function gatesWith(db: Db, pattern: string): Promise<{ name: string }[]> {
  return db.rows(sql`select name from gates where ${holds(pattern, 'state')} order by name`);
}

export async function addErasure(db: Db, { id, at, by, method, items, incidents, note }: Erasure): Promise<void> {
  await db.run(sql`
    insert into erasures (id, at, erased_by, method, items, incidents, note)
    values (${id}, ${asTime(at)}, ${asText(by)}, ${method}, ${items}, ${incidents}, ${asText(note)})`);
}

export function listErasures(db: Db): Promise<Erasure[]> {
  return db.rows(sql`
    select id, at, erased_by as by, method, items, incidents, note from erasures order by at desc limit 1000`);
}
