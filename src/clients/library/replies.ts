import { parse } from './json.js';

// biome-ignore lint/suspicious/noExplicitAny: other libraries' objects, which are known only by their members
export type Foreign = any;

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: unknown;
  /** The body broke off, or did not come in time. */
  truncated?: boolean;
}

const BODY_TIMEOUT_MS = 5000;

/** The response of fetch, axios or got, which do not all throw where the status is a failure. */
export function statusOfResponse(value: Foreign): number | undefined {
  if (typeof value?.text === 'function' && typeof value.ok === 'boolean') return value.status;
  if (value?.config && value.headers && 'statusText' in value) return value.status;
  return value?.requestUrl && value.headers ? value.statusCode : undefined;
}

export async function replyOf(response: Foreign): Promise<Reply> {
  const head = { status: response.status ?? response.statusCode, headers: headersOf(response.headers) };
  if (typeof response.text === 'function') return { ...head, ...(await bodyOf(response)) };
  const body = response.data ?? response.body;
  const isStream = typeof body?.pipe === 'function' || typeof body?.getReader === 'function';
  return { ...head, body: isStream ? undefined : body instanceof Uint8Array ? Buffer.from(body).toString() : body };
}

export function headersOf(headers: Foreign): Record<string, string> | undefined {
  if (typeof headers !== 'object' || headers === null) return undefined;
  const entries: [string, unknown][] = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  return Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
}

/** From a clone, so that the caller can still read it. One that the function has read is taken to have satisfied it. */
async function bodyOf(response: Response): Promise<Pick<Reply, 'body' | 'truncated'>> {
  if (response.bodyUsed) return {};
  let [text, timer]: [string?, NodeJS.Timeout?] = [];
  try {
    const late = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(reject, BODY_TIMEOUT_MS);
    });
    text = await Promise.race([response.clone().text(), late]);
    return { body: text ? parse(text) : undefined };
  } catch {
    return text === undefined ? { truncated: true } : { body: text };
  } finally {
    clearTimeout(timer);
  }
}
