import sql, { raw, type Sql } from 'sql-template-tag';
import type { Terms } from '../domain/recovery/standing.js';
import { asJson, asText, asTime } from './columns.js';
import type { Db } from './database.js';

export interface StandingApproval extends Terms {
  id: string;
  givenBy: string;
  givenAt: number;
  note?: string;
  maxItems?: number;
  expiresAt?: number;
  /** How many it has let through. */
  items: number;
  lastUsedAt?: number;
  ended?: 'revoked' | 'replaced';
  endedBy?: string;
  endedAt?: number;
}

/** The latest incident with its fault, while retention keeps one. */
export interface LatestIncident {
  incidentId?: string;
  title?: string;
}

export interface Streak extends Terms {
  approvals: number;
  lastAt: number;
}

const APPROVAL = raw(`
  id, terms, fingerprint, scope, given_by, given_at, note, max_items, expires_at, items, last_used_at, ended, ended_by,
  ended_at`);

const LATEST_INCIDENT = raw(`left join lateral (
  select id as incident_id, title from incidents where fingerprint = listed.fingerprint order by seq desc limit 1
) as latest on true`);

function isInForce(now: number): Sql {
  return sql`ended is null and (expires_at is null or expires_at > ${asTime(now)})`;
}

const HAS_ROOM = raw('(max_items is null or items < max_items)');

/** In a transaction. It takes the place of any other with its terms. */
export async function addApproval(db: Db, approval: Omit<StandingApproval, 'items'>): Promise<void> {
  const { id, terms, fingerprint, scope, givenBy, givenAt, note, maxItems, expiresAt } = approval;
  await db.run(sql`select pg_advisory_xact_lock(hashtext('reprise approvals'), hashtext(${terms}))`);
  await db.run(sql`
    update standing_approvals set ended = 'replaced', ended_by = ${asText(givenBy)}, ended_at = ${asTime(givenAt)}
    where terms = ${terms} and ended is null`);
  await db.run(sql`
    insert into standing_approvals (id, terms, fingerprint, scope, given_by, given_at, note, max_items, expires_at)
    values (${id}, ${terms}, ${fingerprint}, ${asJson(scope)}, ${asText(givenBy)}, ${asTime(givenAt)}, ${asText(note)},
      ${maxItems}, ${asTime(expiresAt)})`);
}

/** The newest with these terms, whatever has become of it. */
export function findApproval(db: Db, terms: string): Promise<StandingApproval | undefined> {
  return db.row(sql`select ${APPROVAL} from standing_approvals where terms = ${terms} order by seq desc limit 1`);
}

/** Takes a place under its cap, unless the item has one. False where it is not in force, or is full. */
export async function useApproval(db: Db, id: string, isNewItem: boolean, now: number): Promise<boolean> {
  const used = await db.run(sql`
    update standing_approvals set items = items + ${isNewItem ? 1 : 0}, last_used_at = ${asTime(now)}
    where id = ${id} and ${isInForce(now)} and (${!isNewItem} or ${HAS_ROOM})`);
  return used > 0;
}

export async function revokeApproval(db: Db, id: string, by: string, now: number): Promise<void> {
  await db.run(sql`
    with revoked as (
      update standing_approvals set ended = 'revoked', ended_by = ${asText(by)}, ended_at = ${asTime(now)}
      where id = ${asText(id)} and ended is null returning terms
    ) delete from approval_streaks where terms in (select terms from revoked)`);
}

export function listApprovals(db: Db, id?: string): Promise<(StandingApproval & LatestIncident)[]> {
  return db.rows(sql`
    select ${APPROVAL}, incident_id, title from standing_approvals as listed ${LATEST_INCIDENT}
    where ${id === undefined ? sql`true` : sql`id = ${asText(id)}`} order by ended is null desc, seq desc limit 1000`);
}

/** `at` is when the person decided, which is the same for all the items of a batch. */
export async function extendStreak(
  db: Db,
  { terms, fingerprint, scope }: Terms,
  id: string,
  at: number,
): Promise<void> {
  await db.run(sql`
    insert into approval_streaks as held (terms, fingerprint, scope, approvals, last_at, last_failure_id)
    values (${terms}, ${fingerprint}, ${asJson(scope)}, 1, ${asTime(at)}, ${id})
    on conflict (terms) do update set approvals = held.approvals + 1, last_at = ${asTime(at)}, last_failure_id = ${id}
    where held.last_at < ${asTime(at)} and held.last_failure_id <> ${id}`);
}

export async function endStreak(db: Db, terms: string): Promise<void> {
  await db.run(sql`delete from approval_streaks where terms = ${terms}`);
}

/** Those of at least that length which no standing approval covers, the longest first. */
export function listStreaks(db: Db, least: number, now: number): Promise<(Streak & LatestIncident)[]> {
  return db.rows(sql`
    select terms, fingerprint, scope, approvals, last_at, incident_id, title
    from approval_streaks as listed ${LATEST_INCIDENT}
    where approvals >= ${least}
      and not exists (select from standing_approvals where terms = listed.terms and ${isInForce(now)} and ${HAS_ROOM})
    order by approvals desc, last_at desc limit 100`);
}

/** The oldest items with a proposal that a dry run has counted, or that a batch is to approve. */
export function firstProposals(
  db: Db,
  of: { selectionId: string } | { batchId: string },
  limit: number,
): Promise<{ id: string; proposalId: string }[]> {
  return db.rows(
    'batchId' in of
      ? sql`select failure_id as id, proposal_id from batch_items
          where batch_id = ${of.batchId} and state = 'pending' order by seq limit ${limit}`
      : sql`select failures.id, proposal_id from selections, unnest(seqs) as counted (seq) join failures using (seq)
          where selections.id = ${of.selectionId} order by seq limit ${limit}`,
  );
}

export async function countAttempts(db: Db, failureId: string): Promise<number> {
  const row = await db.row<{ calls: number }>(
    sql`select count(*) as calls from attempts where failure_id = ${failureId}`,
  );
  return row?.calls ?? 0;
}

/** That of the latest incident with this fault. */
export async function titleOfFault(db: Db, fingerprint: string): Promise<string | undefined> {
  const listed = sql`(select ${fingerprint}::text as fingerprint) as listed`;
  return (await db.row<LatestIncident>(sql`select title from ${listed} ${LATEST_INCIDENT}`))?.title;
}
