import type { Target } from '../../config/target.js';
import { tryParseJson } from '../../domain/json/text.js';
import { isObject, type Json, type JsonObject } from '../../domain/json/value.js';
import { secretValues } from '../../domain/mask/mask.js';
import { fitsHeader, isLeftOut, renderBody, renderHeader, renderUrl, TemplateError } from '../../domain/template.js';
import { credentialsIn } from '../http/credentials.js';
import { basicFromUrl } from '../http/headers.js';
import type { HttpRequest } from '../http/send.js';
import { type BodyTemplate, encodeBody } from './body.js';
import { type Signing, signerOf } from './sign.js';

export interface CallInput {
  /** JSON text. */
  payload?: string;
  /** Its `payload`, where it has one, is that text parsed. */
  scope: JsonObject;
  /** The payload before its repair. The URL may need a field, such as a read-only id, that the repair took out. */
  unrepaired?: Json;
  /** The idempotency key. */
  key: string;
  /** The key is the one that the reported call had, so a key that the payload holds is not replaced. */
  isFirstKey?: boolean;
  accessToken?: string;
  traceparent?: string;
  correlationId?: string;
}

/** It holds credentials, so it is never logged or stored. */
export interface PreparedCall extends HttpRequest {
  /** The credentials that it carries and the item's secret values, to be masked in whatever comes back. */
  secrets: string[];
}

/** A request before an item fills it in. */
export interface RequestTemplate extends BodyTemplate, Signing {
  method: string;
  url: string;
  /** Names in lower case. */
  headers: Record<string, string>;
  /** Headers that are sent as they are, in place of any in `headers` or the URL. */
  credentials?: Record<string, string>;
}

/** The header that carries an OAuth token. */
export function tokenHeader({ oauth2 }: Pick<Target, 'oauth2'>, token: string | undefined): Record<string, string> {
  const name = oauth2?.header?.toLowerCase() ?? 'authorization';
  const scheme = oauth2?.scheme ?? (name === 'authorization' ? 'Bearer' : '');
  return token ? { [name]: `${scheme} ${token}`.trim() } : {};
}

export function buildRequest(template: RequestTemplate, input: CallInput): PreparedCall {
  const { scope } = input;
  const url = new URL(urlText(template.url, input));
  const stated: Record<string, string> = Object.fromEntries(
    Object.entries(template.headers)
      .filter(([, value]) => !isLeftOut(value, scope))
      .map(([name, value]) => [name, renderHeader(value, scope)]),
  );
  const body = template.method === 'GET' ? undefined : encodeBody(template, scope, stated['content-type']);
  const headers: Record<string, string> = {
    accept: 'application/json, */*;q=0.8',
    ...optionalHeader('traceparent', input.traceparent),
    ...optionalHeader('x-correlation-id', input.correlationId),
    ...optionalHeader('authorization', basicFromUrl(url)),
    ...stated,
    ...(body && { 'content-type': body.contentType }),
    ...template.credentials,
  };
  const secrets = [
    ...credentialsIn({ url: url.href, headers }),
    ...(input.accessToken ? [input.accessToken] : []),
    ...Object.values(isObject(scope.secrets) ? scope.secrets : {}).map(String),
    ...secretsOfItem(template, input),
  ];
  url.username = '';
  url.password = '';
  const request = { method: template.method, url: url.href, headers, body: body?.text, bytes: body?.bytes };
  return { ...request, sign: signerOf(template, scope), secrets: [...new Set(secrets)] };
}

/** A request's method and address, less the host, whose name says nothing of what is asked. */
export function actionOf({ method, url }: { method: string; url: string }): string {
  return `${method} ${url.replace(/^\w+:\/\/[^/]*/, '').replace(/\{\{[^}]*\}\}/g, '')}`;
}

function urlText(template: string, { scope, unrepaired }: CallInput): string {
  try {
    return renderUrl(template, scope);
  } catch (error) {
    if (!(error instanceof TemplateError) || unrepaired === undefined) throw error;
    return renderUrl(template, { ...scope, payload: unrepaired });
  }
}

/** A sender's odd tracing value is left out: it is no reason to hold an item back. */
function optionalHeader(name: string, value: string | undefined): Record<string, string> {
  return value && fitsHeader(value) ? { [name]: value } : {};
}

function secretsOfItem({ method, body }: RequestTemplate, { payload, scope }: CallInput): string[] {
  const documents = [
    scope.payload ?? tryParseJson(payload ?? 'null'),
    scope.result,
    scope.results,
    body === undefined || typeof body === 'string' || method === 'GET' ? undefined : renderBody(body, scope),
  ];
  return documents.flatMap((document) => secretValues(document ?? null));
}
