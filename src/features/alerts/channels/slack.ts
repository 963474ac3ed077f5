import { z } from 'zod';
import { httpUrl } from '../../../config/fields.js';
import { valueAt } from '../../../domain/json/value.js';
import { bodyOf } from '../../../services/http/reply-error.js';
import type { Exchange } from '../../../services/http/send.js';
import { jsonPost, refusalOf, type SendResult, send, unsent } from './attempt.js';
import { baseUrl, type ChannelType, chatUsers, filledText, secretsOf } from './channel-type.js';
import { addressOf } from './chat.js';
import { slackMessage, slackReply } from './slack-blocks.js';

const schema = z
  .strictObject({
    type: z.literal('slack'),
    /** An incoming webhook. */
    url: httpUrl.optional(),
    /** A bot token with `chat:write`, and the channel to post in. */
    token: filledText.optional(),
    channel: filledText.optional(),
    apiUrl: baseUrl.default('https://slack.com/api'),
    signingSecret: filledText.optional(),
    /** An app-level token with `connections:write`, for Socket Mode. */
    appToken: filledText.regex(/^xapp-/, 'must be an app-level token, which begins with xapp-').optional(),
    users: chatUsers,
  })
  .refine(
    ({ url, token, channel }) => (url ? !token && !channel : token && channel),
    'needs either the url of an incoming webhook, or a token and a channel',
  )
  .refine((given) => given.users.size === 0 || given.signingSecret || given.appToken, {
    path: ['signingSecret'],
    error: 'is needed to check the presses of users, unless an appToken is given for Socket Mode',
  });
export type SlackChannel = z.output<typeof schema>;

export const slack: ChannelType<SlackChannel> = {
  title: 'Slack',
  schema,
  // Slack takes a message a second.
  gapMs: 1000,
  isPager: false,
  secrets: ({ token, appToken, signingSecret, url }) => [
    token,
    appToken,
    signingSecret,
    url && new URL(url).pathname.slice(1),
  ],
  send: (channel, alert, timeoutMs) => post(channel, slackMessage(alert, channel.users.size > 0), timeoutMs),
  reply: (channel, to, text, timeoutMs) =>
    post(channel, { ...slackReply(text), channel: to.chat, thread_ts: to.message }, timeoutMs),
};

/** The Web API reports these with status 200, like those that last. */
const PASSING_ERRORS = [
  'ratelimited',
  'rate_limited',
  'internal_error',
  'fatal_error',
  'service_unavailable',
  'request_timeout',
];

async function post(channel: SlackChannel, content: object, timeoutMs: number): Promise<SendResult> {
  const message = { ...content, unfurl_links: false, unfurl_media: false };
  const request = channel.url
    ? jsonPost(channel.url, message)
    : jsonPost(
        `${channel.apiUrl}/chat.postMessage`,
        { channel: channel.channel, ...message },
        { authorization: `Bearer ${channel.token}` },
      );
  return slackResult(await send(request, timeoutMs), secretsOf(slack, channel));
}

/** A hook says `ok` as text and the Web API as JSON. Any other 200 is not a delivery. */
export function slackResult(exchange: Exchange, secrets: readonly string[]): SendResult {
  if (!exchange.ok || exchange.reply.status !== 200) return refusalOf(exchange, secrets);
  const body = bodyOf(exchange.reply);
  if (exchange.reply.text.trim() === 'ok' || valueAt(body, ['ok']) === true)
    return { outcome: 'sent', address: addressOf(valueAt(body, ['channel']), valueAt(body, ['ts'])) };
  const error = valueAt(body, ['error']);
  if (typeof error !== 'string') return unsent(false, "The reply is not Slack's. Check the channel's URL.", secrets);
  return unsent(PASSING_ERRORS.includes(error), `Slack answered ${error}`, secrets);
}
