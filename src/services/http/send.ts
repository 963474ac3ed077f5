import { Client, type Dispatcher } from 'undici';
import { decodeBody } from './decode.js';
import { basicFromUrl } from './headers.js';

export interface HttpRequest {
  method: string;
  url: string;
  /** Names in lower case. */
  headers: Record<string, string>;
  body?: string;
  /** What goes out, where that is not `body` in UTF-8. */
  bytes?: Buffer;
  /** Gives the headers to send in place of `headers`. It is asked at the time of sending, since signatures expire. */
  sign?(request: HttpRequest, now: number): Record<string, string>;
}

export interface HttpReply {
  status: number;
  /** Names in lower case. */
  headers: Record<string, string>;
  text: string;
  /** `text` is only the start of the body: it was too long or undecodable, or a refusal broke off. */
  truncated: boolean;
}

export interface TransportError {
  code: string;
  message: string;
}

export type Exchange =
  | { ok: true; reply: HttpReply }
  /** `sent` is false only when certainly no byte of the request left. */
  | { ok: false; error: TransportError; sent: boolean };

export interface SendOptions {
  /** Of the reply's body. */
  maxBytes?: number;
  /** Cuts the exchange off, as the deadline does. */
  signal?: AbortSignal;
  /** Asked on the connected socket, just before the first byte. Where it says no, nothing is sent. */
  mayLeave?: () => boolean;
  connect?: { socketPath?: string; ca?: string };
}

/** What has happened on the wire so far. */
interface Progress {
  sent: boolean;
  head?: Pick<HttpReply, 'status' | 'headers'>;
  chunks: Buffer[];
  bytes: number;
  maxBytes: number;
  mayLeave?: () => boolean;
}

export const MAX_REPLY_BYTES = 1024 * 1024;
/** Node gives each of a host's addresses 250 ms, which a distant server can miss. */
const ADDRESS_TIMEOUT_MS = 2000;

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

/** One request and its reply within one deadline. It follows no redirect, repeats nothing and never throws. */
export async function send(request: HttpRequest, timeoutMs: number, options: SendOptions = {}): Promise<Exchange> {
  const { maxBytes = MAX_REPLY_BYTES, signal, connect, mayLeave } = options;
  const progress: Progress = { sent: false, chunks: [], bytes: 0, maxBytes, mayLeave };
  const deadline = new AbortController();
  const cutOff = (): void => deadline.abort();
  const timer = setTimeout(cutOff, signal?.aborted ? 0 : timeoutMs);
  signal?.addEventListener('abort', cutOff);
  try {
    await transfer(request, progress, deadline.signal, connect);
    return await replied(progress, progress.bytes > maxBytes);
  } catch (error) {
    // A refusal's status says enough. A success can hide a failure in its body, so it must arrive whole.
    if (progress.head && !isSuccess(progress.head.status)) return await replied(progress, true);
    const { sent } = progress;
    return { ok: false, sent, error: deadline.signal.aborted ? timedOut(sent, timeoutMs) : describe(error, sent) };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', cutOff);
  }
}

/**
 * Every exchange has a connection of its own. A server may close a kept one just as a request is written to
 * it, which cannot be told from a crash after the effect: a handshake is cheaper than an unknown outcome.
 */
async function transfer(
  request: HttpRequest,
  progress: Progress,
  signal: AbortSignal,
  connect: SendOptions['connect'],
): Promise<void> {
  const url = new URL(request.url);
  const authorization = basicFromUrl(url);
  const headers = request.sign?.(request, Date.now()) ?? request.headers;
  const client = new Client(url.origin, {
    connect: { ...connect, signal, timeout: 0, autoSelectFamilyAttemptTimeout: ADDRESS_TIMEOUT_MS },
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  const options: Dispatcher.DispatchOptions = {
    method: request.method,
    path: url.pathname + url.search,
    headers: { 'user-agent': 'reprise', ...(authorization && { authorization }), ...headers },
    body: request.bytes ?? request.body,
    reset: true,
  };
  try {
    await new Promise<void>((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason));
      client.dispatch(options, recorder(progress, resolve, reject));
    });
  } finally {
    await client.destroy();
  }
}

function recorder(progress: Progress, done: () => void, fail: (error: Error) => void): Dispatcher.DispatchHandler {
  return {
    // Called on a connected socket, just before the first byte is written.
    onRequestStart: (controller) => {
      if (progress.mayLeave?.() === false) return controller.abort(tooLate());
      progress.sent = true;
    },
    onResponseStart: (_controller, status, headers) => {
      const joined = Object.entries(headers).map(([name, value]) => [name, [value].flat().join(', ')]);
      if (status >= 200) progress.head = { status, headers: Object.fromEntries(joined) };
    },
    onResponseData: (_controller, chunk) => {
      progress.chunks.push(chunk);
      progress.bytes += chunk.length;
      if (progress.bytes > progress.maxBytes) done();
    },
    onResponseEnd: () => done(),
    onResponseError: (_controller, error) => fail(error),
  };
}

async function replied({ head, chunks, maxBytes }: Progress, cutShort: boolean): Promise<Exchange> {
  if (!head) throw new Error('The connection ended with no reply');
  const { text, truncated } = await decodeBody(Buffer.concat(chunks), head.headers, maxBytes);
  return { ok: true, reply: { ...head, text, truncated: truncated || cutShort } };
}

function tooLate(): Error {
  const message = 'Connect timeout: the time for this call ran out before it was sent';
  return Object.assign(new Error(message), { code: 'UND_ERR_CONNECT_TIMEOUT' });
}

function timedOut(sent: boolean, timeoutMs: number): TransportError {
  return sent
    ? { code: 'ETIMEDOUT', message: `Request timed out: no complete reply within ${timeoutMs} ms` }
    : { code: 'UND_ERR_CONNECT_TIMEOUT', message: `Connect timeout: no connection within ${timeoutMs} ms` };
}

function describe(thrown: unknown, sent: boolean): TransportError {
  // A host with several addresses fails once for each, under an error that has no message of its own.
  const error: NodeJS.ErrnoException = thrown instanceof AggregateError ? thrown.errors.at(-1) : thrown;
  const code = error.code ?? 'UND_ERR_SOCKET';
  return {
    code: code === 'ETIMEDOUT' && !sent ? 'UND_ERR_CONNECT_TIMEOUT' : code,
    message: error.message.trim() || code,
  };
}
