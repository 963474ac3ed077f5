import sql, { type Sql } from 'sql-template-tag';
import type { CallResult } from '../../../services/targets/call.js';
import { asJson, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import { preparedSql } from '../../../store/prepared.js';
import type { Reach } from './listeners.js';

export interface Offer {
  attemptId: string;
  target: string;
  source: string;
  /** JSON text. */
  content?: string;
  offeredAt: number;
  takeBy: number;
  answerBy: number;
}

export interface HandlerCall extends Omit<Offer, 'content'> {
  state: 'offered' | 'withdrawn' | 'taken' | 'answered' | 'unanswered';
  result?: CallResult;
}

/** Changes nothing where the attempt has a row already, so one that is withdrawn in advance is never offered. */
export async function addCall(db: Db, state: 'offered' | 'withdrawn', offer: Offer): Promise<void> {
  const { attemptId, target, source, content, offeredAt, takeBy, answerBy } = offer;
  await db.run(preparedSql`
    insert into handler_calls (attempt_id, state, target, source, content, offered_at, take_by, answer_by)
    select id, ${state}, ${target}, ${source}, ${content}, ${asTime(offeredAt)}, ${asTime(takeBy)}, ${asTime(answerBy)}
    from attempts where id = ${attemptId}
    on conflict do nothing`);
}

export function findCall(db: Db, attemptId: string): Promise<HandlerCall | undefined> {
  return db.row(preparedSql`
    select attempt_id, state, target, source, offered_at, take_by, answer_by, result
    from handler_calls where attempt_id = ${attemptId}`);
}

/** False where a listener came first. */
export async function stopWaiting(db: Db, { attemptId, state }: HandlerCall): Promise<boolean> {
  const changed = await db.run(sql`
    update handler_calls set state = ${state === 'offered' ? 'withdrawn' : 'unanswered'}, content = null
    where attempt_id = ${attemptId} and state = ${state}`);
  return changed > 0;
}

function onOffer({ targets, sources, tenants }: Reach, now: number): Sql {
  return sql`
    select attempt_id, content from handler_calls
    where state = 'offered' and target = any(${targets}) and take_by > ${asTime(now)}
      and (${sources}::text[] is null or source = any(${sources}))
      and exists (
        select from attempts join failures on failures.id = failure_id
        where attempts.id = attempt_id and attempts.finished_at is null
          and (${tenants}::text[] is null or failures.tenant = any(${tenants})))`;
}

export async function hasOffer(db: Db, reach: Reach, now: number): Promise<boolean> {
  return (await db.row(preparedSql`select true as found from (${onOffer(reach, now)} limit 1) as offer`)) !== undefined;
}

/** Gives the oldest offer to this listener, and to no other. */
export function takeOffer(
  db: Db,
  reach: Reach,
  takenBy: string,
  now: number,
): Promise<Required<Pick<Offer, 'attemptId' | 'target' | 'content' | 'answerBy'>> | undefined> {
  return db.row(preparedSql`
    with offer as materialized (${onOffer(reach, now)} order by offered_at limit 1 for update skip locked)
    update handler_calls set state = 'taken', taken_by = ${takenBy}, content = null
    from offer where handler_calls.attempt_id = offer.attempt_id
    returning offer.attempt_id, target, offer.content, answer_by`);
}

export interface TakenCall {
  failureId: string;
  target: string;
  key: string;
  startedAt: number;
  answerBy: number;
}

export function findTaken(db: Db, attemptId: string, takenBy: string): Promise<TakenCall | undefined> {
  return db.row(preparedSql`
    select failure_id, attempts.target, idempotency_key as key, started_at, answer_by
    from handler_calls join attempts on attempts.id = attempt_id
    where attempt_id = ${attemptId} and taken_by = ${takenBy}`);
}

/** False unless a worker is still waiting for it. */
export async function answerInTime(db: Db, attemptId: string, result: CallResult): Promise<boolean> {
  const changed = await db.run(preparedSql`
    update handler_calls set state = 'answered', result = ${asJson(result)}
    where attempt_id = ${attemptId} and state = 'taken'
      and exists (select from attempts where id = attempt_id and finished_at is null)`);
  return changed > 0;
}

/** False where it has been answered before. */
export async function answerLate(db: Db, attemptId: string, result: CallResult): Promise<boolean> {
  const changed = await db.run(sql`
    update handler_calls set state = 'answered', result = ${asJson(result)}
    where attempt_id = ${attemptId} and state in ('taken', 'unanswered')`);
  return changed > 0;
}

export async function removeEndedCalls(db: Db, before: number, unansweredBefore: number): Promise<void> {
  await db.run(sql`
    delete from handler_calls using attempts
    where attempts.id = attempt_id and finished_at < ${asTime(before)} and answer_by < ${asTime(before)}
      and (state not in ('taken', 'unanswered') or answer_by < ${asTime(unansweredBefore)})`);
}

export async function eraseCalls(db: Db, failureIds: string[]): Promise<void> {
  await db.run(sql`
    delete from handler_calls using attempts where attempts.id = attempt_id and failure_id = any(${failureIds})`);
}
