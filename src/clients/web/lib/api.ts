import type { Query } from '../types.js';
import { parseJson, stringifyJson } from './json.js';

const PATIENCE_MS = 30_000;

/** `status` is 0 where there was no answer. */
export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Tells of `changed` after each write, and of `logged-out`. */
export const service = new EventTarget();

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
    body: body === undefined ? undefined : stringifyJson(body),
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    throw new ApiError(0, 'Reprise does not answer.');
  });
  if (response.ok) return parseJson(await response.text()) as T;
  if (response.status === 401) service.dispatchEvent(new Event('logged-out'));
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.detail ?? `The service answered ${response.status}.`);
}

/** A write, after which all that is on the page is read again. */
export function change<T>(path: string, body: unknown = {}): Promise<T> {
  return request<T>('POST', path, { body }).finally(() => service.dispatchEvent(new Event('changed')));
}
