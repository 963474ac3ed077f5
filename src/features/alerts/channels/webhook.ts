import { boundText } from '../../../services/http/bound.js';
import { sendWebhook } from '../../../services/webhooks/send.js';
import type { Alert } from '../rules/message.js';
import type { ChannelOf } from './config.js';
import { type SendResult, unsent } from './result.js';

/** Standard Webhooks asks for bodies of under 20 KB. */
const MAX_TEXT_CHARS = 4000;

export async function sendToWebhook(
  channel: ChannelOf<'webhook'>,
  alert: Alert,
  timeoutMs: number,
): Promise<SendResult> {
  const { id, dedupeKey, severity, title, facts, link } = alert;
  const body = JSON.stringify({
    type: alert.resolved ? 'alert.resolved' : 'alert.raised',
    timestamp: new Date(alert.at).toISOString(),
    data: { id, dedupeKey, severity, title, text: boundText(alert.text, MAX_TEXT_CHARS), facts, link: link ?? null },
  });
  const { url, secret, headers } = channel;
  const result = await sendWebhook({ url, secret, headers, id, body }, timeoutMs);
  return result.ok ? { outcome: 'sent' } : unsent(result.retry, result.reason, [], result.retryAfterMs);
}
