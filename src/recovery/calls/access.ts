import type { Target } from '../../config/target.js';
import { digest } from '../../domain/digest.js';
import type { Step, Ticket } from '../../domain/recovery/step.js';
import { shownTenant, splitTenant, tenantPart, withTenant } from '../../domain/tenant.js';
import type { Category } from '../../domain/words.js';
import type { Refusal } from '../../store/credentials.js';
import type { Db } from '../../store/database.js';
import { joinIncident } from '../../store/incidents.js';
import type { Deps } from '../deps.js';
import { forRun, type ItemTransaction, stepAfter } from '../item-transaction.js';
import { tenantAt } from '../lanes.js';
import { hold } from '../lifecycle/hold.js';
import { type Lack, type Resolved, refreshSecretOf, resolveSecrets, secretsNamedBy } from '../secrets/resolve.js';
import { keepAlive, readRefusals, readToken, renewToken } from './credentials.js';
import { keepParked, type Wait } from './slot.js';

export interface Access extends Partial<Resolved> {
  accessToken?: string;
  version?: number;
}

/** The secrets as they are stored now, so that a change counts from the next call. */
export async function secretsFor(
  { db, vault }: { db: Db } & Pick<Deps, 'vault'>,
  target: Target,
  tenant?: string,
): Promise<Resolved | Lack> {
  if (secretsNamedBy(target, tenant).length > 0) await vault.sync(db);
  return resolveSecrets(vault, target, tenant);
}

/** The item's secrets and OAuth token at this target. Gives nothing where it has been parked for the lack of one. */
export async function accessTo(txn: ItemTransaction, target: Target): Promise<Access | Wait | undefined> {
  const tenant = tenantAt(target, txn.item);
  const found = await secretsFor({ db: txn.db, vault: txn.deps.vault }, target, tenant);
  if ('lacks' in found) return parkForSecret(txn, target, tenant, found);
  const { grant } = found;
  if (!grant) return found;
  const token = await readToken(txn.db, grant, txn.now);
  if (token.kind === 'ready') return { ...found, ...token };
  if (token.kind === 'stale') return { wait: () => renewToken(txn.deps, grant, token.version) };
  return parkForToken(txn, tenant, grant.tenant, token.refusal);
}

/** Of the things that items are parked on, those for which a secret or a token is still lacking. */
export async function stillLacking({ db, config, vault, now }: Deps, parkedOn: string[]): Promise<Set<string>> {
  if (parkedOn.length === 0) return new Set();
  await vault.sync(db);
  const isRefused = await readRefusals(db, now());
  const isLacking = (on: string): boolean => {
    const { name, tenant } = splitTenant(on);
    const target = config.target(name);
    const found = target && resolveSecrets(vault, target, target.perTenant ? tenant : undefined);
    return found !== undefined && ('lacks' in found || (found.grant !== undefined && isRefused(found.grant)));
  };
  return new Set(parkedOn.filter(isLacking));
}

function parkForSecret(
  txn: ItemTransaction,
  target: Target,
  tenant: string | undefined,
  lack: Lack,
): Promise<undefined> {
  const { lacks, why } = lack;
  const isToken = lacks === refreshSecretOf(target, tenant);
  const what = `${isToken ? `OAuth token for ${txn.targetName}` : `secret ${lacks}`}${ofTenant(tenant)}`;
  const command = `reprise ${isToken ? `token set ${txn.targetName}` : `secret set ${lacks}`}${tenantFlag(tenant)}`;
  const title = {
    missing: `There is no ${what}. Supply it with: ${command}`,
    unusable: `The ${what} does not fit into oauth2.tokenUrl. Correct it with: ${command}`,
    unreadable: `A worker cannot decrypt the secrets of ${txn.targetName}. Give it their REPRISE_SECRETS_KEY, or set them again`,
  }[why];
  // A lost key is one fault, however many tenants it strikes.
  const matter = why === 'unreadable' ? [why] : [why, lacks, ...tenantPart(tenant)];
  const reason = why === 'unreadable' ? `waiting for the key of the ${what}` : `waiting for the ${what}`;
  return parkForPerson(txn, tenant, { matter, category: 'configuration', title, note: `${title}.`, reason });
}

