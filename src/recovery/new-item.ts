import type { Config } from '../config/schema.js';
import type { Report } from '../domain/failure.js';
import { maskError } from '../domain/mask/mask.js';
import { entityKeyIn, entityOf } from '../domain/recovery/entity.js';
import type { Item } from '../domain/recovery/item.js';
import { beginSaga, failedTarget, type SagaProgress } from '../domain/recovery/saga.js';
import { newId } from '../store/ids.js';

/** A sender's clock may be this far ahead. A later time than that is a mistake, and would outrank every real change. */
const CLOCK_SKEW_MS = 30_000;

/** What the config says of the item now stays with it: its kind, its saga's steps and the way that its call went. */
export function newItem(config: Config, report: Report, now: number): Item {
  const { source, payload, payloadDoubt, callbackUrl, expiresAt, traceparent, correlationId } = report;
  const saga = sagaOf(config, report);
  const name = (saga && failedTarget(saga)) ?? report.target ?? config.sources.get(source)?.target;
  const target = config.targets.get(name ?? '');
  const entityKey = report.entityKey ?? entityKeyIn(payload, target?.entityKey);
  // Where the payload is the body, it holds the key that the sender's own call carried.
  const keyInBody = target?.body === undefined ? entityKeyIn(payload, target?.idempotencyField) : undefined;
  const idempotencyKey = report.idempotencyKey ?? keyInBody;
  const stated = report.occurredAt !== undefined && report.occurredAt > now + CLOCK_SKEW_MS ? now : report.occurredAt;
  return {
    id: newId('failure'),
    source,
    target: name,
    status: 'queued',
    generation: 1,
    startedGeneration: 0,
    turn: 0,
    receivedAt: now,
    payload,
    error: config.secrets.length > 0 ? maskError(report.error, config.secrets) : report.error,
    entity: entityKey === undefined ? undefined : entityOf(name, entityKey, report.tenant),
    occurredAt: stated ?? (entityKey === undefined ? undefined : now),
    details: {
      ...{ kind: 'call', route: target?.route, tenant: report.tenant, entityKey },
      ...{ idempotencyKey, payloadDoubt, callbackUrl, expiresAt, traceparent, correlationId },
    },
    progress: { next: { kind: 'classify' }, attempts: 0, failedAt: now, saga },
  };
}

/** A step keeps its own target, whichever the report names. */
function sagaOf({ sagas, targets }: Config, { saga, target }: Report): SagaProgress | undefined {
  const isMistyped = target !== undefined && !targets.has(target);
  const problem = isMistyped ? 'The report names a target that is not in the config.' : undefined;
  return saga && beginSaga(saga, sagas.get(saga.name)?.steps, problem);
}
