import { randomUUID } from 'node:crypto';
import type { Deps } from '../../../recovery/deps.js';
import { loop } from '../../../workers/loop.js';
import { chatListener } from '../alerting/questions.js';
import { listenToSlack } from '../channels/slack-socket.js';
import { pollTelegram } from '../channels/telegram-poll.js';
import { endLease, holdLease } from '../store/leases.js';

/** Older versions know it by this name, and must not poll beside this one. */
const LEASE = 'telegram';
const LEASE_MS = 15_000;
const RENEW_MS = 2000;

/** Telegram serves one poller a bot, and Slack few sockets an app, so only the worker that holds the lease listens. */
export async function listenToChats(deps: Deps, signal: AbortSignal): Promise<void> {
  const holder = randomUUID();
  let poll: { stop: AbortController; ended: Promise<unknown> } | undefined;
  const stopPolling = async (): Promise<void> => {
    poll?.stop.abort();
    await poll?.ended;
    poll = undefined;
  };
  await loop(deps, 'lease on the chats', signal, async () => {
    const channels = [...deps.config.alerts.channels.values()];
    const isWanted = channels.some((channel) =>
      channel.type === 'slack' ? channel.appToken : channel.type === 'telegram' && channel.users.size > 0,
    );
    let isHeld = false;
    try {
      isHeld = isWanted && (await holdLease(deps.db, LEASE, holder, LEASE_MS));
    } finally {
      if (!isHeld) await stopPolling();
    }
    if (isHeld && !poll) {
      const stop = new AbortController();
      poll = {
        stop,
        ended: Promise.all(
          [pollTelegram, listenToSlack].map((listen) => listen(channels, chatListener(deps), stop.signal)),
        ),
      };
    }
    return RENEW_MS;
  });
  if (!poll) return;
  await stopPolling();
  await endLease(deps.db, LEASE, holder).catch(() => {});
}
