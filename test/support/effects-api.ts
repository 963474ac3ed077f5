import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { sendJson, startLoopback } from './loopback-server.js';

export interface Call {
  method: string;
  /** What follows the endpoint's own address. */
  path: string;
  headers: IncomingHttpHeaders;
  key: string;
  text: string;
  // biome-ignore lint/suspicious/noExplicitAny: each test knows the shape that it sends
  body: any;
  at: number;
}

/** Nothing means success. The effect happens on a 2xx, or where `performs` says so. */
export interface Answer {
  status?: number;
  body?: unknown;
  headers?: Record<string, string>;
  performs?: boolean;
  connection?: 'reset' | 'hang';
  /** Changes the results of a batch. */
  garble?(results: unknown[]): unknown[];
}

type Behaviour = (call: Call) => Answer | undefined | Promise<Answer | undefined>;

/** One operation of the API. It counts its own effects, which is the only count that a test should trust. */
export class Endpoint {
  readonly calls: Call[] = [];
  readonly effects: (Call & { id: string })[] = [];
  /** Answers to `GET …/verify/REF`, where REF is an effect's key or its body's `ref`. */
  verifyWith: Behaviour = () => undefined;
  private readonly script: Answer[] = [];
  private behaviour: Behaviour = () => undefined;

  constructor(
    readonly url: string,
    private readonly honoursKeys: boolean,
  ) {}

  /** The next calls get these answers, in order. */
  first(...answers: Answer[]) {
    this.script.push(...answers);
    return this;
  }

  always(behaviour: Behaviour | Answer | undefined) {
    this.behaviour = typeof behaviour === 'function' ? behaviour : () => behaviour;
    return this;
  }

  async answer(call: Call): Promise<Answer> {
    if (call.path.startsWith('/verify/')) return (await this.verifyWith(call)) ?? this.lookUp(call.path.slice(8));
    this.calls.push(call);
    const answer = this.script.shift() ?? (await this.behaviour(call)) ?? {};
    if (!(answer.performs ?? (!answer.connection && (answer.status ?? 200) < 300))) return answer;
    const earlier = this.honoursKeys ? this.effects.find(({ key }) => key === call.key) : undefined;
    if (earlier && earlier.text !== call.text) {
      return {
        status: 400,
        body: { error: { type: 'idempotency_error', message: 'The key was used with another body' } },
      };
    }
    if (Array.isArray(call.body?.records))
      return { body: { results: this.performAll(call, answer, !earlier) }, ...answer };
    const id = earlier?.id ?? `${this.url.split('/').at(-1)}_${this.effects.length + 1}`;
    if (!earlier) this.effects.push({ ...call, id });
    return { body: { id }, ...answer };
  }

  /** A body of `records` is a batch, and each record an effect. */
  private performAll(call: Call, { garble = (results) => results }: Answer, isNew: boolean) {
    const idOf = (place: number) => `${this.url.split('/').at(-1)}_${this.effects.length + place + 1}`;
    const made = call.body.records.map((body: unknown, place: number) => ({ ...call, body, id: idOf(place) }));
    const effects = isNew ? made : this.effects.filter(({ key }) => key === call.key);
    if (isNew) this.effects.push(...made);
    return garble(effects.map(({ id, body }) => ({ id, ref: body.ref })));
  }

  private lookUp(ref: string): Answer {
    const effect = this.effects.find(({ key, body }) => [key, body?.ref].includes(decodeURIComponent(ref)));
    return effect ? { body: { id: effect.id } } : { status: 404, body: { message: 'Not found' } };
  }
}

export async function startEffectsApi() {
  const endpoints = new Map<string, Endpoint>();
  const server = await startLoopback(async ({ method, path: fullPath, headers, text }, response) => {
    const [, name = '', path = ''] = /^\/([^/?]*)(.*)$/.exec(fullPath) ?? [];
    const body = headers['content-type'] === 'application/json' ? JSON.parse(text) : undefined;
    const call = { method, path, headers, key: String(headers['idempotency-key']), text, body, at: Date.now() };
    respond(response, (await endpoints.get(name)?.answer(call)) ?? { status: 404 });
  });
  return {
    ...server,
    endpoint(name: string, honoursKeys = false) {
      const endpoint = new Endpoint(`${server.url}/${name}`, honoursKeys);
      endpoints.set(name, endpoint);
      return endpoint;
    },
  };
}

function respond(response: ServerResponse, { status = 200, body = {}, headers, connection }: Answer) {
  if (connection === 'reset') response.socket?.resetAndDestroy();
  else if (!connection) sendJson(response, status, body, headers);
}

/** A gate for a behaviour to wait at, so that a test decides when a call ends. */
export function latch() {
  let open = () => {};
  const opened = new Promise<undefined>((resolve) => {
    open = () => resolve(undefined);
  });
  return { opened, open };
}
