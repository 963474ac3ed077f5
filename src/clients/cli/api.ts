import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Role } from '../../config/schema.js';
import { stringifyJson, tryParseJson } from '../../domain/json/text.js';
import { valueAt } from '../../domain/json/value.js';
import { UsageError } from './errors.js';

interface ApiRequest {
  query?: Record<string, string | number | undefined>;
  /** Text is sent as it is. */
  body?: object | string;
  /** Whose token will do, where there is no operator's. */
  role?: Role;
}

const TIMEOUT_MS = 60_000;
/** A reply wraps payloads that may themselves be as deep as intake allows. */
const REPLY_DEPTH = 256;
/** Every other field of a request comes from the command line, so its refusal means wrong use. */
const FROM_A_FILE = /^(?:payload|result|steps|refreshToken)\b/;

/** One request to the running service. */
export async function callApi<T>(
  method: 'GET' | 'POST' | 'DELETE',
  path: string,
  request: ApiRequest = {},
): Promise<T> {
  const { readToken, serviceUrl } = await import('../../config/access.js');
  const environment = (await import('../../config/environment.js')).readEnvironment();
  const base = serviceUrl(environment);
  const token = readToken(environment, 'operator', request.role ?? (method === 'GET' ? 'viewer' : 'operator'));
  if (!token) throw new Error('There is no token. Run this in the folder where reprise up runs, or set REPRISE_TOKEN.');

  const url = new URL(base + path);
  for (const [name, value] of Object.entries(request.query ?? {}))
    if (value !== undefined) url.searchParams.set(name, String(value));
  const { body } = request;
  let response: Response;
  let text: string;
  try {
    response = await fetch(url, {
      method,
      headers: { authorization: `Bearer ${token}`, ...(body !== undefined && { 'content-type': 'application/json' }) },
      body: typeof body === 'object' ? stringifyJson(body) : body,
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    text = await response.text();
  } catch (error) {
    const { cause, name } = error as Error & { cause?: NodeJS.ErrnoException };
    throw new Error(
      `Cannot reach Reprise at ${base} (${cause?.code ?? name}). Start it with reprise up, or set REPRISE_URL.`,
    );
  }
  const reply = tryParseJson(text, REPLY_DEPTH);
  if (response.ok && reply !== undefined) return reply as T;
  const detail = valueAt(reply, ['detail']);
  if (typeof detail !== 'string')
    throw new Error(`${base} answered ${response.status}, and does not look like Reprise. Check REPRISE_URL.`);
  const isWrongUse = response.status === 400 && !FROM_A_FILE.test(String(valueAt(reply, ['field'])));
  throw isWrongUse ? new UsageError(detail) : new Error(detail);
}

export function isIncidentId(id: string): boolean {
  return id.startsWith('inc_');
}

/** The API's path of one thing: unless told, a failure or an incident. */
export function pathOf(id: string, collection: string = isIncidentId(id) ? 'incidents' : 'failures'): string {
  // No escaping keeps a URL from reading dots as a way up its path.
  if (/^\.*$/.test(id)) throw new UsageError(`"${id}" is not an id.`);
  return `/v1/${collection}/${encodeURIComponent(id)}`;
}

/** The person at this terminal, for the record of who decided. */
export function actor(): string | undefined {
  try {
    return process.env.SUDO_USER ?? userInfo().username;
  } catch {
    return undefined;
  }
}

const POLL_MS = 300;

/** Reads a path until the reply passes. Undefined where it has not done so in time. */
export async function poll<T>(path: string, passes: (reply: T) => boolean, patienceMs: number): Promise<T | undefined> {
  for (const deadline = Date.now() + patienceMs; Date.now() < deadline; await sleep(POLL_MS)) {
    const reply = await callApi<T>('GET', path);
    if (passes(reply)) return reply;
  }
  return undefined;
}
