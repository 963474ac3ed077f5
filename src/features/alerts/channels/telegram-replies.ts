import { z } from 'zod';
import type { ChatMessage } from './chat.js';
import type { TelegramChannel } from './telegram.js';

const replySchema = z.object({
  message_id: z.int(),
  from: z.object({ id: z.int() }),
  chat: z.object({ id: z.int() }),
  text: z.string(),
  reply_to_message: z.object({ message_id: z.int() }),
});

/** Nothing for a message that is no reply, or has no text. */
export function telegramReplyIn(bot: TelegramChannel, message: unknown): ChatMessage | undefined {
  const reply = replySchema.safeParse(message).data;
  if (!reply) return undefined;
  const chat = String(reply.chat.id);
  return {
    via: 'telegram',
    bot: bot.token,
    userId: String(reply.from.id),
    text: reply.text,
    address: `${chat}:${reply.message_id}`,
    repliesTo: `${chat}:${reply.reply_to_message.message_id}`,
    place: { chat, message: String(reply.message_id) },
  };
}
