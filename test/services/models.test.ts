import { afterAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { classify } from '../../src/domain/classify/classify.js';
import { parseConfig } from '../../src/features/config.js';
import { askClaude, type Model } from '../../src/services/claude/ask.js';
import { configuredModels } from '../../src/services/claude/configured.js';
import { costUsd } from '../../src/services/claude/cost.js';
import { limitsOf } from '../../src/services/claude/limits.js';
import type { Message, Tool } from '../../src/services/claude/model-api.js';
import { askRound } from '../../src/services/claude/structured.js';
import { startFakeClaude, UNSURE } from '../support/fake-claude.js';
import { startFakeOpenAi } from '../support/fake-openai.js';
import { json, serve } from './loopback.js';

const [openai, claude] = await Promise.all([startFakeOpenAi(), startFakeClaude()]);
afterAll(() => Promise.all([openai.close(), claude.close()]));
beforeEach(() => {
  openai.requests.length = 0;
  openai.reply({});
  claude.reply({});
});

const common = { timeoutMs: 20_000, effort: 'low' } as const;
const LLAMA: Model = { ...common, ...openai.settings };
const SONNET: Model = { ...common, model: 'claude-sonnet-5-5', apiKey: claude.apiKey, baseUrl: claude.url };
const error = { message: 'Unknown field "mail"', status: 422 };
const ask = (model: Model) =>
  askClaude(model, { source: 's', error, verdict: classify(error, { now: 0 }), history: [], secrets: [] });
const completion = (message: object, more = {}) => ({ choices: [{ message, finish_reason: 'stop', ...more }] });

describe("OpenAI's API", () => {
  it('gives advice under a strict schema with its real bounds', async () => {
    const steps = [{ op: 'format_date', path: '/at', to: 'date' }];
    openai.reply({ action: 'patch', steps });
    expect(await ask(LLAMA)).toMatchObject({ advice: { steps }, usage: { inputTokens: 100, outputTokens: 20 } });
    const { body } = openai.requests[0];
    expect(body.response_format.json_schema.schema.properties.confidence).toMatchObject({ minimum: 0, maximum: 1 });
    expect(body.messages[0].content).toContain('one JSON object');
  });

  it('names the limit of tokens as the server wants it', async () => {
    expect(await ask({ ...LLAMA, model: 'o4-mini', maxTokens: 300 })).toMatchObject({ ok: true });
    expect(openai.requests.map(({ body }) => [body.max_tokens, body.max_completion_tokens])).toEqual([
      [300, undefined],
      [undefined, 300],
    ]);
  });

  it.each([
    [429, { error: { message: 'You exceeded your quota', code: 'insufficient_quota' } }, 'no_credit', 'quota'],
    [429, { error: { message: 'Slow down' } }, 'throttled', 'Slow down'],
    [400, [{ error: { message: 'Please pass a valid API key' } }], 'denied', 'Please pass'],
    [404, { error: 'model "x" not found' }, 'bad_request', '"x" not found'],
    [404, null, 'bad_request', '/v1'],
    [503, { error: { message: 'Loading model' } }, 'overloaded', 'Loading'],
    [200, completion({ content: null, refusal: 'No.' }), 'refused', 'No.'],
    [200, completion({}, { finish_reason: 'content_filter' }), 'refused', 'content_filter'],
    [200, completion({ content: '{"cause' }, { finish_reason: 'length' }), 'truncated', 'tokens'],
    [200, completion({ content: JSON.stringify({ ...UNSURE, confidence: 95 }) }), 'nonsense', 'confidence'],
    [200, { choices: [] }, 'nonsense', 'not a chat completion'],
  ])('reads %i %j as %s', async (status, body, problem, words) => {
    const server = await serve(json(status, body));
    const message = expect.stringContaining(words);
    expect(await ask({ ...LLAMA, baseUrl: server.url })).toMatchObject({ problem, message });
  });

  it('reads past thinking and a code fence, needs no key, and estimates tokens that are not stated', async () => {
    const content = `<think>Hm.</think>\n\`\`\`json\n${JSON.stringify(UNSURE)}\n\`\`\``;
    const server = await serve(json(200, completion({ content })));
    const answer = await ask({ ...LLAMA, apiKey: '', baseUrl: `${server.url}/openai/v1/?api-version=1` });
    expect(answer).toMatchObject({ advice: UNSURE });
    expect(answer.usage?.inputTokens).toBeGreaterThan(500);
    expect(server.requests[0].url).toBe('/openai/v1/chat/completions?api-version=1');
    expect(server.requests[0].headers.authorization).toBeUndefined();
  });
});

it('goes on with a conversation, whichever model wrote its earlier rounds', async () => {
  const inputSchema = { type: 'object', properties: {}, additionalProperties: false } as const;
  const tools: Tool[] = [{ name: 'count', description: 'Counts', inputSchema }];
  const messages: Message[] = [{ role: 'user', text: 'How many?' }];
  for (const server of [openai, claude]) server.reply({ toolCalls: [{ name: 'count', input: {} }] });
  for (const [index, model] of [LLAMA, LLAMA, SONNET, LLAMA].entries()) {
    const round = await askRound(model, { system: 'Count.', messages, tools, schema: z.object({ n: z.number() }) });
    if (!round.ok) throw new Error(round.message);
    const results = [{ callId: round.message.calls[0].id, text: `result ${index}`, isError: false }];
    messages.push(round.message, { role: 'tool', results });
  }
  expect(openai.requests[1].body.messages.at(-1)).toMatchObject({ role: 'tool', content: 'result 0' });
  expect(JSON.stringify(openai.requests[2].body)).toMatch(/result 0.*result 1.*result 2/);
});

describe("Anthropic's API", () => {
  it('is told the workspace, and says so where one is missing', async () => {
    const server = await startFakeClaude({ workspaceId: 'wrkspc_1' });
    onTestFinished(server.close);
    const model = { ...SONNET, apiKey: server.apiKey, baseUrl: server.url };
    expect(await ask(model)).toMatchObject({ message: expect.stringContaining('claude.workspaceId') });
    expect(await ask({ ...model, workspaceId: 'wrkspc_1' })).toMatchObject({ ok: true });
  });

  it('gives no effort to a model that takes none', async () => {
    expect(await ask({ ...SONNET, model: 'claude-haiku-4-5' })).toMatchObject({ ok: true });
  });

  it('asks another server for JSON in words, and says what to do where that fails', async () => {
    const server = await serve(json(200, { content: [{ type: 'text', text: 'Sure!' }] }));
    const answer = await ask({ ...SONNET, model: 'smol', baseUrl: server.url });
    expect(answer).toMatchObject({ problem: 'nonsense', message: expect.stringContaining('api: openai') });
    expect(JSON.parse(server.requests[0].body).system).toContain('one JSON object');
  });
});

it.each([LLAMA, SONNET])('books a request to $model that times out at the most that it can cost', async (model) => {
  const server = await serve(() => {});
  const answer = await ask({ ...model, baseUrl: server.url, timeoutMs: 500 });
  expect(answer).toMatchObject({ problem: 'timeout', usage: { outputTokens: 4096 } });
});

it('gives a longer answer more time', () => {
  expect(limitsOf({ effort: 'low', timeoutMs: 30_000 }, 16_384)).toEqual({ maxTokens: 16_384, timeoutMs: 120_000 });
});

it('prices a long prompt to Haiku five times as high', () => {
  const cost = (inputTokens: number) => costUsd('claude-haiku-5-5', { inputTokens, outputTokens: 0 }, new Map());
  expect([cost(100_000), cost(200_000)]).toEqual([0.01, 0.1]);
});

it("lets a fallback serve alone, and keeps Anthropic's key and address from it", () => {
  const models = (access, fallback: string) =>
    configuredModels(access, parseConfig(`claude: { fallback: ${fallback} }`, 'reprise.yaml', {}).claude);
  const local = '{ api: openai, baseUrl: "http://127.0.0.1:1/v1", model: m }';
  expect(models(undefined, local)).toMatchObject([{ role: 'fallback' }]);
  expect(models(undefined, 'claude-haiku-5-5')).toEqual([]);
  const access = { apiKey: 'anthropic-key', baseUrl: 'http://proxy.test' };
  for (const fallback of [local, '{ api: openai, model: m, apiKey: k }'])
    expect(JSON.stringify(models(access, fallback)[1])).not.toMatch(/anthropic-key|proxy/);
  expect(() => models(access, '{ api: openai, model: m }')).toThrow('needs a baseUrl');
});
