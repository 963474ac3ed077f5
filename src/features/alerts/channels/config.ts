import { z } from 'zod';
import { count, httpUrl, named, oneOrMore } from '../../../config/fields.js';

const baseUrl = httpUrl.transform((url) => url.replace(/\/+$/, ''));
const text = z.string().trim().min(1, 'must not be empty');

/** Who may press a button: each one's id in the chat service, and the name to record. With none, there are no buttons. */
const users = named(text);

const slack = z
  .strictObject({
    type: z.literal('slack'),
    /** An incoming webhook. */
    url: httpUrl.optional(),
    /** A bot token with `chat:write`, and the channel to post in. */
    token: text.optional(),
    channel: text.optional(),
    apiUrl: baseUrl.default('https://slack.com/api'),
    signingSecret: text.optional(),
    users,
  })
  .refine(
    ({ url, token, channel }) => (url ? !token && !channel : token && channel),
    'needs either the url of an incoming webhook, or a token and a channel',
  )
  .refine((given) => given.users.size === 0 || given.signingSecret, {
    path: ['signingSecret'],
    error: 'is needed to check the presses of users',
  });

const CHAT_ID = 'must be a number such as -1001234567890, or a name such as "@ops"';

const telegram = z.strictObject({
  type: z.literal('telegram'),
  token: text.regex(/^\d+:[\w-]+$/, 'must be a bot token from BotFather, such as 123456:ABC-def'),
  chatId: z
    .union([z.int(), z.string()], CHAT_ID)
    .transform(String)
    .refine((id) => /^(?:-?\d+|@\w+)$/.test(id), CHAT_ID),
  /** A topic of a forum. */
  threadId: count.optional(),
  apiUrl: baseUrl.default('https://api.telegram.org'),
  users: users.refine(
    (listed) => [...listed.keys()].every((id) => /^\d+$/.test(id)),
    'must be keyed by numeric user ids, since a user name can change hands',
  ),
});

const mailbox = text.regex(
  /^(?:[^\s<>@,;]+@[^\s<>@,;]+|[^<>\r\n]*<[^\s<>@,;]+@[^\s<>@,;]+>)$/,
  'must be one address, such as ops@example.com or Ops <ops@example.com>',
);

const email = z
  .strictObject({
    type: z.literal('email'),
    host: text,
    port: count.refine((port) => port <= 65_535, 'must be a port number').default(587),
    tls: z.enum(['starttls', 'implicit', 'none']).optional(),
    /** The certificate of a private authority, as PEM. */
    ca: text.optional(),
    user: text.optional(),
    password: z.string().min(1).optional(),
    from: mailbox,
    to: oneOrMore(mailbox).refine((addresses) => addresses.length > 0, 'needs an address'),
  })
  .refine(({ user, password }) => !user === !password, 'needs both a user and a password, or neither');

const pagerduty = z.strictObject({
  type: z.literal('pagerduty'),
  routingKey: text.length(32, 'must be the 32 characters of an Events API v2 integration key'),
  url: httpUrl.default('https://events.pagerduty.com/v2/enqueue'),
});

const webhook = z.strictObject({
  type: z.literal('webhook'),
  url: httpUrl,
  secret: text.optional(),
  headers: z.record(z.string(), z.string()).default({}),
});

/** One entry of `alerts.channels`. */
export const channelSchema = z.discriminatedUnion(
  'type',
  [slack, telegram, email, pagerduty, webhook],
  'must be slack, telegram, email, pagerduty or webhook',
);

export type Channel = z.output<typeof channelSchema>;
export type ChannelOf<Type extends Channel['type']> = Extract<Channel, { type: Type }>;
