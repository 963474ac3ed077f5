import { z } from 'zod';
import type { ChatMessage } from './chat.js';

const eventSchema = z.object({
  event: z.object({
    type: z.enum(['message', 'app_mention']),
    /** The others are edits, joins and the like. */
    subtype: z.enum(['thread_broadcast', 'file_share']).optional(),
    /** Reprise's own answers come back as events too. */
    bot_id: z.null().optional(),
    user: z.string(),
    text: z.string(),
    channel: z.string(),
    ts: z.string(),
    thread_ts: z.string(),
  }),
});

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>' };

/** Nothing for an event that is no person's reply in a thread. */
export function slackReplyIn(payload: unknown): ChatMessage | undefined {
  const event = eventSchema.safeParse(payload).data?.event;
  if (!event) return undefined;
  const { user: userId, channel: chat, ts, thread_ts: thread } = event;
  const text = event.text
    .replace(/^\s*<@\w+>/, '')
    .replace(/<(?:[^<>|]*\|)?([^<>]*)>/g, '$1')
    .replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES[entity] ?? entity);
  return {
    via: 'slack',
    userId,
    text,
    address: `${chat}:${ts}`,
    repliesTo: `${chat}:${thread}`,
    place: { chat, message: thread },
  };
}
