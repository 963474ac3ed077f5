import type { z } from 'zod';
import { maskText } from '../../domain/mask/mask.js';
import { boundText } from '../http/bound.js';
import { plainJson } from '../http/decode.js';
import { anthropic } from './anthropic.js';
import { estimatedUsage, type Usage } from './cost.js';
import { limitsOf } from './limits.js';
import type { AssistantMessage, ModelApi, ModelRequest, ModelSettings } from './model-api.js';
import { openai } from './openai.js';
import { type Setback, setback } from './problem.js';
import { transcriptFor } from './transcript.js';

/** Every API through which a model can be reached. */
const MODEL_APIS = { anthropic, openai } satisfies Record<string, ModelApi>;

export interface Model extends ModelSettings {
  /** Anthropic's, unless given. */
  api?: keyof typeof MODEL_APIS;
}

export interface StructuredRequest<T> extends Omit<ModelRequest<T>, 'messages' | 'tools'> {
  /** Already masked and bounded. */
  user: string;
  schema: z.ZodType<T>;
}

export type Structured<T> = { usage?: Usage } & ({ ok: true; value: T } | Setback);

/** One round of a conversation. Either the message calls tools, or it is the answer, read into `value` where there is a schema. */
export type Round<T> = { usage?: Usage } & ({ ok: true; message: AssistantMessage; value?: T } | Setback);

const MAX_MESSAGE_CHARS = 400;

/** One request for an answer in the shape of a schema. It repeats nothing and never throws. */
export async function askStructured<T>(
  model: Model,
  { user, ...request }: StructuredRequest<T>,
): Promise<Structured<T>> {
  const round = await askRound(model, { ...request, messages: [{ role: 'user', text: user.toWellFormed() }] });
  if (!round.ok) return round;
  const { usage, value } = round;
  return { ...(usage && { usage }), ok: true, value: value as T };
}

/** Like `askStructured`, it makes one request and never throws. */
export async function askRound<T>(model: Model, request: ModelRequest<T>): Promise<Round<T>> {
  const result = await exchange(model, request);
  if (result.ok) return result;
  return { ...result, message: boundText(maskText(result.message, [model.apiKey]), MAX_MESSAGE_CHARS) };
}

async function exchange<T>(model: Model, request: ModelRequest<T>): Promise<Round<T>> {
  const { api = 'anthropic' } = model;
  const { maxTokens, timeoutMs } = limitsOf(model, request.maxTokens);
  const author = `${api} ${model.model}`;
  const messages = transcriptFor(request.tools && author, request.messages);
  // A client's own timeout ends with the reply's headers. This one covers the body too.
  const signal = AbortSignal.timeout(timeoutMs);
  const reply = await MODEL_APIS[api].send({ ...model, timeoutMs }, { ...request, messages, maxTokens }, signal);
  if (!reply.ok) {
    if (reply.usage || !(signal.aborted || reply.problem === 'timeout')) return reply;
    // The server goes on writing, and bills it.
    const usage = { ...estimatedUsage([request.system, messages, request.tools], ''), outputTokens: maxTokens };
    return { usage, ...(signal.aborted ? setback('timeout', `no complete reply within ${timeoutMs} ms`) : reply) };
  }
  const { usage } = reply;
  const message = { ...reply.message, author, calls: request.tools ? reply.message.calls : [] };
  if (message.calls.length > 0) return { ...reply, message };
  const answer = answerIn(message.text, request.schema);
  if (answer.ok) return { ...reply, ...answer, message };
  const ignoresSchemas = request.schema && api === 'anthropic' && !model.model.startsWith('claude-');
  return { ...(usage && { usage }), ...answer, message: answer.message + (ignoresSchemas ? USE_OPENAI : '') };
}

const USE_OPENAI = '. Ollama and llama.cpp keep to a schema only under claude.fallback, with api: openai';

function answerIn<T>(text: string, schema: z.ZodType<T> | undefined): { ok: true; value?: T } | Setback {
  if (!schema) return text.trim() === '' ? setback('nonsense', 'it is empty') : { ok: true };
  const json = plainJson(/^```(?:json)?\s(.*)```$/s.exec(text.trim())?.[1] ?? text);
  if (json === undefined) return setback('nonsense', 'it is not JSON');
  const answer = schema.safeParse(json);
  if (answer.success) return { ok: true, value: answer.data };
  return setback('nonsense', `${answer.error.issues[0]?.path.join('.') || 'it'} does not fit the schema`);
}
