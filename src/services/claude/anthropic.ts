import Anthropic, { APIConnectionTimeoutError, APIError } from '@anthropic-ai/sdk';
import { zodOutputFormat } from '@anthropic-ai/sdk/helpers/zod';
import { z } from 'zod';
import type { Usage } from './cost.js';
import { withSchemaSpelledOut } from './json-schema.js';
import type { Message, ModelApi, ModelReply, ModelSettings, Tool } from './model-api.js';
import { httpSetback, rootCause, type Setback, setback } from './problem.js';

const ANTHROPIC_URL = 'https://api.anthropic.com';
const TAKES_NO_EFFORT = /^claude-haiku-4-/;

const tokens = z.int().min(0);

/** The SDK passes on whatever a 200 holds, and a base URL may lead to a proxy. */
const messageSchema = z.object({
  content: z.array(z.looseObject({ type: z.string(), text: z.string().optional() })),
  stop_reason: z.string().nullish(),
  stop_details: z.object({ category: z.string().nullish() }).nullish(),
  usage: z
    .object({
      input_tokens: tokens,
      output_tokens: tokens,
      cache_creation_input_tokens: tokens.nullish(),
      cache_read_input_tokens: tokens.nullish(),
    })
    .transform(
      (usage): Usage => ({
        inputTokens:
          usage.input_tokens + (usage.cache_creation_input_tokens ?? 0) + (usage.cache_read_input_tokens ?? 0),
        outputTokens: usage.output_tokens,
      }),
    )
    .optional(),
});

const toolCallsSchema = z.array(z.object({ id: z.string(), name: z.string(), input: z.unknown() })).min(1);

export const anthropic: ModelApi = {
  async send(model, request, signal) {
    // With no key the SDK would look for a profile on disk, and use an account that nobody gave to Reprise.
    if (model.apiKey.trim() === '') return setback('denied', 'it is empty');
    let reply: unknown;
    try {
      // Not `parse`, which throws away the usage and the stop reason of an answer that it cannot read.
      reply = await clientFor(model).messages.create(
        {
          model: model.model,
          max_tokens: request.maxTokens,
          system: model.model.startsWith('claude-')
            ? request.system
            : withSchemaSpelledOut(request.system, request.schema),
          messages: request.messages.map(messageParam),
          tools: request.tools?.map(toolParam),
          output_config: {
            effort: TAKES_NO_EFFORT.test(model.model) ? undefined : model.effort,
            format: request.schema && zodOutputFormat(request.schema),
          },
        },
        { signal },
      );
    } catch (error) {
      return setbackFrom(error);
    }
    const message = messageSchema.safeParse(reply);
    if (!message.success) return setback('nonsense', 'the reply is not a message of the Anthropic API');
    const { usage } = message.data;
    return { ...(usage && { usage }), ...replyFrom(message.data) };
  },
};

function clientFor({ apiKey, baseUrl, workspaceId, timeoutMs }: ModelSettings): Anthropic {
  return new Anthropic({
    apiKey,
    authToken: null,
    baseURL: baseUrl ?? ANTHROPIC_URL,
    defaultHeaders: { 'anthropic-workspace-id': workspaceId },
    timeout: timeoutMs,
    // The SDK would sleep through any Retry-After. Waiting belongs to the caller's durable timer.
    maxRetries: 0,
    logLevel: 'off',
    openTelemetry: false,
    fetchOptions: { redirect: 'manual' },
  });
}

function messageParam(message: Message): Anthropic.MessageParam {
  switch (message.role) {
    case 'user':
      return { role: 'user', content: message.text };
    case 'assistant':
      return {
        role: 'assistant',
        content: (message.original as Anthropic.ContentBlockParam[] | undefined) ?? message.text,
      };
    case 'tool':
      return {
        role: 'user',
        content: message.results.map(({ callId, text, isError }) => ({
          type: 'tool_result',
          tool_use_id: callId,
          content: text,
          is_error: isError,
        })),
      };
  }
}

function toolParam({ name, description, inputSchema, isLoose }: Tool): Anthropic.Tool {
  return { name, description, strict: !isLoose, input_schema: inputSchema };
}

function replyFrom(message: z.output<typeof messageSchema>): ModelReply {
  const { content, stop_reason: stopReason, stop_details: details } = message;
  if (stopReason === 'refusal') return setback('refused', details?.category ?? 'it gave no reason');
  if (stopReason === 'max_tokens' || stopReason === 'model_context_window_exceeded')
    return setback('truncated', stopReason);
  const text = content.map((block) => (block.type === 'text' ? block.text : '')).join('');
  const uses = stopReason === 'tool_use' ? content.filter(({ type }) => type === 'tool_use') : [];
  const calls = toolCallsSchema.safeParse(uses).data ?? [];
  return { ok: true, message: { role: 'assistant', text, calls, original: content } };
}

/** What an error from the SDK means. Its message is not yet masked. */
function setbackFrom(error: unknown): Setback {
  if (error instanceof APIConnectionTimeoutError) return setback('timeout', rootCause(error));
  if (error instanceof SyntaxError) return setback('nonsense', 'the reply is not JSON');
  if (!(error instanceof APIError) || error.status === undefined) return setback('unreachable', rootCause(error));

  const { status, type, errorCode, apiMessage } = error;
  const text = [type, errorCode, apiMessage].join(' ');
  const message = text.includes('anthropic-workspace-id') ? `set claude.workspaceId: ${apiMessage}` : apiMessage;
  return httpSetback({ status, text, message, headers: Object.fromEntries(error.headers ?? []) });
}
