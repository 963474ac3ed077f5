import type { OAuth2, Target } from '../../config/target.js';
import { digest } from '../../domain/digest.js';
import type { Json } from '../../domain/json/value.js';
import { placeholdersIn, renderBody, renderUrl, TemplateError } from '../../domain/template.js';
import type { Vault } from './vault.js';

/** A target's `oauth2` with its secrets filled in. */
export interface Grant extends OAuth2 {
  /** Set where it is one tenant's. */
  tenant?: string;
}

export interface Resolved {
  secrets: Record<string, string>;
  grant?: Grant;
}

export interface Lack {
  lacks: string;
  why: 'missing' | 'unreadable' | 'unusable';
}

/** The secrets and the OAuth grant of exactly this tenant, or the shared ones where there is none. */
export function resolveSecrets(vault: Vault, target: Target, tenant: string | undefined): Resolved | Lack {
  const found: [string, string][] = [];
  for (const name of secretsNamedBy(target, tenant)) {
    const secret = vault.get(name, tenant);
    if (!secret?.value) return { lacks: name, why: secret ? 'unreadable' : 'missing' };
    found.push([name, secret.value]);
  }
  const secrets = Object.fromEntries(found);
  const oauth2 = oauth2For(target, tenant);
  const [first] = secretsIn(oauth2);
  if (!oauth2 || first === undefined) return { secrets, grant: oauth2 };
  try {
    const filled = renderBody(oauth2 as Json, { secrets }) as OAuth2;
    return { secrets, grant: { ...filled, tokenUrl: renderUrl(oauth2.tokenUrl, { secrets }), tenant } };
  } catch (error) {
    if (error instanceof TemplateError) return { lacks: secretsIn(oauth2.tokenUrl)[0] ?? first, why: 'unusable' };
    throw error;
  }
}

const namesByTarget = new WeakMap<Target, Record<'shared' | 'own', string[]>>();

export function secretsNamedBy(target: Target, tenant: string | undefined): string[] {
  const { url, headers, body, verify, hmac, aws } = target;
  const named = (whose?: string): string[] =>
    secretsIn([url, headers, body, verify, hmac, aws, oauth2For(target, whose)]);
  const names = namesByTarget.get(target) ?? { shared: named(), own: named('any') };
  namesByTarget.set(target, names);
  return tenant === undefined ? names.shared : names.own;
}

/** The secret that holds the refresh token of this tenant, or the shared one. Nothing where the config holds it. */
export function refreshSecretOf(target: Target, tenant: string | undefined): string | undefined {
  return secretsIn(oauth2For(target, tenant)?.refreshToken)[0];
}

/** Whether the target can tell one tenant's calls from another's, and so keeps their idempotency keys apart. */
export function tellsTenantsApart(target: Target): boolean {
  const { url, headers, aws, perTenant } = target;
  const paths = placeholdersIn([url, headers, aws ?? null, (oauth2For(target, 'any') ?? null) as Json]);
  return paths.some(([root]) => root === 'tenant' || (root === 'secrets' && perTenant));
}

/** A refresh token in the config is some one account's. So a tenant has its own, in a secret that is named for the client. */
function oauth2For({ oauth2, perTenant }: Target, tenant: string | undefined): OAuth2 | undefined {
  if (!oauth2?.refreshToken || !perTenant || tenant === undefined || secretsIn(oauth2.refreshToken).length > 0)
    return oauth2;
  const name = `refresh-token-${digest([oauth2.tokenUrl, oauth2.clientId, oauth2.scope ?? null]).slice(0, 8)}`;
  return { ...oauth2, refreshToken: `{{secrets.${name}}}` };
}

function secretsIn(settings: unknown): string[] {
  return [
    ...new Set(placeholdersIn(settings as Json).flatMap(([root, name = '']) => (root === 'secrets' ? name : []))),
  ];
}
