import sql from 'sql-template-tag';
import { asJson, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import type { ChatPlace } from '../channels/chat.js';

interface Key {
  channel: string;
  address: string;
}

export interface ChatQuestion extends Key {
  incidentId: string;
  place: ChatPlace;
  questionId?: string;
  refusal?: string;
  tries: number;
}

/** Does nothing where `matter` is no incident. */
export async function addChatMessage(db: Db, { channel, address }: Key, matter: string): Promise<void> {
  await db.run(sql`
    insert into chat_messages select ${channel}, ${address}, id from incidents where id = ${matter} for key share
    on conflict do nothing`);
}

export function findChatMessage(
  db: Db,
  channels: string[],
  address: string,
): Promise<{ channel: string; incidentId: string } | undefined> {
  return db.row(
    sql`select channel, incident_id from chat_messages where channel = any(${channels}) and address = ${address}`,
  );
}

/** False where it has come before. */
export async function addChatQuestion(db: Db, question: Omit<ChatQuestion, 'tries'>, now: number): Promise<boolean> {
  const { channel, address, incidentId, place } = question;
  const added = await db.run(sql`
    insert into chat_questions (channel, address, incident_id, place, due_at)
    values (${channel}, ${address}, ${incidentId}, ${asJson(place)}, ${asTime(now)}) on conflict do nothing`);
  return added > 0;
}

export async function setChatOutcome(
  db: Db,
  { channel, address }: Key,
  outcome: Pick<ChatQuestion, 'questionId' | 'refusal'>,
): Promise<void> {
  await db.run(sql`
    update chat_questions set question_id = ${outcome.questionId}, refusal = ${outcome.refusal}
    where channel = ${channel} and address = ${address}`);
}

export function dueChatQuestions(db: Db, now: number): Promise<ChatQuestion[]> {
  return db.rows(sql`
    select channel, address, incident_id, place, question_id, refusal, tries from chat_questions
    where due_at <= ${asTime(now)} order by seq limit 100`);
}

/** With no `againAt`, that was the last. */
export async function recordChatTry(db: Db, { channel, address }: Key, againAt?: number): Promise<void> {
  await db.run(sql`
    update chat_questions set tries = tries + 1, due_at = ${asTime(againAt)} where channel = ${channel} and address = ${address}`);
}
