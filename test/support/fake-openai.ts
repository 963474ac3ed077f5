import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { UNSURE } from './fake-claude.js';
import { jsonIn, sendJson, startStandIn } from './loopback-server.js';

/** A string is sent as the whole answer, `{ toolCalls }` calls tools, and anything else is advice. */
type Reply = Record<string, unknown> | string;

const signature = z.object({ google: z.object({ thought_signature: z.string() }) });
const message = z.discriminatedUnion('role', [
  z.strictObject({ role: z.enum(['system', 'user']), content: z.string() }),
  z.strictObject({ role: z.literal('tool'), tool_call_id: z.string(), content: z.string() }),
  z.strictObject({
    role: z.literal('assistant'),
    content: z.string().nullable(),
    tool_calls: z
      .array(z.object({ id: z.string(), type: z.literal('function'), extra_content: signature }))
      .min(1)
      .optional(),
  }),
]);

const chatSchema = z.strictObject({
  model: z.string(),
  messages: z.array(message).min(1),
  max_tokens: z.int().optional(),
  max_completion_tokens: z.int().optional(),
  tools: z
    .array(z.strictObject({ type: z.literal('function'), function: z.looseObject({ name: z.string() }) }))
    .optional(),
  response_format: z
    .strictObject({
      type: z.literal('json_schema'),
      json_schema: z.strictObject({
        name: z.string(),
        strict: z.literal(true),
        schema: z.looseObject({ type: z.literal('object') }),
      }),
    })
    .optional(),
});

function isStrict(schema): boolean {
  const members = Object.keys(schema.properties ?? {});
  const isClosed = schema.additionalProperties === false && members.every((name) => schema.required?.includes(name));
  const children = [Object.values(schema.properties ?? {}), schema.anyOf ?? [], schema.items ?? []].flat();
  return !schema.oneOf && (schema.type !== 'object' || isClosed) && children.every(isStrict);
}

function faultOf(body: unknown) {
  const request = chatSchema.safeParse(body);
  if (!request.success) return z.prettifyError(request.error);
  const { model, messages, tools, response_format: format, max_tokens: oldLimit } = request.data;
  if (model === 'o4-mini' && oldLimit) return "'max_tokens' is not supported. Use 'max_completion_tokens' instead.";
  if (model === 'no-tools' && tools) return 'no-tools does not support tools';
  if (format && tools) return 'Function calling with a response format is unsupported';
  if (format && !isStrict(format.json_schema.schema)) return 'Invalid schema for response_format';
  const called = messages.flatMap((each) => (each.role === 'assistant' && each.tool_calls?.map(({ id }) => id)) || []);
  const answered = messages.flatMap((each) => (each.role === 'tool' ? each.tool_call_id : []));
  return called.join() === answered.join() ? undefined : 'Each tool call needs a tool message';
}

/** OpenAI's API on loopback. It refuses what any of OpenAI, Gemini and Ollama is known to refuse. */
export async function startFakeOpenAi() {
  const apiKey = randomBytes(16).toString('hex');
  const requests = [];
  let replier = (_body): Reply | Promise<Reply> => ({});

  const server = await startStandIn(async (call, response) => {
    const body = jsonIn(call);
    requests.push({ body, headers: call.headers });
    const refuse = (status: number, message: string) => sendJson(response, status, { error: { message } });
    if (call.path !== '/v1/chat/completions') return response.writeHead(404).end('404 page not found');
    if (call.headers.authorization !== `Bearer ${apiKey}`) return refuse(401, 'Incorrect API key provided');
    const fault = faultOf(body);
    if (fault) return refuse(400, fault);

    const reply = await replier(body);
    const calls = (typeof reply === 'object' ? reply.toolCalls : undefined) as { name; input }[] | undefined;
    const answer = {
      role: 'assistant',
      content: calls ? null : typeof reply === 'string' ? reply : JSON.stringify({ ...UNSURE, ...reply }),
      tool_calls: calls?.map(({ name, input }) => ({
        id: `call_${randomBytes(8).toString('hex')}`,
        type: 'function',
        function: { name, arguments: JSON.stringify(input) },
        extra_content: { google: { thought_signature: 'x' } },
      })),
    };
    sendJson(response, 200, {
      choices: [{ index: 0, message: answer, finish_reason: calls ? 'tool_calls' : 'stop' }],
      usage: { prompt_tokens: 100, completion_tokens: 20, total_tokens: 120 },
    });
  });
  return {
    ...server,
    requests,
    /** As `claude.fallback` takes them. */
    settings: { api: 'openai' as const, baseUrl: `${server.url}/v1`, model: 'llama3', apiKey },
    reply(reply: Reply | typeof replier) {
      replier = typeof reply === 'function' ? reply : () => reply;
    },
  };
}
