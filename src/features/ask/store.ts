import sql, { raw } from 'sql-template-tag';
import type { Erased } from '../../recovery/extension.js';
import { asJson, asText, asTime } from '../../store/columns.js';
import type { Db } from '../../store/database.js';
import type { Answer } from './rules/question.js';

export interface Conversation {
  /** An incident's id, or an item's. */
  subjectId: string;
  askedBy: string;
}

export interface Question extends Conversation {
  id: string;
  question: string;
  askedAt: number;
  /** Also names the worker that holds it, since each claim raises it. */
  tries: number;
  heldUntil?: number;
  answer?: Answer;
}

type Held = Pick<Question, 'id' | 'tries'>;

const QUESTION = raw('id, subject_id, asked_by, question, asked_at, tries, held_until, answer');

/** Until the transaction ends. */
export async function lockConversation(db: Db, { subjectId, askedBy }: Conversation): Promise<void> {
  await db.run(sql`select pg_advisory_xact_lock(hashtext(${subjectId}), hashtext(${askedBy}))`);
}

export async function addQuestion(db: Db, question: Question, isIncident: boolean): Promise<void> {
  await db.run(sql`
    insert into questions (id, ${raw(isIncident ? 'incident_id' : 'failure_id')}, asked_by, asked_at, question)
    values (${question.id}, ${question.subjectId}, ${question.askedBy}, ${asTime(question.askedAt)},
      ${asText(question.question)})`);
}

export function findQuestion(db: Db, id: string): Promise<Question | undefined> {
  return db.row(sql`select ${QUESTION} from questions where id = ${id}`);
}

/** The latest, oldest first. */
export async function listQuestions(db: Db, { subjectId, askedBy }: Conversation, limit: number): Promise<Question[]> {
  const latest = await db.rows<Question>(sql`
    select ${QUESTION} from questions where subject_id = ${subjectId} and asked_by = ${askedBy}
    order by seq desc limit ${limit}`);
  return latest.reverse();
}

/** The oldest that no living worker holds. A conversation's questions are answered in order. */
export function claimQuestion(db: Db, now: number, until: number): Promise<Question | undefined> {
  return db.row(sql`
    update questions set tries = tries + 1, held_until = ${asTime(until)} where id = (
      select id from questions as open
      where answered_at is null and (held_until is null or held_until <= ${asTime(now)})
        and not exists (
          select from questions where subject_id = open.subject_id and asked_by = open.asked_by and seq < open.seq
            and answered_at is null)
      order by seq limit 1 for update skip locked)
    returning ${QUESTION}`);
}

export async function holdQuestion(db: Db, { id, tries }: Held, until: number): Promise<void> {
  await db.run(sql`update questions set held_until = ${asTime(until)} where id = ${id} and tries = ${tries}`);
}

/** False where the question has been erased, or another worker has taken it over. */
export async function noteShown(db: Db, { id, tries }: Held, ids: string[]): Promise<boolean> {
  const shown = sql`array(select distinct unnest(shown || ${ids}::text[]))`;
  return (await db.run(sql`update questions set shown = ${shown} where id = ${id} and tries = ${tries}`)) > 0;
}

export async function storeAnswer(db: Db, { id, tries }: Held, answer: Answer, now: number): Promise<void> {
  await db.run(sql`
    update questions set answer = ${asJson(answer)}, answered_at = ${asTime(now)} where id = ${id} and tries = ${tries}`);
}

export function removeOldQuestions(db: Db, before: number, limit: number): Promise<number> {
  return db.run(sql`
    delete from questions where id = any(array(
      select id from questions where answered_at < ${asTime(before)} limit ${limit} for update skip locked))`);
}

/** Whole conversations go, since a later answer may repeat an earlier one. */
export async function eraseConversations(db: Db, { itemIds, incidentIds, pattern }: Erased): Promise<void> {
  const ids = [...itemIds, ...incidentIds];
  await db.run(sql`
    delete from questions where (subject_id, asked_by) in (
      select subject_id, asked_by from questions
      where subject_id = any(${ids}) or shown && ${ids}::text[]
        or question ~* ${pattern}::text or answer::text ~* ${pattern}::text)`);
}
