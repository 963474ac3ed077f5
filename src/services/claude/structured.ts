import type { z } from 'zod';
import { maskText } from '../../domain/mask/mask.js';
import { boundText } from '../http/bound.js';
import { anthropic } from './anthropic.js';
import type { Usage } from './cost.js';
import type { AssistantMessage, ModelApi, ModelRequest, ModelSettings } from './model-api.js';
import { type Setback, setback } from './problem.js';

/** Every API through which a model can be reached. */
const MODEL_APIS = { anthropic } satisfies Record<string, ModelApi>;

export interface Model extends ModelSettings {
  /** Anthropic's, unless given. */
  api?: keyof typeof MODEL_APIS;
}

export interface StructuredRequest<T> extends Omit<ModelRequest<T>, 'messages' | 'tools'> {
  /** Already masked and bounded. */
  user: string;
}

export type Structured<T> = { usage?: Usage } & ({ ok: true; value: T } | Setback);

/** One round of a conversation. Either the message calls tools, or `value` is the answer. */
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
  // A client's own timeout ends with the reply's headers. This one covers the body too.
  const signal = AbortSignal.timeout(model.timeoutMs);
  const reply = await MODEL_APIS[model.api ?? 'anthropic'].send(model, request, signal);
  if (!reply.ok) {
    return signal.aborted && !reply.usage
      ? setback('timeout', `no complete reply within ${model.timeoutMs} ms`)
      : reply;
  }
  if (request.tools && reply.message.calls.length > 0) return reply;
  const { message, ...billed } = reply;
  const answer = answerIn(message.text, request.schema);
  return answer.ok ? { ...reply, ...answer } : { ...billed, ...answer };
}

function answerIn<T>(text: string, schema: z.ZodType<T>): Structured<T> {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return setback('nonsense', 'it is not JSON');
  }
  const answer = schema.safeParse(json);
  if (answer.success) return { ok: true, value: answer.data };
  return setback('nonsense', `${answer.error.issues[0]?.path.join('.') || 'it'} does not fit the schema`);
}
