import { waitHintMs } from '../../domain/classify/wait-hints.js';
import { digest } from '../../domain/digest.js';
import { secretValues } from '../../domain/mask/mask.js';
import { isSecretName } from '../../domain/mask/names.js';
import { backoffMs } from '../../domain/recovery/backoff.js';
import { seal, tryUnseal } from '../../services/oauth/seal.js';
import { requestToken, type TokenResult } from '../../services/oauth/token.js';
import {
  type Credential,
  findCredential,
  lockCredential,
  type Refusal,
  refusedCredentials,
  saveCredential,
} from '../../store/credentials.js';
import type { Db } from '../../store/database.js';
import type { Deps } from '../deps.js';
import { throughOutage } from '../outage.js';
import type { Grant } from '../secrets/resolve.js';

export type TokenState =
  | { kind: 'ready'; accessToken: string; version: number }
  | { kind: 'stale'; version: number }
  | { kind: 'refused'; refusal: Refusal };

const RETRY = { maxAttempts: Infinity, baseDelay: 2000, maxDelay: 5 * 60_000 };
const RENEW_EARLY_MS = 60_000;

/** Targets with the same grant share its tokens, as they must where the provider rotates them. */
function credentialId({ tokenUrl, clientId, refreshToken, scope, grant, params, assertion, tenant }: Grant): string {
  const open = params && Object.entries(params).filter(([name]) => !isSecretName(name));
  const asked = { scope, grant, params: open, claims: assertion?.claims, tenant };
  const stated = Object.fromEntries(Object.entries(asked).filter(([name, value]) => name === 'scope' || value));
  return digest(['credential', tokenUrl, clientId, refreshToken ?? stated]);
}

/** Tokens are encrypted with one of the grant's own secrets, which every worker has and the database has not in clear. */
function sealingSecret({ refreshToken, clientSecret, assertion, params, clientId }: Grant): string {
  return refreshToken ?? clientSecret ?? assertion?.privateKey ?? secretValues(params ?? null)[0] ?? clientId;
}

/** A refusal lapses when the operator corrects any of these. */
function settingsDigest({ clientSecret, clientAuth, params, assertion, encoding }: Grant): string {
  return digest(['settings', clientSecret, clientAuth, ...[params, assertion, encoding].filter(Boolean)]);
}

export async function readToken(db: Db, oauth2: Grant, now: number): Promise<TokenState> {
  return stateOf(await findCredential(db, credentialId(oauth2)), oauth2, now);
}

/** For many grants at once: tells whether a call would have to wait for the token endpoint or a person. */
export async function readRefusals(db: Db, now: number): Promise<(oauth2: Grant) => boolean> {
  const refused = new Map((await refusedCredentials(db)).map((each) => [each.id, each]));
  return (oauth2) => stateOf(refused.get(credentialId(oauth2)), oauth2, now).kind === 'refused';
}

function stateOf(credential: Credential | undefined, oauth2: Grant, now: number): TokenState {
  const { version = 0, renewAt = Infinity, refusal } = credential ?? {};
  const accessToken = now < renewAt ? opened(credential?.accessToken, oauth2) : undefined;
  if (accessToken) return { kind: 'ready', accessToken, version };
  const stands = refusal?.settings === settingsDigest(oauth2) && now < (refusal.retryAt ?? Infinity);
  return stands ? { kind: 'refused', refusal } : { kind: 'stale', version };
}

function opened(sealed: string | undefined, oauth2: Grant): string | undefined {
  return sealed && tryUnseal(sealed, sealingSecret(oauth2));
}

/** Callers in one process share a renewal, so that they do not each hold a connection while they wait for the lock. */
const underWay = new WeakMap<Deps, Map<string, Promise<void>>>();

/** Replaces the token of this version, unless another worker has done so. It is stored before anyone uses it. */
export function renewToken(deps: Deps, oauth2: Grant, staleVersion: number): Promise<void> {
  const renewals = underWay.get(deps) ?? new Map<string, Promise<void>>();
  underWay.set(deps, renewals);
  const key = `${credentialId(oauth2)}:${staleVersion}`;
  const renewal =
    renewals.get(key) ??
    renew(deps, oauth2, (held) => held.version === staleVersion && { ...held, accessToken: undefined }).finally(() =>
      renewals.delete(key),
    );
  renewals.set(key, renewal);
  return renewal;
}

/** Uses a refresh token that has been idle for half its `keepAlive`, so that the provider does not let it lapse. */
export function keepAlive(deps: Deps, oauth2: Grant): Promise<void> {
  return renew(deps, oauth2, (held) => deps.now() - (held.renewedAt ?? 0) >= oauth2.keepAlive / 2 && held);
}

/** `due` gives the credential to renew, or false to leave it. */
async function renew(deps: Deps, oauth2: Grant, due: (held: Credential) => Credential | false): Promise<void> {
  let renewed: Credential | undefined;
  try {
    await deps.db.transaction(async (db) => {
      const held = due(await lockCredential(db, credentialId(oauth2)));
      if (!held || stateOf({ ...held, accessToken: undefined }, oauth2, deps.now()).kind === 'refused') return;
      const result = await requestToken(oauth2, opened(held.refreshToken, oauth2) ?? oauth2.refreshToken);
      renewed = afterRequest(deps, held, oauth2, result);
      await saveCredential(db, renewed);
    });
  } catch (error) {
    // The old refresh token may be spent by now, so the new one must not be dropped.
    const unsaved = renewed;
    if (!unsaved) throw error;
    await throughOutage(() => saveCredential(deps.db, unsaved));
  }
}

function afterRequest(deps: Deps, held: Credential, oauth2: Grant, result: TokenResult): Credential {
  const now = deps.now();
  if (result.kind !== 'granted') {
    deps.log.warn({ clientId: oauth2.clientId }, `A token could not be renewed: ${result.error.message}`);
    const inARow = (held.refusal?.inARow ?? 0) + 1;
    const refusal = { error: result.error, settings: settingsDigest(oauth2), inARow };
    if (result.kind === 'revoked') return { ...held, accessToken: undefined, refusal };
    const retryAt = now + backoffMs(RETRY, inARow - 1, waitHintMs(result.error, now), deps.random());
    return { ...held, refusal: { ...refusal, retryAt } };
  }
  const { accessToken, refreshToken, expiresInMs } = result;
  const secret = sealingSecret(oauth2);
  return {
    id: held.id,
    version: held.version + 1,
    accessToken: seal(accessToken, secret),
    refreshToken: refreshToken && oauth2.refreshToken ? seal(refreshToken, secret) : held.refreshToken,
    renewAt: expiresInMs && now + expiresInMs - Math.min(RENEW_EARLY_MS, expiresInMs / 5),
    renewedAt: now,
    renewals: held.renewals + 1,
  };
}

/** Takes a refresh token from the operator and tries it at once. With none, it only tries again. */
export async function supplyToken(deps: Deps, oauth2: Grant, refreshToken: string | undefined): Promise<TokenState> {
  const version = await deps.db.transaction(async (db) => {
    const held = await lockCredential(db, credentialId(oauth2));
    const sealed = refreshToken ? seal(refreshToken, sealingSecret(oauth2)) : held.refreshToken;
    const version = held.version + 1;
    await saveCredential(db, { id: held.id, version, refreshToken: sealed, renewals: held.renewals });
    return version;
  });
  await renewToken(deps, oauth2, version);
  return readToken(deps.db, oauth2, deps.now());
}
