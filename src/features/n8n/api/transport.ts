import { isObject } from '../../../domain/json/value.js';
import { maskText } from '../../../domain/mask/mask.js';
import { plainJson } from '../../../services/http/decode.js';
import { type Exchange, type HttpReply, send } from '../../../services/http/send.js';
import { N8nError } from './errors.js';

export interface Connection {
  /** The instance's address, with no `/api/v1` and no trailing slash. */
  url: string;
  apiKey: string;
  timeout: number;
  /** Asked just before a request that changes something is sent. */
  mayLeave?: () => boolean;
}

export interface ApiCall {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below `/api/v1`, one segment each, so that an id cannot climb the path. */
  path: string[];
  query?: Record<string, string | number | boolean | undefined>;
  body?: unknown;
  /** The scope that the key needs, and what for, as in "may not list workflows". */
  scope: string;
  purpose: string;
  timeout?: number;
}

/** An execution holds every node's output, so it is far larger than any target's reply. */
const MAX_REPLY_BYTES = 128 * 1024 * 1024;

/** Makes one call to the public API and returns its JSON. It follows no redirect, which would carry the key along. */
export async function callApi(connection: Connection, call: ApiCall): Promise<unknown> {
  if (call.path.some((segment) => /^\.{0,2}$/.test(segment))) {
    throw new N8nError('not_found', `Cannot ${call.purpose}: that is not an id.`, { sent: false });
  }
  const { status, text, headers } = await exchange(connection, call);
  // n8n keeps its data as JavaScript values, so the plain parser loses no digit that n8n had not lost already.
  const body = plainJson(text);
  if (status < 300 && isObject(body)) return body;
  const said = isObject(body) && typeof body.message === 'string' ? body.message : undefined;
  const mask = (words: string): string => maskText(words, [connection.apiKey]).slice(0, 500);
  throw refusal(connection.url, call, status, said && mask(said), headers.location && mask(headers.location));
}

async function exchange({ url, apiKey, timeout, mayLeave }: Connection, call: ApiCall): Promise<HttpReply> {
  const address = new URL(
    `${url}/api/v1/${call.path.map((part) => encodeURIComponent(part.toWellFormed())).join('/')}`,
  );
  for (const [name, value] of Object.entries(call.query ?? {})) {
    if (value !== undefined) address.searchParams.set(name, String(value));
  }
  const body = call.body === undefined ? undefined : JSON.stringify(call.body);
  const headers = {
    'x-n8n-api-key': apiKey,
    accept: 'application/json',
    ...(body && { 'content-type': 'application/json' }),
  };
  const timeoutMs = call.timeout ?? timeout;
  const request = { method: call.method, url: address.href, headers, body };
  const result = await send(request, timeoutMs, {
    maxBytes: MAX_REPLY_BYTES,
    ...(call.method !== 'GET' && { mayLeave }),
  });
  if (!result.ok) throw unreachable(url, result, timeoutMs);
  if (result.reply.truncated && result.reply.status < 300)
    throw new N8nError('too_large', `Cannot ${call.purpose}: the reply is over 128 MiB.`);
  return result.reply;
}

function unreachable(url: string, { error: { code }, sent }: Exchange & { ok: false }, timeoutMs: number): N8nError {
  if (code === 'ETIMEDOUT')
    return new N8nError('unreachable', `n8n at ${url} did not answer within ${timeoutMs} ms.`, { code, sent });
  if (code === 'UND_ERR_INVALID_ARG') {
    return new N8nError('bad_key', 'The n8n API key holds characters that no key has. Copy it again.', { sent });
  }
  const advice = code.startsWith('ERR_SSL')
    ? 'Check whether it speaks https.'
    : 'Check the URL, and that n8n is running.';
  return new N8nError('unreachable', `Cannot reach n8n at ${url} (${code}). ${advice}`, { code, sent });
}

function refusal(url: string, call: ApiCall, status: number, said?: string, location?: string): N8nError {
  const fail = (problem: N8nError['problem'], message: string): N8nError => new N8nError(problem, message, { status });
  if (status >= 500)
    return fail('server_error', `Cannot ${call.purpose}: ${url} answered ${status}${said ? `: ${said}` : '.'}`);
  if (status >= 300 && status < 400) {
    return fail(
      'not_n8n',
      `${url} redirects to ${location ?? 'another address'}. Give n8n's own URL, with no login page in front of /api/v1.`,
    );
  }
  if (status === 429) return fail('refused', `Cannot ${call.purpose}: ${url} answered 429, too many requests.`);
  // A list is always there, so a 404 for one is about the address.
  if (said === undefined || status < 300 || (status === 404 && call.path.length === 1)) {
    return fail(
      'not_n8n',
      `${url} answered ${status}, but not as n8n's API does. Give the address of the editor, and check that the public API is switched on.`,
    );
  }
  if (status === 401)
    return fail(
      'bad_key',
      `n8n at ${url} does not accept the API key. It may have expired: make one under Settings > n8n API.`,
    );
  if (status === 403) {
    const detail = said === 'Forbidden' ? '' : ` n8n says: ${said}`;
    return fail(
      'missing_scope',
      `The n8n API key may not ${call.purpose}. It needs the scope ${call.scope}, and its user needs that right.${detail}`,
    );
  }
  if (status === 404)
    return fail('not_found', `Cannot ${call.purpose}: n8n does not have it, or the key's user cannot see it.`);
  return fail('refused', `Cannot ${call.purpose}: n8n answered ${status}: ${said}`);
}
