import { createHash } from 'node:crypto';
import type { Verdict } from '../classify/verdict.js';
import { digest } from '../digest.js';
import type { FailureError } from '../failure.js';
import { stringifyJson } from '../json/text.js';
import type { Item } from './item.js';
import { currentStep } from './saga.js';

/** The sender's key, where it can travel in a header as it is. */
export function sendersKey({ details: { idempotencyKey }, progress: { saga } }: Item): string | undefined {
  if (saga?.stepKeys && idempotencyKey !== undefined) {
    const key = `${idempotencyKey}/${currentStep(saga)?.name ?? saga.failedStep}`;
    return /^[!-~]{1,255}$/.test(key) ? key : createHash('sha256').update(key).digest('hex');
  }
  return idempotencyKey !== undefined && /^[!-~]([ -~]{0,253}[!-~])?$/.test(idempotencyKey)
    ? idempotencyKey
    : undefined;
}

/** Every attempt of the same step with the same payload has the same key, replays too, until that key is spent. */
export function keyFor(item: Item, patchedPayload: string | undefined = item.patchedPayload): string {
  const { saga, spentKeys } = item.progress;
  const step = saga && currentStep(saga);
  const hasStepKeys = saga?.stepKeys && item.details.idempotencyKey !== undefined;
  const isSenders = !saga || (saga.direction === 'forward' && (hasStepKeys || step?.name === saga.failedStep));
  if (isSenders && patchedPayload === undefined && !spentKeys) return sendersKey(item) ?? item.id;
  const stepPart = step && `${saga.direction === 'undo' ? 'undo' : 'step'}${saga.steps.indexOf(step) + 1}`;
  const payloadPart = patchedPayload && digest(patchedPayload).slice(0, 12);
  return [item.id, stepPart, payloadPart, spentKeys && `key${spentKeys + 1}`].filter(Boolean).join('-');
}

/** The target says that this is the answer which it stored under the key. */
export function isStoredAnswer({ headers = {} }: FailureError): boolean {
  return Object.entries(headers).some(
    ([name, value]) => /idempoten.*(?:replay|cached)/.test(name) && value !== 'false',
  );
}

/**
 * A refusal that the target may have stored under the key, and that shows that nothing was done under it. A conflict, or
 * a complaint about the key itself, may mean the opposite. Credentials and limits are checked before a key is looked at.
 */
export function spendsKey(error: FailureError, { outcome, category }: Verdict): boolean {
  const isAboutKey = /idempoten/i.test(stringifyJson([error.message, error.code, error.body]));
  if (outcome !== 'not_performed' || category === 'conflict' || isAboutKey) return false;
  return isStoredAnswer(error) || (category !== 'rate_limit' && [400, 402, 404, 422].includes(error.status ?? 0));
}
