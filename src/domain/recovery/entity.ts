import { digest } from '../digest.js';
import { parseJson } from '../json/text.js';
import { isObject, valueAt } from '../json/value.js';
import { tenantPart } from '../tenant.js';

/** Names one record of one tenant at one target. */
export function entityOf(target: string | undefined, entityKey: string, tenant: string | undefined): string {
  return digest([target, entityKey, ...tenantPart(tenant)]);
}

export function entityKeyIn(payload: string | undefined, path: string | undefined): string | undefined {
  if (payload === undefined || path === undefined) return undefined;
  const value = valueAt(parseJson(payload), path.replace(/^payload\./, '').split('.'));
  return value === undefined || value === null || isObject(value) || Array.isArray(value) ? undefined : String(value);
}
