import { stringifyJson, tryParseJson } from '../../domain/json/text.js';
import type { Json, JsonObject } from '../../domain/json/value.js';
import { secretValues } from '../../domain/mask/mask.js';
import { fitsHeader, renderBody, renderHeader, renderUrl, TemplateError } from '../../domain/template.js';
import { credentialsIn } from '../http/credentials.js';
import { basicFromUrl } from '../http/headers.js';
import type { HttpRequest } from '../http/send.js';
import { encodeForm } from './form.js';

export interface CallInput {
  /** JSON text. */
  payload?: string;
  /** Its `payload`, where it has one, is that text parsed. */
  scope: JsonObject;
  /** The payload before its repair. The URL may need a field, such as a read-only id, that the repair took out. */
  unrepaired?: Json;
  /** The idempotency key. */
  key: string;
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
export interface RequestTemplate {
  method: string;
  url: string;
  /** Names in lower case. */
  headers: Record<string, string>;
  /** Sent as it is, in place of any in `headers` or the URL. */
  authorization?: string;
  encoding: 'json' | 'form';
  body?: Json;
  /** JSON text to send where there is no `body`. */
  payload?: string;
}

const CONTENT_TYPES = { json: 'application/json', form: 'application/x-www-form-urlencoded' };

export function buildRequest(template: RequestTemplate, input: CallInput): PreparedCall {
  const url = new URL(urlText(template.url, input));
  const body = template.method === 'GET' ? undefined : bodyText(template, input.scope);
  const filled = Object.entries(template.headers).map(([name, value]) => [name, renderHeader(value, input.scope)]);
  const headers: Record<string, string> = {
    accept: 'application/json, */*;q=0.8',
    ...optionalHeader('content-type', body === undefined ? undefined : CONTENT_TYPES[template.encoding]),
    ...optionalHeader('traceparent', input.traceparent),
    ...optionalHeader('x-correlation-id', input.correlationId),
    ...optionalHeader('authorization', basicFromUrl(url)),
    ...Object.fromEntries(filled),
    ...(template.authorization && { authorization: template.authorization }),
  };
  const secrets = [...credentialsIn({ url: url.href, headers }), ...secretsOfItem(template, input)];
  url.username = '';
  url.password = '';
  return { method: template.method, url: url.href, headers, body, secrets: [...new Set(secrets)] };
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

function bodyText({ body, payload, encoding }: RequestTemplate, scope: JsonObject): string | undefined {
  if (body !== undefined) return (encoding === 'form' ? encodeForm : stringifyJson)(renderBody(body, scope));
  return payload !== undefined && encoding === 'form' ? encodeForm(tryParseJson(payload) ?? null) : payload;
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
    body === undefined || method === 'GET' ? undefined : renderBody(body, scope),
  ];
  return documents.flatMap((document) => secretValues(document ?? null));
}
