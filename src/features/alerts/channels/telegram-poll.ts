import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { send } from '../../../services/http/send.js';
import { SEND_TIMEOUT_MS } from './attempt.js';
import { type ChatListener, isHeard } from './chat.js';
import type { Channel } from './index.js';
import { botRequest, botResult, type TelegramChannel } from './telegram.js';
import { settleTelegramPress } from './telegram-presses.js';
import { telegramReplyIn } from './telegram-replies.js';

const HOLD_SECONDS = 25;
const FIRST_PAUSE_MS = 500;
const UNHEARD_PAUSE_MS = 3000;
const LONGEST_PAUSE_MS = 60_000;

const updatesSchema = z.array(
  z.object({ update_id: z.int(), callback_query: z.unknown().optional(), message: z.unknown().optional() }),
);

/**
 * Fetches and answers presses and replies until `signal` aborts, with no public address. Telegram serves one poller a bot, so only
 * one process may run this at a time. A press is confirmed by the poll after its answer: the last few before a stop
 * can come again, and then find their message decided.
 */
export async function pollTelegram(
  channels: Iterable<Channel>,
  listener: ChatListener,
  signal: AbortSignal,
): Promise<void> {
  const bots = new Map<string, [TelegramChannel, ...TelegramChannel[]]>();
  for (const channel of channels) {
    if (channel.type !== 'telegram' || channel.users.size === 0) continue;
    bots.set(channel.token, [channel, ...(bots.get(channel.token) ?? [])]);
  }
  await Promise.all([...bots.values()].map((ofOneBot) => pollBot(ofOneBot, listener, signal)));
}

async function pollBot(
  channels: [TelegramChannel, ...TelegramChannel[]],
  listener: ChatListener,
  signal: AbortSignal,
): Promise<void> {
  const [bot] = channels;
  let offset: number | undefined;
  let failures = 0;
  while (!signal.aborted) {
    const poll = botRequest(bot, 'getUpdates', {
      offset,
      timeout: HOLD_SECONDS,
      allowed_updates: ['callback_query', 'message'],
    });
    // Unlike a delivery, a poll does no harm when it is cut off, and must not hold up a shutdown.
    const result = botResult(bot, await send(poll, HOLD_SECONDS * 1000 + SEND_TIMEOUT_MS, { signal }));
    const updates = result.outcome === 'sent' ? updatesSchema.safeParse(result.result).data : undefined;
    if (updates) {
      failures = 0;
      for (const update of updates) {
        if (signal.aborted) return;
        await settleTelegramPress(channels, update.callback_query, listener);
        const reply = telegramReplyIn(bot, update.message);
        if (reply && !(await isHeard(listener, reply))) {
          // Unconfirmed, it comes again.
          await sleep(UNHEARD_PAUSE_MS, undefined, { signal }).catch(() => {});
          break;
        }
        offset = update.update_id + 1;
      }
    } else if (!signal.aborted) {
      const reason = result.outcome === 'sent' ? 'the reply is not a list of updates' : result.reason;
      listener.report(`Could not fetch presses from Telegram: ${reason}`);
      const askedMs = (result.outcome === 'retry' && result.retryAfterMs) || 0;
      const pauseMs = Math.max(askedMs, Math.min(FIRST_PAUSE_MS * 2 ** failures++, LONGEST_PAUSE_MS));
      await sleep(pauseMs, undefined, { signal }).catch(() => {});
    }
  }
}
