import { nameMasker } from './mask/text.js';

/** No tenant's name holds a control character. */
export const TENANT_MARK = '\x1f';

/** The name of a tenant's part of something: a lane, a gate, a credential. With no tenant it is the thing's own. */
export function withTenant(name: string, tenant: string | undefined): string {
  return tenant === undefined ? name : name + TENANT_MARK + tenant;
}

export function splitTenant(joined: string): { name: string; tenant?: string } {
  const at = joined.lastIndexOf(TENANT_MARK);
  return at < 0 ? { name: joined } : { name: joined.slice(0, at), tenant: joined.slice(at + 1) };
}

/** For a hash. It adds nothing where there is no tenant, so that stored hashes stay what they are. */
export function tenantPart(tenant: string | undefined): { tenant: string }[] {
  return tenant === undefined ? [] : [{ tenant }];
}

/** A tenant is stored as it came, and masked like any other name of a sender's where it is shown. */
export function shownTenant(tenant: string): string {
  return nameMasker([])(tenant);
}
