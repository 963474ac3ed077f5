import type { Query, SessionView } from '../types.js';
import { parseJson, stringifyJson } from './json.js';

const PATIENCE_MS = 30_000;

/** `status` is 0 where there was no answer. `field` is the member of the request that is at fault. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }
}

/** Tells of `changed` after each write, and of a `login` that is new or has ended. */
export const service = new EventTarget();

let shownLogin: SessionView | null = null;

export function setLogin(session: SessionView | null): void {
  shownLogin = session;
  service.dispatchEvent(new CustomEvent('login', { detail: session }));
}

/** All tabs share one cookie, so a login in another one is this one's too. False where that has just come out. */
export async function checkLogin(): Promise<boolean> {
  const session = await request<SessionView>('GET', 'session');
  const isSame = session.name === shownLogin?.name && session.role === shownLogin.role;
  if (!isSame) setLogin(session);
  return isSame;
}

export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** Paths are relative to the page, so that a proxy may serve it under a prefix. */
export async function request<T>(
  method: 'GET' | 'POST' | 'DELETE',
  path: string,
  { body, headers }: { body?: unknown; headers?: Record<string, string> } = {},
): Promise<T> {
  const response = await fetch(`v1/${path}`, {
    method,
    headers: { 'x-reprise-page': '1', 'content-type': 'application/json', ...headers },
    body: body === undefined || body instanceof Blob ? body : stringifyJson(body),
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(noAnswer);
  if (response.ok) return parseJson(await response.text().catch(noAnswer)) as T;
  if (response.status === 401) setLogin(null);
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.detail ?? `The service answered ${response.status}.`, problem.field);
}

function noAnswer(): never {
  throw new ApiError(0, 'Reprise does not answer.');
}

/** A write in the name that the page shows, after which all that is on the page is read again. */
export async function change<T>(path: string, body: unknown = {}, method: 'POST' | 'DELETE' = 'POST'): Promise<T> {
  if (!(await checkLogin()))
    throw new Error(
      `Nothing was done: this browser is now logged in as ${shownLogin?.name}. To act as them, try again.`,
    );
  try {
    return await request<T>(method, path, { body });
  } catch (error) {
    const isLost = error instanceof ApiError && error.status === 0;
    throw isLost ? new ApiError(0, `${error.message} This may have got through all the same.`) : error;
  } finally {
    service.dispatchEvent(new Event('changed'));
  }
}
