import { randomBytes } from 'node:crypto';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import type { Advice } from '../../src/domain/analysis.js';
import { requestFault } from './claude-rules.js';
import { jsonIn, sendJson, startLoopback } from './loopback-server.js';

export interface ClaudeRequest {
  model: string;
  system: string;
  /** The text of the user's message. */
  prompt: string;
  headers: IncomingHttpHeaders;
  body: Record<string, unknown>;
}

/** Members that an answer leaves out are taken from `UNSURE`. A string is sent as the whole answer, and `{ toolCalls: [{ name, input }] }` calls tools. */
type Reply = Partial<Advice> | Record<string, unknown> | string;
type Replier = (request: ClaudeRequest) => Reply | Promise<Reply>;

const MODELS = `fable-5-2 mythos-5-2 opus-5-5 sonnet-5-5 haiku-5-5 fable-5-1 mythos-5-1 fable-5 mythos-5 opus-5 sonnet-5
  opus-4-8 opus-4-7 opus-4-6 sonnet-4-6 haiku-4-5 haiku-4-5-20251001`
  .split(/\s+/)
  .map((name) => `claude-${name}`);

export const UNSURE: Advice = {
  category: 'unknown',
  action: 'escalate',
  confidence: 0.3,
  cause: 'The error does not say what went wrong.',
  nextStep: "Look at the target's logs.",
  steps: [],
};

function refuse(response: ServerResponse, status: number, type: string, message: string, more = {}, headers = {}) {
  sendJson(response, status, { type: 'error', error: { type, message, ...more }, request_id: 'req_1' }, headers);
}

function answer(response: ServerResponse, request: ClaudeRequest, text: string, more = {}) {
  const tokens = (...texts: string[]) => Math.ceil(texts.join('').length / 4);
  sendJson(response, 200, {
    id: 'msg_1',
    type: 'message',
    role: 'assistant',
    model: request.model,
    content: [
      { type: 'thinking', thinking: '', signature: 'x' },
      { type: 'text', text },
    ],
    stop_reason: 'end_turn',
    stop_sequence: null,
    stop_details: null,
    usage: { input_tokens: tokens(request.system, request.prompt), output_tokens: tokens(text) },
    ...more,
  });
}

function callTools(response: ServerResponse, request: ClaudeRequest, calls: object[]) {
  const uses = calls.map((call) => ({ type: 'tool_use', id: `toolu_${randomBytes(8).toString('hex')}`, ...call }));
  const content = [{ type: 'thinking', thinking: '', signature: 'x' }, ...uses];
  answer(response, request, JSON.stringify(calls), { content, stop_reason: 'tool_use' });
}

/** One for each problem that `askClaude` names, and then other forms that the same problems take. */
const FAILURES = {
  refused: (response, request) =>
    answer(response, request, 'I cannot help with that.', {
      stop_reason: 'refusal',
      stop_details: { type: 'refusal', category: 'cyber', explanation: null },
    }),
  truncated: (response, request) => answer(response, request, '{"cause":"The', { stop_reason: 'max_tokens' }),
  nonsense: (response, request) => answer(response, request, 'Certainly! Here is my analysis.'),
  throttled: (response) => refuse(response, 429, 'rate_limit_error', 'Too many requests', {}, { 'retry-after': '1' }),
  overloaded: (response) => refuse(response, 529, 'overloaded_error', 'Overloaded'),
  no_credit: (response) => refuse(response, 400, 'invalid_request_error', 'Your credit balance is too low.'),
  denied: (response) => refuse(response, 403, 'permission_error', 'This key may not use this model.'),
  timeout: () => {},
  unreachable: (response) => response.destroy(),
  bad_request: (response) => refuse(response, 400, 'invalid_request_error', 'prompt is too long'),
  billing: (response) => refuse(response, 402, 'billing_error', 'Payment is required.'),
  spend_cap: (response) =>
    refuse(response, 429, 'rate_limit_error', 'Monthly cap', {
      details: { error_code: 'enforced_spend_limit_reached' },
    }),
  server_error: (response) => refuse(response, 500, 'api_error', 'Internal server error'),
  empty: (response, request) => answer(response, request, '', { content: [] }),
  html: (response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>Sign in</h1>'),
  broken_json: (response) => response.writeHead(200, { 'content-type': 'application/json' }).end('{"content":'),
  stalled_body: (response) => response.writeHead(200, { 'content-type': 'application/json' }).write('{"id":'),
} satisfies Record<string, (response: ServerResponse, request: ClaudeRequest) => unknown>;

export type ClaudeFailure = keyof typeof FAILURES;
export type FakeClaude = Awaited<ReturnType<typeof startFakeClaude>>;

/** The Messages API on loopback. It checks requests as the real one does, and answers as the test tells it to. */
export async function startFakeClaude({ workspaceId }: { workspaceId?: string } = {}) {
  const apiKey = `sk-ant-test-${randomBytes(16).toString('hex')}`;
  const requests: ClaudeRequest[] = [];
  let replier: Replier = () => UNSURE;
  let failing: { kind: ClaudeFailure; times: number; model?: string } | undefined;

  const server = await startLoopback(async (call, response) => {
    const { headers } = call;
    const body = jsonIn(call) ?? {};
    const request = {
      model: body.model,
      system: body.system ?? '',
      prompt: body.messages?.[0]?.content,
      headers,
      body,
    };
    requests.push(request);
    if (call.method !== 'POST' || call.path !== '/v1/messages')
      return refuse(response, 404, 'not_found_error', 'Not found');
    if (headers.authorization !== `Bearer ${apiKey}`)
      return refuse(response, 401, 'authentication_error', 'Invalid API key');
    if (workspaceId && headers['anthropic-workspace-id'] !== workspaceId)
      return refuse(response, 400, 'invalid_request_error', 'anthropic-workspace-id is required for this key');
    const fault = headers['anthropic-version'] === '2026-10-21' ? requestFault(body) : 'anthropic-version is not valid';
    if (fault) return refuse(response, 400, 'invalid_request_error', fault);
    if (!MODELS.includes(request.model)) return refuse(response, 404, 'not_found_error', `model: ${request.model}`);

    if (failing && (failing.model ?? request.model) === request.model && failing.times-- > 0)
      return FAILURES[failing.kind](response, request);
    const reply = await replier(request);
    if (typeof reply === 'object' && 'toolCalls' in reply)
      return callTools(response, request, reply.toolCalls as object[]);
    answer(response, request, typeof reply === 'string' ? reply : JSON.stringify({ ...UNSURE, ...reply }));
  });

  return {
    ...server,
    apiKey,
    requests,
    /** Answers so from now on, and ends any failure. */
    reply(reply: Reply | Replier) {
      replier = typeof reply === 'function' ? reply : () => reply;
      failing = undefined;
    },
    /** Fails until the next `reply`; or only so many `times`, or only for one `model`. */
    fail(kind: ClaudeFailure, only: { times?: number; model?: string } = {}) {
      failing = { kind, times: only.times ?? Number.POSITIVE_INFINITY, model: only.model };
    },
  };
}
