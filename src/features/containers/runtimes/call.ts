import { valueAt } from '../../../domain/json/value.js';
import { boundText } from '../../../services/http/bound.js';
import { plainJson } from '../../../services/http/decode.js';
import { type HttpRequest, isSuccess, type SendOptions, send } from '../../../services/http/send.js';
import { RemedyRefused, RuntimeUnavailable } from '../rules/remedies/errors.js';

/** A Deployment's pods come as one list. */
const MAX_REPLY_BYTES = 64 * 1024 * 1024;

/** One call to the API of Kubernetes or Docker, which both explain a refusal in `message`. */
export async function callRuntime<T>(
  runtime: string,
  request: HttpRequest,
  timeoutMs: number,
  connect: SendOptions['connect'] = {},
): Promise<T> {
  const exchange = await send(request, timeoutMs, { connect, maxBytes: MAX_REPLY_BYTES });
  if (!exchange.ok) {
    const address = connect.socketPath ?? new URL(request.url).origin;
    throw new RuntimeUnavailable(`${runtime} cannot be reached at ${address}: ${exchange.error.message}`);
  }
  const { status, text } = exchange.reply;
  const body = plainJson(text || '{}');
  if (isSuccess(status)) {
    if (body) return body as T;
    throw new RemedyRefused(`${runtime} did not answer with JSON. Check its address in the config.`);
  }
  const said = valueAt(body, ['message']);
  const message = `${runtime} answered ${status}${typeof said === 'string' ? `: ${boundText(said, 500)}` : ''}`;
  throw status >= 500 || status === 408 || status === 429
    ? new RuntimeUnavailable(message)
    : new RemedyRefused(message, status);
}
