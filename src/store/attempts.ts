import sql from 'sql-template-tag';
import type { CallOutcome } from '../domain/classify/verdict.js';
import type { FailureError } from '../domain/failure.js';
import type { Json } from '../domain/json/value.js';
import type { Category } from '../domain/words.js';
import { asJson, asTime } from './columns.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

export interface AttemptStart {
  id: string;
  generation: number;
  kind: 'deliver' | 'undo';
  target: string;
  step?: string;
  idempotencyKey: string;
  /** JSON text, where it is not the original. */
  payload?: string;
  startedAt: number;
}

export interface AttemptEnd {
  finishedAt: number;
  outcome: 'succeeded' | CallOutcome;
  status?: number;
  category?: Category;
  error?: FailureError;
  /** Masked and bounded. */
  reply?: Json;
}

export type Attempt = AttemptStart & Partial<AttemptEnd> & { payloadOmitted?: true };

const MOST_PAYLOAD_BYTES = 2 * 1024 * 1024;

export async function startAttempt(db: Db, failureId: string, start: AttemptStart): Promise<void> {
  await db.write(preparedSql`
    insert into attempts (id, failure_id, generation, kind, target, step, idempotency_key, payload, started_at)
    values (${start.id}, ${failureId}, ${start.generation}, ${start.kind}, ${start.target}, ${start.step},
      ${start.idempotencyKey}, ${start.payload}, ${asTime(start.startedAt)})`);
}

export async function endAttempt(db: Db, id: string, end: AttemptEnd): Promise<void> {
  await db.write(preparedSql`
    update attempts set finished_at = ${asTime(end.finishedAt)}, outcome = ${end.outcome}, status = ${end.status},
      category = ${end.category}, error = ${asJson(end.error)}, reply = ${asJson(end.reply)}
    where id = ${id}`);
}

/** The latest `limit`, oldest first. Where their payloads are large, only the latest have theirs. */
export async function attemptsOf(db: Db, failureId: string, limit: number): Promise<Attempt[]> {
  const attempts = await db.rows<Attempt>(sql`
    select id, generation, kind, target, step, idempotency_key, started_at, finished_at, outcome, status, category,
      error, reply, case when fits then payload end as payload,
      case when not fits and payload is not null then true end as payload_omitted
    from (
      select *, sum(octet_length(payload)) over (order by seq desc) <= ${MOST_PAYLOAD_BYTES} as fits
      from attempts where failure_id = ${failureId}
    ) as latest order by seq desc limit ${limit}`);
  return attempts.reverse();
}
