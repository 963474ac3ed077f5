import { digest } from '../../../domain/digest.js';
import type { Severity } from '../../../domain/words.js';
import { send } from '../../../services/http/send.js';
import type { Alert } from '../rules/message.js';
import type { ChannelOf } from './config.js';
import { jsonPost } from './post.js';
import { refusalOf, type SendResult } from './result.js';
import { channelSecrets } from './secrets.js';

const SEVERITY_NAMES: Record<Severity, string> = {
  low: 'info',
  medium: 'warning',
  high: 'error',
  critical: 'critical',
};
const MAX_KEY_BYTES = 255;

/** Opens the page of the alert's dedupe key, joins it where it is open, or resolves it. Repeats do no harm. */
export async function sendToPagerDuty(
  channel: ChannelOf<'pagerduty'>,
  alert: Alert,
  timeoutMs: number,
): Promise<SendResult> {
  const event = {
    routing_key: channel.routingKey,
    dedup_key: fittingKey(alert.dedupeKey),
    ...(alert.resolved ? { event_action: 'resolve' } : trigger(alert)),
  };
  const exchange = await send(jsonPost(channel.url, event), timeoutMs);
  if (exchange.ok && exchange.reply.status === 202) return { outcome: 'sent' };
  return refusalOf(exchange, channelSecrets(channel));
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
