import { createPrivateKey, randomUUID, sign } from 'node:crypto';
import type { OAuth2 } from '../../config/target.js';
import type { FailureError } from '../../domain/failure.js';
import { isObject, type JsonObject } from '../../domain/json/value.js';
import { secretValues } from '../../domain/mask/mask.js';
import { anyOf } from '../../domain/patterns.js';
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

const JWT_BEARER = 'urn:ietf:params:oauth:grant-type:jwt-bearer';
/** Salesforce takes no assertion that lasts longer. */
const ASSERTION_SECONDS = 180;

/** Providers have more final codes than anyone could list. So a code is final, unless the reply says one of these. */
const PASSING = anyOf([
  {
    text: /temporar|server error|internal (?:error|failure)|unavailable|maintenance|timed? ?out/,
    example: 'temporarily unavailable',
  },
  { text: /slow down|too many|rate ?limit|rate exceeded|throttl/, example: 'login rate exceeded' },
  { text: /already being processed|in progress|concurrent/, example: 'token request is already being processed' },
  { text: /retry your request|try again (?:later|in|after)/, example: 'retry your request' },
]);

/** One request for a token. Never throws. */
export async function requestToken(
  config: OAuth2,
  refreshToken: string | undefined,
  timeoutMs: number = TOKEN_TIMEOUT_MS,
): Promise<TokenResult> {
  const assertion = config.assertion && assertionOf(config, config.assertion);
  if (assertion === null) {
    return { kind: 'revoked', error: { message: 'oauth2.assertion.privateKey is not an RSA private key in PEM form' } };
  }
  const request = tokenRequest(config, refreshToken, assertion);
  const own = [config.clientSecret, refreshToken, assertion, ...secretValues(config.params ?? null)].flatMap(
    (secret) => (secret ? [secret, formEncode(secret)] : []),
  );
  const secrets = [...own, ...credentialsIn(request)];
  const exchange = await send(request, timeoutMs);
  if (!exchange.ok) return { kind: 'failed', error: storable(exchange.error, secrets) };

  const { status } = exchange.reply;
  const body = bodyOf(exchange.reply);
  const fields = isObject(body) ? body : {};
  const grant = isSuccess(status) ? grantIn(fields) : undefined;
  if (grant) return grant;

  const code = textAt(fields, 'error') ?? textAt(fields, 'status') ?? textAt(fields, 'errorCode');
  if (isSuccess(status) && textAt(fields, 'error') === undefined) {
    // The body is not kept: it may hold tokens in a form that masking does not know.
    return { kind: 'failed', error: { status, message: "The token endpoint's reply has no access_token" } };
  }
  const error = storable({ ...errorFromReply(exchange.reply, secrets), ...(code && { code }) }, secrets);
  const words = `${code} ${error.message}`.toLowerCase().replaceAll('_', ' ');
  const isRefusal = status === 401 || (code !== undefined && (isSuccess(status) || status === 400 || status === 403));
  return { kind: isRefusal && !PASSING.test(words) ? 'revoked' : 'failed', error };
}

function tokenRequest(config: OAuth2, refreshToken: string | undefined, assertion: string | undefined): HttpRequest {
  const { clientId, clientSecret, scope } = config;
  const implied = refreshToken !== undefined ? 'refresh_token' : assertion ? JWT_BEARER : 'client_credentials';
  const isBasic = clientSecret && config.clientAuth === 'basic';
  const fields: Record<string, string> = {
    grant_type: config.grant ?? implied,
    ...(refreshToken !== undefined && { refresh_token: refreshToken }),
    ...(assertion ? { assertion } : scope && { scope }),
    ...(!isBasic && (clientSecret || !assertion) && { client_id: clientId }),
    ...(!isBasic && clientSecret && { client_secret: clientSecret }),
    ...config.params,
  };
  const isJson = config.encoding === 'json';
  const headers = {
    accept: 'application/json',
    'content-type': isJson ? 'application/json' : 'application/x-www-form-urlencoded',
    // RFC 6749 section 2.3.1: both parts are form-encoded before base64.
    ...(isBasic && { authorization: basic(formEncode(clientId), formEncode(clientSecret)) }),
  };
  const body = isJson ? JSON.stringify(fields) : new URLSearchParams(fields).toString();
  return { method: 'POST', url: config.tokenUrl, headers, body };
}

/** A JWT signed with RS256, or null where the key cannot sign one. */
function assertionOf(
  { clientId, tokenUrl, scope }: OAuth2,
  { privateKey, keyId, claims }: NonNullable<OAuth2['assertion']>,
): string | null {
  const iat = Math.floor(Date.now() / 1000);
  const payload = {
    iss: clientId,
    aud: tokenUrl,
    scope,
    ...claims,
    iat,
    exp: iat + ASSERTION_SECONDS,
    jti: randomUUID(),
  };
  const signed = [{ alg: 'RS256', typ: 'JWT', kid: keyId }, payload]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  try {
    // A key that is copied out of a JSON file has its line breaks written as \n.
    const key = createPrivateKey(privateKey.replaceAll('\\n', '\n'));
    return key.asymmetricKeyType === 'rsa'
      ? `${signed}.${sign('sha256', Buffer.from(signed), key).toString('base64url')}`
      : null;
  } catch {
    return null;
  }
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