/** `owner` is the tenant whose grant it is, where it is not one that all share. */
async function parkForToken(
  txn: ItemTransaction,
  tenant: string | undefined,
  owner: string | undefined,
  { error, retryAt }: Refusal,
): Promise<undefined> {
  const target = txn.targetName as string;
  if (retryAt !== undefined) {
    if (txn.progress.parkedSince === undefined) txn.note('token', `No token could be had: ${error.message}`);
    const reason = `waiting for the token endpoint of ${target}`;
    return (await keepParked(txn))
      ? hold(txn, { for: 'credential', on: withTenant(target, tenant), reason })
      : undefined;
  }
  return parkForPerson(txn, tenant, {
    matter: tenantPart(owner),
    category: 'auth_denied',
    title: `The OAuth credential of ${target}${ofTenant(owner, 'for')} is refused. Supply a new one with: reprise token set ${target}${tenantFlag(owner)}`,
    note: `The token endpoint says: ${error.message}`,
    reason: `waiting for a new OAuth token for ${target}${ofTenant(owner)}`,
  });
}

/** One incident for the matter, whichever sources its items come from. */
async function parkForPerson(
  txn: ItemTransaction,
  tenant: string | undefined,
  {
    matter,
    category,
    title,
    note,
    reason,
  }: Record<'title' | 'note' | 'reason', string> & { matter: unknown[]; category: Category },
): Promise<undefined> {
  const target = txn.targetName as string;
  const fingerprint = digest(['credential', target, ...matter]);
  const identity = { fingerprint, source: 'reprise', target, category, title, fields: [] };
  const incidentId = await joinIncident(txn.db, identity, 'critical', txn.now);
  if (incidentId !== txn.item.incidentId) txn.note('parked', note);
  txn.update({ incidentId, severity: 'critical' });
  txn.setProgress({ fault: undefined });
  return hold(txn, { for: 'credential', on: withTenant(target, tenant), needsPerson: true, reason });
}

function ofTenant(tenant: string | undefined, word = 'of'): string {
  return tenant === undefined ? '' : ` ${word} tenant ${shownTenant(tenant)}`;
}

/** People paste the command, and the name is the sender's text. */
function tenantFlag(tenant: string | undefined): string {
  if (tenant === undefined) return '';
  return ` --tenant ${/^\w[\w.@:-]*$/.test(shownTenant(tenant)) ? tenant : 'TENANT'}`;
}

/** The target has refused the token that the last call carried. */
export async function refresh(deps: Deps, ticket: Ticket): Promise<Step> {
  const { step, result } = await forRun(deps, ticket, async ({ target, item }) => ({ target, item }));
  if (!result) return step;
  const { target, item } = result;
  const { version = 0, renewals = 0 } = item.progress.token ?? {};
  const found = target && (await secretsFor(deps, target, tenantAt(target, item)));
  if (found && 'grant' in found && found.grant) await renewToken(deps, found.grant, version);
  return stepAfter(deps, ticket, async (txn) => {
    const approved = txn.progress.next.kind === 'refresh' && txn.progress.next.approved;
    txn.note('refresh', `The token for ${txn.targetName} has expired, so the next call carries a new one.`);
    txn.setProgress({
      token: { version, renewals: renewals + 1 },
    });
    txn.setNext({ kind: 'deliver', notBefore: txn.now, approved });
  });
}

/** Keeps the target's refresh token from lapsing, and each of its tenants'. */
export async function keepGrantsAlive(deps: Deps, name: string, signal: AbortSignal): Promise<void> {
  const target = deps.config.targets.get(name);
  if (!target) return;
  await deps.vault.sync(deps.db);
  const owners = deps.vault
    .all()
    .filter(({ name, tenant }) => target.perTenant && name === refreshSecretOf(target, tenant));
  for (const tenant of new Set([undefined, ...owners.map((secret) => secret.tenant)])) {
    signal.throwIfAborted();
    const found = resolveSecrets(deps.vault, target, tenant);
    if ('grant' in found && found.grant) await keepAlive(deps, found.grant);
  }
}
