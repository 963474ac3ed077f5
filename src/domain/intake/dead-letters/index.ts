import { digest } from '../../digest.js';
import { canonical, type JsonObject } from '../../json/value.js';
import { fitName, looseTime } from '../fields.js';
import { causeFrom, type Statement } from '../no-cause.js';
import { asWords, defined } from '../pick.js';
import { readError } from '../read-error.js';
import type { Reading } from '../shape.js';
import { lambda, sns, sqs } from './aws.js';
import { kafka, pubsub, rabbitmq } from './brokers.js';
import { axios, requests } from './http-clients.js';
import { bullmq, celery, sidekiq } from './jobs.js';
import type { LetterFormat } from './letter.js';

const FORMATS: LetterFormat[] = [sqs, sns, lambda, pubsub, rabbitmq, kafka, bullmq, sidekiq, celery, axios, requests];

/** Reads another system's record of a failure. None of them has an `error`, so a body with one is never taken. */
export function readDeadLetter(body: JsonObject, statement: Statement): Reading | undefined {
  if (body.error !== undefined) return undefined;
  for (const format of FORMATS) {
    const letter = format.read(body);
    if (!letter) continue;
    const { error, remark, id, time, name, payload, payloadDoubt } = letter;
    // Ids such as BullMQ's start again in each queue, so the payload is a part of what names an item.
    const dedupeKey = id && digest([format.name, id, canonical(payload?.value ?? null)]);
    return {
      error: error === undefined ? causeFrom(statement, remark?.slice(0, 100)) : readError(error),
      postedError: error,
      payload,
      payloadDoubt,
      source: fitName(asWords(name) ?? format.name),
      fields: defined({ dedupeKey, occurredAt: looseTime(time) }),
    };
  }
  return undefined;
}
