import { type Json, valueAt } from '../../domain/json/value.js';
import { plainJson } from '../http/decode.js';
import { isSuccess, type SendOptions, send } from '../http/send.js';
import { httpSetback, type Setback, setback } from './problem.js';

const OPENAI_URL = 'https://api.openai.com/v1';

export interface Endpoint {
  baseUrl?: string;
  apiKey?: string;
  timeoutMs: number;
}

/** One request to a server with OpenAI's API. It never throws, and a setback's message is not yet masked. */
export async function postOpenAi(
  { baseUrl = OPENAI_URL, apiKey, timeoutMs }: Endpoint,
  path: string,
  body: object,
  options?: SendOptions,
): Promise<{ ok: true; json: unknown } | Setback> {
  const url = new URL(baseUrl);
  url.pathname = url.pathname.replace(/\/+$/, '') + path;
  // Azure reads the second header.
  const keys = apiKey ? { authorization: `Bearer ${apiKey}`, 'api-key': apiKey } : undefined;
  const headers = { 'content-type': 'application/json', ...keys };
  const exchange = await send(
    { method: 'POST', url: url.href, headers, body: JSON.stringify(body) },
    timeoutMs,
    options,
  );
  if (!exchange.ok) {
    const { code, message } = exchange.error;
    return setback(exchange.sent && code === 'ETIMEDOUT' ? 'timeout' : 'unreachable', message);
  }
  const { status, text } = exchange.reply;
  const json = plainJson(text);
  if (isSuccess(status)) return json === undefined ? setback('nonsense', 'the reply is not JSON') : { ok: true, json };
  const hint = status === 404 ? 'check the model, and that baseUrl ends as the API does, usually in /v1' : undefined;
  return httpSetback({ ...exchange.reply, message: messageIn(json) ?? hint });
}

/** Gemini may wrap its error in a list, and Ollama may give a bare text. */
function messageIn(json: Json | undefined): string | undefined {
  const error = valueAt(Array.isArray(json) ? json[0] : json, ['error']);
  const message = valueAt(error, ['message']) ?? error;
  return typeof message === 'string' ? message : undefined;
}
