import { randomUUID } from 'node:crypto';
import type { Deps } from '../../../recovery/deps.js';
import { loop } from '../../../workers/loop.js';
import { pressListener } from '../alerting/press.js';
import { pollTelegram } from '../channels/telegram-poll.js';
import { endLease, holdLease } from '../store/leases.js';

const LEASE = 'telegram';
const LEASE_MS = 15_000;
const RENEW_MS = 2000;

/** Telegram serves one poller a bot, so only the worker that holds the lease polls. */
export async function listenToTelegram(deps: Deps, signal: AbortSignal): Promise<void> {
  const holder = randomUUID();
  let poll: { stop: AbortController; ended: Promise<void> } | undefined;
  const stopPolling = async (): Promise<void> => {
    poll?.stop.abort();
    await poll?.ended;
    poll = undefined;
  };
  await loop(deps, 'lease on Telegram', signal, async () => {
    const channels = [...deps.config.alerts.channels.values()];
    const isWanted = channels.some((channel) => channel.type === 'telegram' && channel.users.size > 0);
    let isHeld = false;
    try {
      isHeld = isWanted && (await holdLease(deps.db, LEASE, holder, LEASE_MS));
    } finally {
      if (!isHeld) await stopPolling();
    }
    if (isHeld && !poll) {
      const stop = new AbortController();
      poll = { stop, ended: pollTelegram(channels, pressListener(deps), stop.signal) };
    }
    return RENEW_MS;
  });
  if (!poll) return;
  await stopPolling();
  await endLease(deps.db, LEASE, holder).catch(() => {});
}
