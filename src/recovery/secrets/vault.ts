import type { SecretKeys } from '../../config/secret-keys.js';
import { isMaskable, withoutScheme } from '../../config/secrets.js';
import { digest } from '../../domain/digest.js';
import { maskFromNowOn } from '../../domain/mask/stored.js';
import { withTenant } from '../../domain/tenant.js';
import { seal, tryUnseal } from '../../services/oauth/seal.js';
import type { Db } from '../../store/database.js';
import { type SecretRow, secretsSince } from '../../store/secrets.js';

export interface Secret extends SecretRow {
  /** Absent where no key of this process opens it. */
  value?: string;
}

const WATCH_MS = 1000;

/** One process's copy of the stored secrets. Whatever it opens is masked in that process from then on. */
export class Vault {
  private readonly secrets = new Map<string, Secret>();
  private version = 0;
  /** The keys that the secrets which it cannot open have been tried with. */
  private tried = '';

  constructor(readonly keys: SecretKeys) {}

  /** Reads what has changed since it last looked. */
  async sync(db: Db): Promise<void> {
    const changed = await secretsSince(db, this.version);
    if (changed.length > 0 || this.tried !== '') this.take(changed.filter(({ version }) => version > this.version));
  }

  /** Keeps up with other processes, so that a secret is masked here before any call uses it. Returns how to stop. */
  watch(db: Db): () => void {
    let isLooking = false;
    const look = async (): Promise<void> => {
      if (isLooking) return;
      isLooking = true;
      // Whatever needs a secret looks for itself, and reports an outage.
      await this.sync(db).catch(() => {});
      isLooking = false;
    };
    const timer = setInterval(look, WATCH_MS).unref();
    return () => clearInterval(timer);
  }

  get(name: string, tenant: string | undefined): Secret | undefined {
    return this.secrets.get(withTenant(name, tenant));
  }

  all(): Secret[] {
    return [...this.secrets.values()];
  }

  private take(changed: SecretRow[]): void {
    const keys = this.keys.all();
    const trial = digest(keys);
    const locked = this.tried !== '' && this.tried !== trial ? this.all().filter(({ value }) => !value) : [];
    for (const row of [...locked, ...changed]) {
      const value = opened(row, keys);
      for (const spelling of value ? withoutScheme(value).filter(isMaskable) : []) maskFromNowOn(spelling);
      if (row.sealed) this.secrets.set(withTenant(row.name, row.tenant), { ...row, value });
      else this.secrets.delete(withTenant(row.name, row.tenant));
      if (row.sealed && !value) this.tried = trial;
      this.version = Math.max(this.version, row.version);
    }
    this.tried &&= trial;
  }
}

type Owner = Pick<SecretRow, 'name' | 'tenant'>;

export function keyIdOf(key: string): string {
  return digest(['key of secrets', key]).slice(0, 12);
}

export function sealSecret(owner: Owner, value: string, key: string): Pick<SecretRow, 'sealed' | 'keyId'> {
  return { sealed: seal(value, keyFor(owner, key)), keyId: keyIdOf(key) };
}

/** A value that is copied into another tenant's row does not open there. */
function keyFor({ name, tenant }: Owner, key: string): string {
  return JSON.stringify([key, name, tenant ?? null]);
}

function opened(row: SecretRow, keys: readonly string[]): string | undefined {
  const key = keys.find((each) => keyIdOf(each) === row.keyId);
  return row.sealed && key && tryUnseal(row.sealed, keyFor(row, key));
}
