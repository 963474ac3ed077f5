import { boundText } from '../../../services/http/bound.js';
import { send } from '../../../services/http/send.js';
import { type Alert, BUTTON_LABELS, buttonData, headline } from '../rules/message.js';
import { MAX_ANSWER_CHARS } from './press.js';
import type { SendResult } from './result.js';
import { botRequest, botResult, type TelegramChannel } from './telegram-api.js';
import { escapeMarkup } from './text.js';

/** Telegram counts what is shown, not the markup. A press later adds its answer to the same message. */
const MAX_SHOWN_CHARS = 4096 - MAX_ANSWER_CHARS - '\n\n'.length;
const MAX_VALUE_CHARS = 150;
const MAX_LINK_CHARS = 500;

/** Anywhere but in code, Telegram makes links of addresses, mentions and commands. */
const LINKABLE = /[@/]|\.\p{L}/u;

export async function sendToTelegram(channel: TelegramChannel, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const decisions = (channel.users.size > 0 ? alert.buttons : []).map((button) => ({
    text: BUTTON_LABELS[button.action],
    callback_data: buttonData(button),
  }));
  // Telegram refuses the whole message over a button that leads to a name such as `localhost`.
  const isButton = alert.link !== undefined && new URL(alert.link).hostname.includes('.');
  const details = isButton ? [{ text: 'Details', url: alert.link }] : [];
  const request = botRequest(channel, 'sendMessage', {
    chat_id: channel.chatId,
    message_thread_id: channel.threadId,
    text: htmlOf(alert, isButton ? undefined : alert.link),
    parse_mode: 'HTML',
    link_preview_options: { is_disabled: true },
    reply_markup: { inline_keyboard: [decisions, details].filter((row) => row.length > 0) },
  });
  const result = botResult(channel, await send(request, timeoutMs));
  return result.outcome === 'sent' ? { outcome: 'sent' } : result;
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
