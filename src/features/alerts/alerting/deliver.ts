import { backoffMs } from '../../../domain/recovery/backoff.js';
import type { Deps } from '../../../recovery/deps.js';
import { throughOutage } from '../../../recovery/outage.js';
import type { SendResult } from '../channels/attempt.js';
import type { Channel } from '../channels/index.js';
import { channelType, sendAlert } from '../channels/index.js';
import { brokenChannelOf } from '../rules/health.js';
import type { Alert } from '../rules/message.js';
import { addChatMessage } from '../store/chat.js';
import {
  claimDelivery,
  type Delivery,
  freeChannelAt,
  recordChannelFails,
  recordChannelWorks,
  recordTry,
} from '../store/deliveries.js';
import { knownSecrets } from './raise.js';

/** Longer than a send can take. */
const LEASE_MS = 90_000;
const RETRY = { maxAttempts: Infinity, baseDelay: 1000, maxDelay: 5 * 60_000 };
const LONGEST_ASKED_WAIT_MS = 3_600_000;
/** A message that always fails must not keep the others from their turn. */
const LONGEST_REST_MS = 5000;
const GIVE_UP_AFTER_MS = 3 * 86_400_000;
const BUTTONS_REACH = 'A press also decides later items with the same proposal, unless they are marked.';

/** Makes one try at a channel's next message, if its pace allows one. `baseUrl` is the dashboard's. */
export async function deliverNext(deps: Deps, name: string, baseUrl: string, signal: AbortSignal): Promise<boolean> {
  const { db, config, log, now } = deps;
  const channel = config.alerts.channels.get(name);
  const delivery = channel && (await claimDelivery(db, name, now(), now() + LEASE_MS));
  if (!channel || !delivery) return false;
  const result = await sendAlert(channel, alertOf(delivery, channel, baseUrl), { secrets: knownSecrets(config) });
  const problem = result.outcome === 'sent' ? result.warning : result.reason;
  if (problem) log.warn({ channel: name, alert: delivery.id, outcome: result.outcome }, `Sending an alert: ${problem}`);
  await throughOutage(() => record(deps, { name, gapMs: channelType(channel).gapMs }, delivery, result), signal);
  return true;
}

function alertOf(
  { id, deliveryId, matter, occasion, at, message }: Delivery,
  channel: Channel,
  baseUrl: string,
): Alert {
  const { actions = [], link, ...content } = message;
  const hasButtons = actions.length > 0 && 'users' in channel && channel.users.size > 0;
  return {
    ...{ ...content, id, dedupeKey: matter, at, link: link && baseUrl + link },
    text: hasButtons ? `${content.text}\n\n${BUTTONS_REACH}` : content.text,
    resolved: occasion === 'resolution',
    buttons: actions.map((action) => ({ action, ref: deliveryId })),
  };
}

function record(
  { db, now, random }: Deps,
  { name, gapMs }: { name: string; gapMs: number },
  { deliveryId, matter, at, tries }: Delivery,
  result: SendResult,
): Promise<void> {
  return db.transaction(async (tx) => {
    if (result.outcome === 'sent') {
      await freeChannelAt(tx, name, now() + gapMs);
      await recordTry(tx, deliveryId, { state: 'sent', dueAt: now(), problem: result.warning });
      if (result.address) await addChatMessage(tx, { channel: name, address: result.address }, matter);
      return recordChannelWorks(tx, name, now());
    }
    const again = result.outcome === 'retry' && now() - at < GIVE_UP_AFTER_MS;
    const askedMs = Math.min((result.outcome === 'retry' && result.retryAfterMs) || 0, LONGEST_ASKED_WAIT_MS);
    const waitMs = again ? backoffMs(RETRY, tries - 1, askedMs, random()) : 0;
    await freeChannelAt(tx, name, now() + Math.max(gapMs, askedMs, Math.min(waitMs, LONGEST_REST_MS)));
    await recordTry(tx, deliveryId, {
      state: again ? 'pending' : 'failed',
      dueAt: now() + waitMs,
      problem: result.reason,
    });
    // Otherwise two bad channels could go on reporting each other.
    if (brokenChannelOf(matter) !== undefined) return;
    await recordChannelFails(tx, name, { problem: result.reason, refused: !again }, now());
  });
}
