import { z } from 'zod';
import { httpUrl } from '../../../config/fields.js';
import { valueAt } from '../../../domain/json/value.js';
import type { Severity } from '../../../domain/words.js';
import { boundText } from '../../../services/http/bound.js';
import { bodyOf } from '../../../services/http/reply-error.js';
import { type Alert, headline } from '../rules/message.js';
import { jsonPost, refusalOf, type SendResult, send, type Unsent, unsent } from './attempt.js';
import { type ChannelType, secretsOf } from './channel-type.js';

const THREAD_HELP = "must be a thread's id, in digits";

const schema = z.strictObject({
  type: z.literal('discord'),
  url: httpUrl,
  threadId: z
    .string(THREAD_HELP)
    .regex(/^\d{1,20}$/, THREAD_HELP)
    .optional(),
});
export type DiscordChannel = z.output<typeof schema>;

export const discord: ChannelType<DiscordChannel> = {
  title: 'Discord',
  schema,
  // Discord takes 30 messages a minute in a channel.
  gapMs: 2000,
  isPager: false,
  secrets: ({ url }) => new URL(url).pathname.split('/').filter((segment) => /^(?!\d+$).{12}/.test(segment)),
  send: sendToDiscord,
};

/** In characters after escaping. Ten fields, the title and some of the text fit into `all`. */
const LIMITS = { all: 6000, title: 256, description: 4096, name: 80, value: 400 };
const COLORS: Record<Severity | 'resolved', number> = {
  low: 0x6b7280,
  medium: 0xd97706,
  high: 0xea580c,
  critical: 0xdc2626,
  resolved: 0x16a34a,
};
const UNKNOWN_WEBHOOK = 10_015;

/** Discord blocks an address that goes on calling a deleted webhook. */
const deleted = new Map<string, Unsent>();

async function sendToDiscord(channel: DiscordChannel, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const known = deleted.get(channel.url);
  if (known) return known;
  const url = new URL(channel.url);
  // Without it, Discord answers before it has saved the message, and also where it then does not.
  url.searchParams.set('wait', 'true');
  if (channel.threadId) url.searchParams.set('thread_id', channel.threadId);
  const message = { embeds: [embedOf(alert)], allowed_mentions: { parse: [] } };
  const exchange = await send(jsonPost(url.href, message), timeoutMs);
  const body = exchange.ok ? bodyOf(exchange.reply) : undefined;
  if (exchange.ok && exchange.reply.status < 300) {
    const isSaved = exchange.reply.status === 204 || valueAt(body, ['id']) !== undefined;
    return isSaved ? { outcome: 'sent' } : unsent(false, "The reply is not Discord's. Check the channel's URL.", []);
  }
  const refusal = refusalOf(exchange, secretsOf(discord, channel));
  if (valueAt(body, ['code']) === UNKNOWN_WEBHOOK) deleted.set(channel.url, refusal);
  return refusal;
}

function embedOf(alert: Alert): object {
  const title = escaped(headline(alert), LIMITS.title);
  const fields = alert.facts.map(({ label, value }) => ({
    name: escaped(label, LIMITS.name),
    value: escaped(value, LIMITS.value),
    inline: value.length <= 30,
  }));
  const left = fields.reduce((room, { name, value }) => room - name.length - value.length, LIMITS.all - title.length);
  return {
    title,
    url: alert.link,
    description: escaped(alert.text, Math.min(left, LIMITS.description)) || undefined,
    color: COLORS[alert.resolved ? 'resolved' : alert.severity],
    timestamp: new Date(alert.at).toISOString(),
    fields,
  };
}

/** Nothing in it becomes formatting, a link, a mention or an emoji. A cut leaves no lone backslash. */
function escaped(text: string, limit: number): string {
  const safe = text.replace(/[\\*_~`|<>[\]@#]|:(?=\S)|(?<=^ {0,8})-|(?<=^ {0,8}\d{1,9})\./gm, '\\$&');
  return boundText(safe, limit).replace(/(?<!\\)((?:\\\\)*)\\…$/, '$1…');
}
