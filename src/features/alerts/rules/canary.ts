import type { Json } from '../../../domain/json/value.js';
import { CANARY_SOURCE } from '../../../domain/words.js';

/** A failure that the rules cure with one call. It is certain that the sender's call was not performed. */
export function canaryReport({ target, payload }: { target: string; payload: Json }, key: string): Json {
  const error = { status: 503, message: 'Service Unavailable' };
  return { source: CANARY_SOURCE, target, payload, error, idempotencyKey: key };
}
