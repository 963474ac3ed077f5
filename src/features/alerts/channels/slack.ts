import { valueAt } from '../../../domain/json/value.js';
import { bodyOf } from '../../../services/http/reply-error.js';
import { type Exchange, send } from '../../../services/http/send.js';
import type { Alert } from '../rules/message.js';
import type { ChannelOf } from './config.js';
import { jsonPost } from './post.js';
import { refusalOf, type SendResult, unsent } from './result.js';
import { channelSecrets } from './secrets.js';
import { slackMessage } from './slack-blocks.js';

/** The Web API reports these with status 200, like those that last. */
const PASSING_ERRORS = [
  'ratelimited',
  'rate_limited',
  'internal_error',
  'fatal_error',
  'service_unavailable',
  'request_timeout',
];

export async function sendToSlack(channel: ChannelOf<'slack'>, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const message = { ...slackMessage(alert, channel.users.size > 0), unfurl_links: false, unfurl_media: false };
  const request = channel.url
    ? jsonPost(channel.url, message)
    : jsonPost(
        `${channel.apiUrl}/chat.postMessage`,
        { channel: channel.channel, ...message },
        { authorization: `Bearer ${channel.token}` },
      );
  return slackResult(await send(request, timeoutMs), channelSecrets(channel));
}

/** A hook says `ok` as text and the Web API as JSON. Any other 200 is not a delivery. */
export function slackResult(exchange: Exchange, secrets: readonly string[]): SendResult {
  if (!exchange.ok || exchange.reply.status !== 200) return refusalOf(exchange, secrets);
  const body = bodyOf(exchange.reply);
  if (exchange.reply.text.trim() === 'ok' || valueAt(body, ['ok']) === true) return { outcome: 'sent' };
  const error = valueAt(body, ['error']);
  if (typeof error !== 'string') return unsent(false, "The reply is not Slack's. Check the channel's URL.", secrets);
  return unsent(PASSING_ERRORS.includes(error), `Slack answered ${error}`, secrets);
}
