import { z } from 'zod';
import { count } from '../../../config/fields.js';
import { type Json, valueAt } from '../../../domain/json/value.js';
import { boundText } from '../../../services/http/bound.js';
import { bodyOf } from '../../../services/http/reply-error.js';
import type { Exchange, HttpRequest } from '../../../services/http/send.js';
import { type Alert, BUTTON_LABELS, buttonData, headline } from '../rules/message.js';
import type { SendResult } from './attempt.js';
import { jsonPost, refusalOf, send, type Unsent, unsent } from './attempt.js';
import { baseUrl, type ChannelType, chatUsers, filledText, secretsOf } from './channel-type.js';
import { addressOf, type ChatPlace } from './chat.js';
import { MAX_ANSWER_CHARS } from './press.js';
import { escapeMarkup } from './text.js';

const CHAT_ID = 'must be a number such as -1001234567890, or a name such as "@ops"';

const schema = z.strictObject({
  type: z.literal('telegram'),
  token: filledText.regex(/^\d+:[\w-]+$/, 'must be a bot token from BotFather, such as 123456:ABC-def'),
  chatId: z
    .union([z.int(), z.string()], CHAT_ID)
    .transform(String)
    .refine((id) => /^(?:-?\d+|@\w+)$/.test(id), CHAT_ID),
  /** A topic of a forum. */
  threadId: count.optional(),
  apiUrl: baseUrl.default('https://api.telegram.org'),
  users: chatUsers.refine(
    (listed) => [...listed.keys()].every((id) => /^\d+$/.test(id)),
    'must be keyed by numeric user ids, since a user name can change hands',
  ),
});
export type TelegramChannel = z.output<typeof schema>;

export const telegram: ChannelType<TelegramChannel> = {
  title: 'Telegram',
  schema,
  // Telegram takes twenty messages a minute in a group.
  gapMs: 3000,
  isPager: false,
  secrets: ({ token }) => [token, token.split(':')[1]],
  send: sendToTelegram,
  reply: replyInTelegram,
};

/** Telegram counts what is shown, not the markup. A press later adds its answer to the same message. */
const MAX_SHOWN_CHARS = 4096 - MAX_ANSWER_CHARS - '\n\n'.length;
const MAX_VALUE_CHARS = 150;
const MAX_LINK_CHARS = 500;

/** Anywhere but in code, Telegram makes links of addresses, mentions and commands. */
const LINKABLE = /[@/]|\.\p{L}/u;

async function sendToTelegram(channel: TelegramChannel, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const decisions = (channel.users.size > 0 ? alert.buttons : []).map((button) => ({
    text: BUTTON_LABELS[button.action],
    callback_data: buttonData(button),
  }));
  // Telegram refuses the whole message over a button that leads to a name such as `localhost`.
  const isButton = alert.link !== undefined && new URL(alert.link).hostname.includes('.');
  const details = isButton ? [{ text: 'Details', url: alert.link }] : [];
  return post(channel, timeoutMs, {
    chat_id: channel.chatId,
    message_thread_id: channel.threadId,
    text: htmlOf(alert, isButton ? undefined : alert.link),
    reply_markup: { inline_keyboard: [decisions, details].filter((row) => row.length > 0) },
  });
}

function replyInTelegram(
  channel: TelegramChannel,
  to: ChatPlace,
  text: string,
  timeoutMs: number,
): Promise<SendResult> {
  return post(channel, timeoutMs, {
    chat_id: to.chat,
    message_thread_id: channel.threadId,
    text: text
      .split('\n\n')
      .map((paragraph) => inert(paragraph))
      .join('\n\n'),
    reply_parameters: { message_id: Number(to.message), allow_sending_without_reply: true },
  });
}

async function post(channel: TelegramChannel, timeoutMs: number, message: object): Promise<SendResult> {
  const parameters = { ...message, parse_mode: 'HTML', link_preview_options: { is_disabled: true } };
  const sent = botResult(channel, await send(botRequest(channel, 'sendMessage', parameters), timeoutMs));
  if (sent.outcome !== 'sent') return sent;
  return {
    outcome: 'sent',
    address: addressOf(valueAt(sent.result, ['chat', 'id']), valueAt(sent.result, ['message_id'])),
  };
}

function htmlOf(alert: Alert, link: string | undefined): string {
  const title = headline(alert);
  const facts = alert.facts.map(({ label, value }) => ({ label, value: boundText(value, MAX_VALUE_CHARS) }));
  if (link) facts.push({ label: 'Details', value: boundText(link, MAX_LINK_CHARS) });
  const taken = [title, '', '', '', ...facts.map(({ label, value }) => `${label}: ${value}`)].join('\n').length;
  const text = boundText(alert.text, MAX_SHOWN_CHARS - taken);
  const listed = facts.map(({ label, value }) => `${inert(label, 'b')}: ${inert(value)}`).join('\n');
  return [inert(title, 'b'), inert(text), listed].filter(Boolean).join('\n\n');
}

function inert(text: string, style?: 'b'): string {
  const tag = LINKABLE.test(text) ? 'code' : style;
  return tag ? `<${tag}>${escapeMarkup(text)}</${tag}>` : escapeMarkup(text);
}

/** Its URL holds the token. */
export function botRequest({ apiUrl, token }: TelegramChannel, method: string, parameters: object): HttpRequest {
  return jsonPost(`${apiUrl}/bot${token}/${method}`, parameters);
}

export function botResult(channel: TelegramChannel, exchange: Exchange): { outcome: 'sent'; result?: Json } | Unsent {
  const body = exchange.ok ? bodyOf(exchange.reply) : undefined;
  if (valueAt(body, ['ok']) === true) return { outcome: 'sent', result: valueAt(body, ['result']) };
  const movedTo = valueAt(body, ['parameters', 'migrate_to_chat_id']);
  if (movedTo) return unsent(false, `The group has become a supergroup. Set chatId to ${movedTo}.`, []);
  return refusalOf(exchange, secretsOf(telegram, channel));
}
