import type { Config } from '../config/schema.js';
import { digest } from '../domain/digest.js';
import type { Report } from '../domain/failure.js';
import { parseJson } from '../domain/json/text.js';
import { isObject, valueAt } from '../domain/json/value.js';
import { maskError } from '../domain/mask/mask.js';
import type { Item } from '../domain/recovery/item.js';
import { beginSaga, failedTarget } from '../domain/recovery/saga.js';
import { newId } from '../store/ids.js';

export function newItem(config: Config, report: Report, now: number): Item {
  const { source, payload, idempotencyKey, payloadDoubt, callbackUrl, expiresAt, traceparent, correlationId, n8n } =
    report;
  const saga = report.saga && beginSaga(report.saga, config.sagas.get(report.saga.name)?.steps);
  const target = report.target ?? (saga && failedTarget(saga)) ?? config.sources.get(source)?.target;
  const entityKey = report.entityKey ?? entityKeyIn(payload, config.targets.get(target ?? '')?.entityKey);
  return {
    id: newId('failure'),
    source,
    target,
    status: 'queued',
    generation: 1,
    startedGeneration: 0,
    turn: 0,
    receivedAt: now,
    payload,
    error: config.secrets.length > 0 ? maskError(report.error, config.secrets) : report.error,
    entity: entityKey === undefined ? undefined : digest([target, entityKey]),
    occurredAt: report.occurredAt ?? (entityKey === undefined ? undefined : now),
    details: { idempotencyKey, payloadDoubt, callbackUrl, expiresAt, traceparent, correlationId, n8n },
    course: { next: { kind: 'classify' }, attempts: 0, failedAt: now, saga },
  };
}

function entityKeyIn(payload: string | undefined, path: string | undefined): string | undefined {
  if (payload === undefined || path === undefined) return undefined;
  const value = valueAt(parseJson(payload), path.replace(/^payload\./, '').split('.'));
  return value === undefined || value === null || isObject(value) || Array.isArray(value) ? undefined : String(value);
}
