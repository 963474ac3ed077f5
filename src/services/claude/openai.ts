import { z } from 'zod';
import { plainJson } from '../http/decode.js';
import { estimatedUsage } from './cost.js';
import { strictSchema, withSchemaSpelledOut } from './json-schema.js';
import type { Message, ModelApi, ModelReply, ModelRequest } from './model-api.js';
import { postOpenAi } from './openai-http.js';
import { setback } from './problem.js';

const tokens = z.int().min(0);

/** Loose, since Gemini wants a call's `extra_content` back. */
const toolCall = z.looseObject({ id: z.string(), function: z.object({ name: z.string(), arguments: z.string() }) });

const choice = z.object({
  finish_reason: z.string().nullish(),
  message: z
    .object({ content: z.string().nullish(), refusal: z.string().nullish(), tool_calls: z.array(toolCall).nullish() })
    .prefault({}),
});

const completionSchema = z.object({
  choices: z.tuple([choice], choice),
  usage: z
    .object({ prompt_tokens: tokens, completion_tokens: tokens, total_tokens: tokens.default(0) })
    .nullable()
    .catch(null),
});

const OPENAI_HOST = /(?:^|\.)(?:openai|azure)\.com$/;

/** Chat completions, as OpenAI, Azure, Gemini, Ollama and llama.cpp serve them. */
export const openai: ModelApi = {
  async send(model, request, signal) {
    const body = bodyOf(model.model, request);
    const post = (limit: string): ReturnType<typeof postOpenAi> =>
      postOpenAi(model, '/chat/completions', { ...body, [limit]: request.maxTokens }, { signal });
    // Ollama reads only the old name, and OpenAI's reasoning models refuse it, also behind a proxy.
    const isOpenAi = !model.baseUrl || OPENAI_HOST.test(new URL(model.baseUrl).hostname);
    let reply = await post(isOpenAi ? 'max_completion_tokens' : 'max_tokens');
    if (!isOpenAi && !reply.ok && reply.problem === 'bad_request' && reply.message.includes('max_completion_tokens'))
      reply = await post('max_completion_tokens');
    if (!reply.ok) return reply;

    const completion = completionSchema.safeParse(reply.json);
    if (!completion.success) return setback('nonsense', "the reply is not a chat completion of OpenAI's API");
    const { choices, usage: stated } = completion.data;
    // Gemini counts thinking only in the total.
    const usage = stated
      ? {
          inputTokens: stated.prompt_tokens,
          outputTokens: Math.max(stated.completion_tokens, stated.total_tokens - stated.prompt_tokens),
        }
      : estimatedUsage(body, choices);
    return { usage, ...replyFrom(choices[0]) };
  },
};

function bodyOf(model: string, { system, messages, schema, tools }: ModelRequest<unknown>): object {
  return {
    model,
    messages: [{ role: 'system', content: withSchemaSpelledOut(system, schema) }, ...messages.flatMap(messageParams)],
    tools: tools?.map(({ name, description, inputSchema: parameters }) => ({
      type: 'function',
      function: { name, description, parameters },
    })),
    // Beside tools, a format is refused by some servers, and on others it keeps the model from calling any.
    response_format:
      schema && !tools
        ? { type: 'json_schema', json_schema: { name: 'answer', strict: true, schema: strictSchema(schema) } }
        : undefined,
  };
}

function messageParams(message: Message): unknown[] {
  switch (message.role) {
    case 'user':
      return [{ role: 'user', content: message.text }];
    case 'assistant':
      return [message.original ?? { role: 'assistant', content: message.text }];
    case 'tool':
      return message.results.map(({ callId, text }) => ({ role: 'tool', tool_call_id: callId, content: text }));
  }
}

function replyFrom({ finish_reason: reason, message }: z.output<typeof choice>): ModelReply {
  if (message.refusal || reason === 'content_filter') return setback('refused', message.refusal || 'content_filter');
  if (reason === 'length') return setback('truncated', 'it reached its limit of tokens');
  const uses = message.tool_calls ?? [];
  const calls = uses.map(({ id, function: { name, arguments: input } }) => ({
    id,
    name,
    input: plainJson(input || '{}'),
  }));
  const text = (message.content ?? '').replace(/^\s*<think>.*?<\/think>/s, '');
  const original = { role: 'assistant', content: text, tool_calls: uses.length > 0 ? uses : undefined };
  return { ok: true, message: { role: 'assistant', text, calls, original } };
}
