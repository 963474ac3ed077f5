import { z } from 'zod';
import { httpUrl } from '../../../config/fields.js';
import { boundText } from '../../../services/http/bound.js';
import { credentialsIn } from '../../../services/http/credentials.js';
import type { Alert } from '../rules/message.js';
import { type SendResult, unsent } from './attempt.js';
import { type ChannelType, filledText } from './channel-type.js';

const schema = z.strictObject({
  type: z.literal('webhook'),
  url: httpUrl,
  secret: filledText.optional(),
  headers: z.record(z.string(), z.string()).default({}),
});
export type WebhookChannel = z.output<typeof schema>;

export const webhook: ChannelType<WebhookChannel> = {
  title: 'a webhook',
  schema,
  gapMs: 0,
  isPager: false,
  secrets: (channel) => [channel.secret, ...credentialsIn(channel)],
  send: sendToWebhook,
};

/** Standard Webhooks asks for bodies of under 20 KB. */
const MAX_TEXT_CHARS = 4000;

async function sendToWebhook(channel: WebhookChannel, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const { id, dedupeKey, severity, title, facts, link } = alert;
  const body = JSON.stringify({
    type: alert.resolved ? 'alert.resolved' : 'alert.raised',
    timestamp: new Date(alert.at).toISOString(),
    data: { id, dedupeKey, severity, title, text: boundText(alert.text, MAX_TEXT_CHARS), facts, link: link ?? null },
  });
  const { url, secret, headers } = channel;
  const { sendWebhook } = await import('../../../services/webhooks/send.js');
  const result = await sendWebhook({ url, secret, headers, id, body }, timeoutMs);
  return result.ok ? { outcome: 'sent' } : unsent(result.retry, result.reason, [], result.retryAfterMs);
}
