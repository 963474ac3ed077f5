import type { OAuth2 } from '../../config/target.js';
import type { FailureError } from '../../domain/failure.js';
import { isObject, type JsonObject } from '../../domain/json/value.js';
import { credentialsIn } from '../http/credentials.js';
import { basic } from '../http/headers.js';
import { bodyOf, errorFromReply, storable } from '../http/reply-error.js';
import { type HttpRequest, isSuccess, send } from '../http/send.js';

export type TokenResult =
  | { kind: 'granted'; accessToken: string; refreshToken?: string; expiresInMs?: number }
  /** Asking again cannot help: a person must supply a new credential or correct the config. */
  | { kind: 'revoked'; error: FailureError }
  | { kind: 'failed'; error: FailureError };

const TOKEN_TIMEOUT_MS = 30_000;

const NEEDS_A_PERSON = new Set([
  // RFC 6749 and OpenID Connect.
  'invalid_request',
  'invalid_client',
  'invalid_grant',
  'invalid_scope',
  'unauthorized_client',
  'unsupported_grant_type',
  'access_denied',
  'consent_required',
  'interaction_required',
  'login_required',
  // Providers' own words for the same.
  'bad_client_id',
  'bad_client_secret',
  'bad_refresh_token',
  'incorrect_client_credentials',
  'invalid_refresh_token',
  'token_revoked',
]);

/** One request: the refresh-token grant, or client credentials where there is no refresh token. Never throws. */
export async function requestToken(
  config: OAuth2,
  refreshToken: string | undefined,
  timeoutMs: number = TOKEN_TIMEOUT_MS,
): Promise<TokenResult> {
  const request = tokenRequest(config, refreshToken);
  const own = [config.clientSecret, refreshToken].flatMap((secret) => (secret ? [secret, formEncode(secret)] : []));
  const secrets = [...own, ...credentialsIn(request)];
  const exchange = await send(request, timeoutMs);
  if (!exchange.ok) return { kind: 'failed', error: storable(exchange.error, secrets) };

  const { status } = exchange.reply;
  const body = bodyOf(exchange.reply);
  const fields = isObject(body) ? body : {};
  const grant = isSuccess(status) ? grantIn(fields) : undefined;
  if (grant) return grant;

  const code = textAt(fields, 'error') ?? textAt(fields, 'status');
  if (isSuccess(status) && textAt(fields, 'error') === undefined) {
    // The body is not kept: it may hold tokens in a form that masking does not know.
    return { kind: 'failed', error: { status, message: "The token endpoint's reply has no access_token" } };
  }
  const error = storable({ ...errorFromReply(exchange.reply, secrets), ...(code && { code }) }, secrets);
  const isPassing = status >= 500 || status === 429;
  if (status === 401 || (!isPassing && NEEDS_A_PERSON.has(code?.toLowerCase() ?? '')))
    return { kind: 'revoked', error };
  return { kind: 'failed', error };
}

function tokenRequest(config: OAuth2, refreshToken: string | undefined): HttpRequest {
  const { clientId, clientSecret, scope } = config;
  const form = new URLSearchParams({ grant_type: refreshToken === undefined ? 'client_credentials' : 'refresh_token' });
  const headers: Record<string, string> = {
    accept: 'application/json',
    'content-type': 'application/x-www-form-urlencoded',
  };
  if (refreshToken !== undefined) form.set('refresh_token', refreshToken);
  if (scope) form.set('scope', scope);
  if (clientSecret && config.clientAuth === 'basic') {
    // RFC 6749 section 2.3.1: both parts are form-encoded before base64.
    headers.authorization = basic(formEncode(clientId), formEncode(clientSecret));
  } else {
    form.set('client_id', clientId);
    if (clientSecret) form.set('client_secret', clientSecret);
  }
  return { method: 'POST', url: config.tokenUrl, headers, body: form.toString() };
}

function grantIn(fields: JsonObject): TokenResult | undefined {
  const accessToken = textAt(fields, 'access_token');
  if (!accessToken) return undefined;
  const refreshToken = textAt(fields, 'refresh_token');
  // Some providers send the lifetime as a string.
  const seconds = isObject(fields.expires_in) ? 0 : Number(String(fields.expires_in));
  return {
    kind: 'granted',
    accessToken,
    ...(refreshToken && { refreshToken }),
    ...(seconds > 0 && Number.isFinite(seconds) && { expiresInMs: Math.round(seconds * 1000) }),
  };
}

function textAt(fields: JsonObject, name: string): string | undefined {
  const value = fields[name];
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function formEncode(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}
