import { waitHintMs } from '../../../domain/classify/wait-hints.js';
import { maskText } from '../../../domain/mask/mask.js';
import { boundText } from '../../../services/http/bound.js';
import { errorFromReply } from '../../../services/http/reply-error.js';
import type { Exchange, HttpRequest } from '../../../services/http/send.js';

/** How one attempt ended. After `retry` the message may have arrived all the same, as when a reply was lost. */
export type SendResult =
  /** `address` names the message in a chat where people can reply to it. */
  | { outcome: 'sent'; warning?: string; address?: string }
  | { outcome: 'retry'; reason: string; retryAfterMs: number | null }
  | { outcome: 'failed'; reason: string };

export type Unsent = Exclude<SendResult, { outcome: 'sent' }>;

export const SEND_TIMEOUT_MS = 15_000;
const MAX_REASON_CHARS = 300;

export function unsent(
  passes: boolean,
  why: string,
  secrets: readonly string[],
  retryAfterMs: number | null = null,
): Unsent {
  const reason = boundText(maskText(why, secrets), MAX_REASON_CHARS);
  return passes ? { outcome: 'retry', reason, retryAfterMs } : { outcome: 'failed', reason };
}

/** An exchange with a hosted service that did not end in success. Of its refusals, only 408, 429 and 5xx pass. */
export function refusalOf(exchange: Exchange, secrets: readonly string[]): Unsent {
  if (!exchange.ok) return unsent(exchange.error.code !== 'UND_ERR_INVALID_ARG', exchange.error.message, secrets);
  const { status } = exchange.reply;
  const error = errorFromReply(exchange.reply, secrets);
  const why = error.message.startsWith('HTTP ') ? error.message : `HTTP ${status}: ${error.message}`;
  return unsent(status === 408 || status === 429 || status >= 500, why, secrets, waitHintMs(error, Date.now()));
}

export function jsonPost(url: string, body: unknown, headers: Record<string, string> = {}): HttpRequest {
  return {
    method: 'POST',
    url,
    headers: { 'content-type': 'application/json; charset=utf-8', ...headers },
    body: JSON.stringify(body),
  };
}

/** Loads the HTTP client on first use, since reading the config loads every type of channel. */
export async function send(request: HttpRequest, timeoutMs: number): Promise<Exchange> {
  return (await import('../../../services/http/send.js')).send(request, timeoutMs);
}
