import { createHash } from 'node:crypto';
import type { CallOptions } from './types.js';

/**
 * The key of work that the caller has named. Order 17 at two targets, or of two tenants, is two pieces of work, and the
 * function must be able to tell them apart from its first call on.
 */
export function namedKey(scope: string, { key, tenant }: CallOptions): string | undefined {
  if (`${key ?? ''}` === '') return undefined;
  const whose = `${tenant ?? ''}`.trim().replaceAll('%', '%25').replaceAll(':', '%3A');
  return fit(`${scope}${whose && `@${whose}`}:${key}`);
}

/** Reprise makes the same of a report with `stepKeys`. */
export function stepKey(sagaKey: string, step: string): string {
  return fit(`${sagaKey}/${step}`);
}

/** Reprise passes on only a key that a header could carry. */
function fit(key: string): string {
  return /^[!-~]{1,255}$/.test(key) ? key : createHash('sha256').update(key).digest('hex');
}
