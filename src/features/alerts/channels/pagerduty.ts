import { z } from 'zod';
import { httpUrl } from '../../../config/fields.js';
import { digest } from '../../../domain/digest.js';
import type { Severity } from '../../../domain/words.js';
import type { Alert } from '../rules/message.js';
import { jsonPost, refusalOf, type SendResult, send } from './attempt.js';
import { type ChannelType, filledText, secretsOf } from './channel-type.js';

const schema = z.strictObject({
  type: z.literal('pagerduty'),
  routingKey: filledText.length(32, 'must be the 32 characters of an Events API v2 integration key'),
  url: httpUrl.default('https://events.pagerduty.com/v2/enqueue'),
});
export type PagerDutyChannel = z.output<typeof schema>;

export const pagerduty: ChannelType<PagerDutyChannel> = {
  title: 'PagerDuty',
  schema,
  // PagerDuty takes 120 events a minute.
  gapMs: 500,
  isPager: true,
  secrets: ({ routingKey }) => [routingKey],
  send: sendToPagerDuty,
};

const SEVERITY_NAMES: Record<Severity, string> = {
  low: 'info',
  medium: 'warning',
  high: 'error',
  critical: 'critical',
};
const MAX_KEY_BYTES = 255;

/** Opens the page of the alert's dedupe key, joins it where it is open, or resolves it. Repeats do no harm. */
async function sendToPagerDuty(channel: PagerDutyChannel, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const event = {
    routing_key: channel.routingKey,
    dedup_key: fittingKey(alert.dedupeKey),
    ...(alert.resolved ? { event_action: 'resolve' } : trigger(alert)),
  };
  const exchange = await send(jsonPost(channel.url, event), timeoutMs);
  if (exchange.ok && exchange.reply.status === 202) return { outcome: 'sent' };
  return refusalOf(exchange, secretsOf(pagerduty, channel));
}

function trigger({ title, severity, at, text, facts, link }: Alert): object {
  return {
    event_action: 'trigger',
    payload: {
      summary: title,
      source: 'reprise',
      severity: SEVERITY_NAMES[severity],
      timestamp: new Date(at).toISOString(),
      custom_details: { text, facts: facts.map(({ label, value }) => `${label}: ${value}`) },
    },
    client: 'Reprise',
    ...(link && { client_url: link, links: [{ href: link, text: 'Details' }] }),
  };
}

/** Cutting a long key could join two matters into one page. */
function fittingKey(key: string): string {
  return Buffer.byteLength(key) <= MAX_KEY_BYTES ? key : digest(key);
}
