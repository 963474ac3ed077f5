import { z } from 'zod';
import { send } from '../../../services/http/send.js';
import { SEND_TIMEOUT_MS } from './attempt.js';
import { answerTo, type PressListener } from './press.js';
import { botRequest, botResult, type TelegramChannel } from './telegram.js';

const querySchema = z.object({
  id: z.string(),
  from: z.object({ id: z.int() }),
  data: z.string().optional(),
  message: z.object({
    message_id: z.int(),
    message_thread_id: z.int().optional(),
    chat: z.object({ id: z.int(), username: z.string().optional() }),
    /** Absent where the bot can no longer read the message. */
    text: z.string().optional(),
    entities: z.array(z.unknown()).optional(),
    reply_markup: z.object({ inline_keyboard: z.array(z.array(z.looseObject({}))) }).optional(),
  }),
});

type Message = z.output<typeof querySchema>['message'];

/** Answers one callback query. `channels` are those of the bot that received it. */
export async function settleTelegramPress(
  channels: readonly [TelegramChannel, ...TelegramChannel[]],
  callbackQuery: unknown,
  listener: PressListener,
): Promise<void> {
  const query = querySchema.safeParse(callbackQuery).data;
  if (!query) return;
  const { id, from, data, message } = query;
  const users = new Map(channels.filter((channel) => holds(channel, message)).flatMap((channel) => [...channel.users]));
  const { done, text } = await answerTo({ via: 'telegram', userId: String(from.id), data }, users, listener);

  const call = async (method: string, parameters: object): Promise<void> => {
    const result = botResult(channels[0], await send(botRequest(channels[0], method, parameters), SEND_TIMEOUT_MS));
    if (result.outcome !== 'sent') listener.report(`Could not answer a press in Telegram: ${result.reason}`);
  };
  await call('answerCallbackQuery', { callback_query_id: id, text, show_alert: !done });
  if (done && message.text) await call('editMessageText', settled(message, text));
}

function holds({ chatId, threadId }: TelegramChannel, { chat, message_thread_id: thread }: Message): boolean {
  const isChat = [String(chat.id), chat.username && `@${chat.username.toLowerCase()}`].includes(chatId.toLowerCase());
  return isChat && (threadId === undefined || threadId === thread);
}

/** The message with its buttons replaced by what was decided. Its entities keep their places, so nothing is escaped. */
function settled(message: Message, outcome: string): object {
  const rows = message.reply_markup?.inline_keyboard ?? [];
  return {
    chat_id: message.chat.id,
    message_id: message.message_id,
    text: `${message.text}\n\n${outcome}`,
    entities: message.entities,
    link_preview_options: { is_disabled: true },
    reply_markup: { inline_keyboard: rows.filter((row) => row.every((button) => 'url' in button)) },
  };
}
