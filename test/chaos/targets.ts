import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { type Answer, Endpoint } from '../support/effects-api.js';
import { jsonIn, startLoopback } from '../support/loopback-server.js';

/** `text` is sent in place of a JSON body. A reply that is `cutOff` ends halfway through its body. */
export type Reply = Answer & { text?: string; cutOff?: boolean };

export const FAULTS: Reply[] = [
  { connection: 'hang' },
  { connection: 'hang', performs: true },
  { connection: 'reset' },
  { connection: 'reset', performs: true },
  { status: 429, headers: { 'retry-after': '1' } },
  { status: 503 },
  { status: 500 },
  { status: 500, performs: true },
];

/** The whole batch is performed, and its results are not as they should be. */
export const GARBLED: Reply[] = [
  { garble: (results) => results.slice(1) },
  { garble: (results) => results.toReversed() },
  { garble: (results) => results.with(0, null) },
];

const typed = (type: string, text: string): Reply => ({ performs: false, headers: { 'content-type': type }, text });

/** Each has the status 200, and none shows a delivery. */
export const LIES: Reply[] = [
  { performs: false, body: { ok: false, error: 'ratelimited' } },
  { performs: false, body: { result: { status: 'FAILED', reason: 'The service is busy, try again later' } } },
  { performs: false, body: { data: null, errors: [{ message: 'Throttled' }] } },
  typed('text/xml', '<response><status>error</status><message>Too many requests</message></response>'),
  typed('application/x-www-form-urlencoded', 'ACK=Failure&L_LONGMESSAGE0=Service+temporarily+unavailable'),
  typed('text/html', '<!doctype html><title>Sign in</title><form><input name="password" type="password"></form>'),
  { performs: false, cutOff: true, body: { request: 'r-20931', ok: false } },
  { performs: true, cutOff: true },
];

/** One origin. Its endpoints know a key only in the header that it first came in, and only while they keep keys. */
export async function startOrigin(keepsKeys: (name: string) => boolean) {
  const endpoints = new Map<string, Endpoint>();
  const server = await startLoopback(async (request, response) => {
    const [, name = '', path = ''] = /^\/([^/?]*)(.*)$/.exec(request.path) ?? [];
    const header = ['x-request-key', 'idempotency-key'].find((each) => request.headers[each]);
    const key = header && keepsKeys(name) ? `${header} ${request.headers[header]}` : randomUUID();
    const call = { ...request, path, key, body: jsonIn(request), at: Date.now() };
    respond(response, (await endpoints.get(name)?.answer(call)) ?? { status: 404 });
  });
  return {
    close: server.close,
    endpoint(name: string) {
      const endpoint = new Endpoint(`${server.url}/${name}`, true);
      endpoints.set(name, endpoint);
      return endpoint;
    },
  };
}

function respond(response: ServerResponse, { status = 200, body = {}, headers, connection, ...reply }: Reply) {
  if (connection) return connection === 'reset' && response.socket?.resetAndDestroy();
  const text = reply.text ?? JSON.stringify(body);
  response.writeHead(status, { 'content-type': 'application/json', 'content-length': text.length, ...headers });
  return reply.cutOff ? response.write(text.slice(0, text.length / 2), () => response.destroy()) : response.end(text);
}
