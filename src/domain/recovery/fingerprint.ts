import { messageSignature } from '../classify/signature.js';
import { digest } from '../digest.js';
import type { FailureError } from '../failure.js';
import type { Json } from '../json/value.js';
import { faultedFields } from '../repair/faults.js';
import { shownTenant, tenantPart } from '../tenant.js';
import type { Category } from '../words.js';

export interface IncidentIdentity {
  fingerprint: string;
  source: string;
  target?: string;
  category: Category;
  title: string;
  fields: string[];
}

/** Each tenant must mend these for itself. Any other fault is one incident, however many tenants meet it. */
const TENANTS_OWN: readonly Category[] = ['auth_denied', 'auth_expired', 'quota_exhausted'];

/** Faulted fields count too: "Validation failed" alone would put unrelated problems under one diagnosis. */
export function identify(
  where: { source: string; target?: string; tenant?: string },
  category: Category,
  error: FailureError,
  payload?: Json,
): IncidentIdentity {
  const { source, target } = where;
  const tenant = TENANTS_OWN.includes(category) ? where.tenant : undefined;
  const signature = messageSignature(error, payload);
  const fields = category === 'validation' ? faultedFields(error) : [];
  const fingerprint = digest([source, target, category, signature, fields, ...tenantPart(tenant)]);
  const title = tenant === undefined ? signature : `${signature} (tenant ${shownTenant(tenant)})`;
  return { fingerprint, source, target, category, title, fields };
}
