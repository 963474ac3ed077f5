import { stringifyJson, tryParseJson } from '../domain/json/text.js';
import type { Json } from '../domain/json/value.js';
import { maskJson, maskText } from '../domain/mask/mask.js';
import { nameMasker } from '../domain/mask/text.js';
import { backoffMs } from '../domain/recovery/backoff.js';
import type { Delivery } from '../domain/recovery/progress.js';
import type { SagaProgress } from '../domain/recovery/saga.js';
import { fitsHeader } from '../domain/template.js';
import { shownTenant } from '../domain/tenant.js';
import type { FinalStatus } from '../domain/words.js';
import { sendWebhook } from '../services/webhooks/send.js';
import {
  addCallback,
  countCallbackTry,
  findPendingCallback,
  type OverdueCallback,
  setCallbackDue,
} from '../store/callbacks.js';
import { newId } from '../store/ids.js';
import { addTask, replaceTasks } from '../store/tasks.js';
import type { Deps } from './deps.js';
import type { ItemTransaction } from './item-transaction.js';

const RETRY = { maxAttempts: Infinity, baseDelay: 2000, maxDelay: 3_600_000 };
const GIVE_UP_AFTER_MS = 3 * 86_400_000;

/** Stores the message to the sender along with the final status, so that neither exists without the other. */
export async function queueCallback(
  txn: ItemTransaction,
  status: FinalStatus,
  reason: string,
  delivery?: Delivery,
): Promise<void> {
  const { db, item, deps, now } = txn;
  const { callbackUrl, idempotencyKey: key, correlationId, tenant } = item.details;
  if (!callbackUrl || (txn.settings.mode === 'shadow' && !item.progress.seen)) return;
  const idempotencyKey = key && nameMasker(deps.config.secrets)(key);
  const body = delivery?.body === undefined ? null : maskJson(tryParseJson(delivery.body) ?? null, deps.config.secrets);
  const data = {
    ...{ id: item.id, source: item.source, target: txn.targetName ?? null, status, reason },
    ...{ generation: item.generation, idempotencyKey, correlationId, tenant: tenant && shownTenant(tenant) },
    reply: delivery?.status === undefined ? null : { status: delivery.status, body },
    saga: item.progress.saga && sagaOutcome(item.progress.saga, deps.config.secrets),
  };
  const id = newId('callback');
  await addCallback(db, id, item.id, stringifyJson({ type: `failure.${status}`, timestamp: new Date(now), data }), now);
  const summary = `Tell the sender that ${item.id} is ${status}`;
  await addTask(
    db,
    callbackWorkflowId({ id, failureId: item.id }),
    { kind: 'start', workflowType: 'notifySender', args: [id], summary },
    now,
  );
}

/** Every step with its result, whether the sender or Reprise has run it. */
export function sagaOutcome(
  { name, steps }: SagaProgress,
  secrets: readonly string[],
): { name: string; steps: { name: string; state: string; result: Json }[] } {
  const shown = (result = 'null'): Json => maskJson(tryParseJson(result) ?? null, secrets);
  return { name, steps: steps.map((step) => ({ name: step.name, state: step.state, result: shown(step.result) })) };
}

export function callbackWorkflowId({ id, failureId }: { id: string; failureId: string }): string {
  return `${failureId}-${id}`;
}

/** For a callback whose workflow is lost or broken. One that no new workflow gets out is given up on in the end. */
export async function restartCallback({ db, log, now }: Deps, callback: OverdueCallback): Promise<void> {
  const { id, failureId, createdAt } = callback;
  if (now() - createdAt > 2 * GIVE_UP_AFTER_MS)
    return countCallbackTry(db, id, 'failed', 'Its workflow did not run in time');
  const summary = `Tell the sender about ${failureId}`;
  const task = { kind: 'start' as const, workflowType: 'notifySender', args: [id], summary, replaces: true as const };
  await db.transaction(async (tx) => {
    await setCallbackDue(tx, id, now());
    await replaceTasks(tx, callbackWorkflowId(callback), task, now());
  });
  log.warn({ failure: failureId }, 'Its callback is overdue, so a new workflow is started for it');
}

/** One try. Returns how long to wait before the next, or null where there is to be none. */
export async function sendCallback({ db, config, log, now, random }: Deps, id: string): Promise<number | null> {
  const callback = await findPendingCallback(db, id);
  if (!callback) return null;
  const { callbackUrl: url = '', traceparent, correlationId } = callback.details;
  if (!config.callbacks?.origins.includes(new URL(url).origin)) {
    await countCallbackTry(db, id, 'failed', 'Its origin is no longer in callbacks.origins');
    return null;
  }
  const headers = {
    ...(traceparent && { traceparent }),
    ...(correlationId && fitsHeader(correlationId) && { 'x-correlation-id': correlationId }),
  };
  const result = await sendWebhook({ url, secret: config.callbacks.secret, id, body: callback.body, headers });
  if (result.ok) {
    await countCallbackTry(db, id, 'delivered');
    return null;
  }
  const again = result.retry && now() - callback.createdAt < GIVE_UP_AFTER_MS;
  const asked = result.retryAfterMs === undefined ? null : Math.min(result.retryAfterMs, RETRY.maxDelay);
  const waitMs = backoffMs(RETRY, callback.tries, asked, random());
  const problem = maskText(result.reason, config.secrets);
  await countCallbackTry(db, id, again ? 'pending' : 'failed', problem, now() + waitMs);
  log.warn({ failure: callback.failureId, correlationId, traceparent }, `The callback failed: ${problem}`);
  return again ? waitMs : null;
}
