import type { ServerResponse } from 'node:http';
import { type Call, jsonIn, sendJson, startLoopback } from '../support/loopback-server.js';
import { accountIn, accountOf } from './tenants.js';

export const CREDENTIAL = 'Zq7-pw_51a9f3c2e8d74b60';
export const KEY_LIFETIME_MS = 3_600_000;

export interface Effect {
  operation: string;
  /** One of the places at which the operation is offered. Each knows nothing of the others. */
  site: string;
  // biome-ignore lint/suspicious/noExplicitAny: the payloads are the test's own
  body: any;
  id: string;
}

type Result = { id?: string; ref?: string; error?: object };
/** `refusesFirst` and `garble` are what it does to a batch, in place of `answer`. */
type Fault = {
  performs: boolean;
  answer(response: ServerResponse, call: Call): unknown;
  refusesFirst?: boolean;
  garble?(results: Result[]): unknown[];
};
const refusal = (status: number, body: unknown, headers = {}): Fault => ({
  performs: false,
  answer: (response) => sendJson(response, status, body, headers),
});
const signInPage = (response: ServerResponse) =>
  response.writeHead(200, { 'content-type': 'text/html' }).end('<!DOCTYPE html><html><title>Sign in</title></html>');
const reset = (response: ServerResponse) => response.socket?.resetAndDestroy();

export const FAULTS = {
  unavailable: refusal(503, { message: 'Service Unavailable' }),
  throttled: refusal(429, { message: 'Too many requests' }, { 'retry-after': '20' }),
  crashed: refusal(500, { message: 'Internal Server Error' }),
  declined: refusal(402, { message: 'Your card was declined.' }),
  puzzling: refusal(400, { message: 'The frobnicator declines' }),
  badSecret: {
    performs: false,
    answer: (response, { headers }) =>
      sendJson(response, 401, { message: `Nobody here is called ${headers['x-login']}` }),
  },
  badCredential: refusal(401, { message: `Nobody here is called ${CREDENTIAL}` }),
  refusedIn200: refusal(200, { success: false, message: 'Too many requests' }),
  signInPage: { performs: false, answer: signInPage },
  dropped: { performs: false, answer: reset },
  lostReply: { performs: true, answer: reset },
  crashedAfter: { ...refusal(500, { message: 'Internal Server Error' }), performs: true },
  pageAfter: { performs: true, answer: signInPage },
  echo: { performs: true, answer: (response, call) => sendJson(response, 200, { id: 'e', ...jsonIn(call) }) },
  shortResults: { performs: true, answer: reset, garble: (results) => results.slice(1) },
  missingResult: { performs: true, answer: reset, refusesFirst: true, garble: ([, ...rest]) => [null, ...rest] },
  oneRefused: { performs: true, answer: reset, refusesFirst: true, garble: (results) => results },
  reversedResults: { performs: true, answer: reset, refusesFirst: true, garble: (results) => results.toReversed() },
} satisfies Record<string, Fault>;

/** The targets, at `/SITE/OPERATION`. Their count of effects is what every check trusts. */
export async function startWorld(now: () => number) {
  const effects: Effect[] = [];
  /** The tenant of each item, by its `ref`. Each account has its own keys and records. */
  const tenants = new Map<string, string | undefined>();
  const ownerOf = (body: Effect['body']) => accountOf(tenants.get(body.ref));
  /** Requests about an item that came with the secret of another account. */
  const strays: string[] = [];
  const calls: { operation: string; at: number; body: Effect['body']; sharesCall?: boolean }[] = [];
  const faults: { operation: string; fault: Fault }[] = [];
  const keys = new Map<string, { at: number; id: string; results?: Result[] }>();

  /** `key` is given only where the site honours it. A repeat under it gets the first answer, whatever it carries. */
  function perform(site: string, operation: string, body: unknown, key?: string) {
    const kept = key ? keys.get(`${site} ${operation} ${ownerOf(body)} ${key}`) : undefined;
    if (kept && now() < kept.at + KEY_LIFETIME_MS) return kept.id;
    const id = `${operation}_${effects.length + 1}`;
    effects.push({ site, operation, body, id });
    if (key) keys.set(`${site} ${operation} ${ownerOf(body)} ${key}`, { at: now(), id });
    return id;
  }

  /** One key covers the whole batch. */
  function performAll(site: string, operation: string, records: Effect['body'][], key?: string, refusesFirst = false) {
    const kept = key ? keys.get(`${site} ${operation} ${ownerOf(records[0])} ${key}`) : undefined;
    if (kept && now() < kept.at + KEY_LIFETIME_MS) return kept.results ?? [{ id: kept.id }];
    const results = records.map((record, place): Result => {
      const error = { code: 'rate_limited', message: 'Too many requests' };
      return {
        ref: record.ref,
        ...(refusesFirst && place === 0 ? { error } : { id: perform(site, operation, record) }),
      };
    });
    const id = results.find((result) => result.id)?.id;
    if (key && id) keys.set(`${site} ${operation} ${ownerOf(records[0])} ${key}`, { at: now(), id, results });
    return results;
  }

  const server = await startLoopback((call, response) => {
    const [, site, operation, verb, ref] = call.path.split('/');
    const account = accountIn(call.headers['x-login']);
    for (const about of verb === 'verify' ? [{ ref }] : (jsonIn(call).records ?? [jsonIn(call)]))
      if (account !== undefined && account !== ownerOf(about))
        strays.push(`${about.ref} went to the account ${account}`);
    if (verb === 'verify') {
      const found = effects.find((each) => each.site === site && each.operation === operation && each.body.ref === ref);
      return found ? sendJson(response, 200, { id: found.id }) : sendJson(response, 404, { message: 'Not found' });
    }
    const body = jsonIn(call);
    const records: Effect['body'][] = body.records ?? [body];
    calls.push(...records.map((each, place) => ({ operation, at: now(), body: each, sharesCall: place > 0 })));
    if (records.some(({ seats }) => seats !== undefined && typeof seats !== 'number'))
      return sendJson(response, 422, {
        message: 'Invalid',
        errors: [{ field: 'seats', message: 'must be an integer' }],
      });
    const index = faults.findIndex((each) => each.operation === operation);
    const fault = index < 0 ? undefined : faults.splice(index, 1)[0].fault;
    // The config says which header counts, so that each of two configs in a rolling restart tells the truth.
    const header = call.headers['x-honours'] as string | undefined;
    const key = header && `${header} ${call.headers[header]}`;
    if (body.records) {
      const results = fault?.performs === false ? [] : performAll(site, operation, records, key, fault?.refusesFirst);
      if (fault && !fault.garble) return fault.answer(response, call);
      return sendJson(response, 200, { results: fault?.garble?.(results) ?? results });
    }
    const id = fault?.performs !== false && perform(site, operation, body, key);
    return fault ? fault.answer(response, call) : sendJson(response, 200, { id });
  });

  return {
    ...server,
    effects,
    tenants,
    ownerOf,
    strays,
    calls,
    faults,
    perform,
    effectsOf: (operation: string, ref: string) =>
      effects.filter((each) => each.operation === operation && each.body.ref === ref),
  };
}

export type World = Awaited<ReturnType<typeof startWorld>>;
