import { shownTenant } from '../../domain/tenant.js';
import { lockSecrets, saveSecret } from '../../store/secrets.js';
import { type Deps, Refusal } from '../deps.js';
import { iso } from '../views/shown.js';
import { secretsNamedBy } from './resolve.js';
import { keyIdOf, type Secret, sealSecret } from './vault.js';

/** Nothing shows a secret's value. */
export interface SecretView {
  name: string;
  tenant: string | null;
  setAt: string;
  setBy: string;
  /** `old` is a key of this process other than its first, and `missing` one that it does not have. */
  key: 'current' | 'old' | 'missing';
  /** The targets that use it. */
  targets: string[];
}

export interface SecretChange {
  name: string;
  tenant?: string;
  by: string;
}

export async function viewSecrets(deps: Deps, tenant?: string): Promise<SecretView[]> {
  await deps.vault.sync(deps.db);
  const [key] = deps.vault.keys.all();
  return deps.vault
    .all()
    .filter((secret) => tenant === undefined || secret.tenant === tenant)
    .sort((one, other) => one.name.localeCompare(other.name) || (one.tenant ?? '').localeCompare(other.tenant ?? ''))
    .map((secret) => viewOf(deps, secret, key));
}

/** `keyFile` is set where this has made the key. */
export async function setSecret(
  deps: Deps,
  change: SecretChange,
  value: string,
): Promise<SecretView & { keyFile?: string }> {
  const { name, tenant, by } = change;
  const { vault } = deps;
  await vault.sync(deps.db);
  const [held] = vault.keys.all();
  const key = held ?? firstKey(deps);
  await deps.db.transaction(async (db) => {
    await lockSecrets(db);
    await saveSecret(db, { name, tenant, ...sealSecret(change, value, key), setAt: deps.now(), setBy: by });
  });
  await vault.sync(deps.db);
  logChange(deps, change, 'A secret was set');
  const secret = vault.get(name, tenant);
  if (!secret) throw new Refusal(409, `${name} was set, and has been removed since.`);
  return { ...viewOf(deps, secret, key), keyFile: held ? undefined : vault.keys.file };
}

export async function removeSecret(deps: Deps, change: SecretChange): Promise<void> {
  const { name, tenant, by } = change;
  await deps.vault.sync(deps.db);
  if (!deps.vault.get(name, tenant))
    throw new Refusal(404, `There is no such secret ${tenant === undefined ? 'that is shared' : 'of that tenant'}.`);
  await deps.db.transaction(async (db) => {
    await lockSecrets(db);
    await saveSecret(db, { name, tenant, setAt: deps.now(), setBy: by });
  });
  await deps.vault.sync(deps.db);
  logChange(deps, change, 'A secret was removed');
}

/** Encrypts with the first key whatever another of this process's keys opens. */
export async function rekeySecrets({ db, vault }: Deps): Promise<{ rekeyed: number; unreadable: number }> {
  const [key] = vault.keys.all();
  return db.transaction(async (tx) => {
    await lockSecrets(tx);
    await vault.sync(tx);
    const counts = { rekeyed: 0, unreadable: 0 };
    for (const { value, ...secret } of vault.all()) {
      if (!value || !key) counts.unreadable++;
      else if (secret.keyId !== keyIdOf(key)) {
        await saveSecret(tx, { ...secret, ...sealSecret(secret, value, key) });
        counts.rekeyed++;
      }
    }
    return counts;
  });
}

/** A second key, made by a process that merely lacks the first, would leave each process with half of the secrets. */
function firstKey({ vault }: Deps): string {
  if (vault.all().length > 0) {
    const lost = 'If it is lost, set REPRISE_SECRETS_KEY to a new one, restart, and set each secret again.';
    throw new Refusal(
      409,
      `The service does not have the key of the stored secrets. Give it as REPRISE_SECRETS_KEY. ${lost}`,
    );
  }
  try {
    return vault.keys.make();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Refusal(409, `No key can be written to the data folder (${code}). Set REPRISE_SECRETS_KEY and restart.`);
  }
}

function logChange({ log }: Deps, { name, tenant, by }: SecretChange, what: string): void {
  log.info({ event: 'secret', name, tenant: tenant && shownTenant(tenant), by }, what);
}

function viewOf({ config }: Deps, secret: Secret, key: string | undefined): SecretView {
  const { name, tenant, setAt, setBy, value, keyId } = secret;
  return {
    name,
    tenant: tenant ?? null,
    setAt: iso(setAt),
    setBy,
    key: !value || !key ? 'missing' : keyId === keyIdOf(key) ? 'current' : 'old',
    targets: [...config.targets].flatMap(([each, target]) =>
      secretsNamedBy(target, tenant).includes(name) ? each : [],
    ),
  };
}
