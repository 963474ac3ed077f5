import { z } from 'zod';
import { httpUrl } from '../../../config/fields.js';
import { stringifyJson, tryParseJson } from '../../../domain/json/text.js';
import type { Json } from '../../../domain/json/value.js';
import { placeholdersIn, renderBody } from '../../../domain/template.js';
import { boundText } from '../../../services/http/bound.js';
import { credentialsIn } from '../../../services/http/credentials.js';
import type { Alert } from '../rules/message.js';
import { type SendResult, unsent } from './attempt.js';
import { type ChannelType, filledText } from './channel-type.js';

const FIELDS = ['type', 'timestamp', 'id', 'dedupeKey', 'severity', 'title', 'text', 'facts', 'link'];

/** JSON that is written as a string is read first, so that what is filled in cannot break out of its quotes. */
const bodyTemplate = z.custom<Json>().transform((given, context): Json => {
  const isJsonText = typeof given === 'string' && /^\s*(?:\{\s*"|\[\s*["{]\s*")/.test(given);
  const template = isJsonText ? tryParseJson(given) : given;
  const unknown = placeholdersIn(template).find((path) => !FIELDS.includes(path.join('.')));
  if (template && !unknown && !/"\{ ?\w+ ?\}":null/.test(stringifyJson(template))) return template;
  const message = unknown
    ? `has {{${unknown.join('.')}}}, which must be one of ${FIELDS.join(', ')}`
    : 'must be JSON or text, with each placeholder inside quotes, such as { text: "{{title}}" }';
  context.addIssue({ code: 'custom', message });
  return z.NEVER;
});

const schema = z.strictObject({
  type: z.literal('webhook'),
  url: httpUrl,
  secret: filledText.optional(),
  headers: z.record(z.string(), z.string()).default({}),
  body: bodyTemplate.optional(),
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
  const event = {
    type: alert.resolved ? 'alert.resolved' : 'alert.raised',
    timestamp: new Date(alert.at).toISOString(),
  };
  const data = {
    id,
    dedupeKey,
    severity,
    title,
    text: boundText(alert.text, MAX_TEXT_CHARS),
    facts,
    link: link ?? null,
  };
  const content = channel.body ? renderBody(channel.body, { ...event, ...data, link: link ?? '' }) : { ...event, data };
  const isText = typeof content === 'string';
  const body = isText ? content : stringifyJson(content);
  const { url, secret } = channel;
  const headers = { ...(isText && { 'content-type': 'text/plain; charset=utf-8' }), ...channel.headers };
  const { sendWebhook } = await import('../../../services/webhooks/send.js');
  const result = await sendWebhook({ url, secret, headers, id, body }, timeoutMs);
  return result.ok ? { outcome: 'sent' } : unsent(result.retry, result.reason, [], result.retryAfterMs);
}
