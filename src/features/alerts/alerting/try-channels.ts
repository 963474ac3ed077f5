import { type Deps, Refusal } from '../../../recovery/deps.js';
import { newId } from '../../../store/ids.js';
import type { Channel } from '../channels/index.js';
import { channelType, sendAlert } from '../channels/index.js';
import type { Alert } from '../rules/message.js';
import { recordChannelWorks } from '../store/deliveries.js';
import { knownSecrets } from './raise.js';

export interface ChannelTrial {
  channel: string;
  sent: boolean;
  problem: string | null;
}

/** Sends a test alert at once to one channel or to all, past routes and mutes, and says what each answered. */
export async function tryChannels(deps: Deps, by: string, only?: string): Promise<ChannelTrial[]> {
  const channels = [...deps.config.alerts.channels].filter(([name]) => only === undefined || name === only);
  if (channels.length === 0) {
    const missing = only === undefined ? 'no channel' : `no channel named "${only.slice(0, 100)}"`;
    throw new Refusal(404, `There is ${missing} under alerts.channels in the config.`, 'channel');
  }
  return Promise.all(channels.map(([name, channel]) => tryChannel(deps, name, channel, by)));
}

async function tryChannel(
  { db, config, now }: Deps,
  name: string,
  channel: Channel,
  by: string,
): Promise<ChannelTrial> {
  const id = newId('alert');
  const alert: Alert = {
    ...{ id, dedupeKey: id, at: now(), severity: 'low', resolved: false, buttons: [] },
    title: 'A test alert from Reprise',
    text: 'Nothing is wrong. This shows that the channel works.',
    facts: [
      { label: 'Channel', value: name },
      { label: 'Sent by', value: by },
    ],
    link: config.alerts.publicUrl,
  };
  const options = { secrets: knownSecrets(config) };
  let result = await sendAlert(channel, alert, options);
  if (result.outcome === 'sent' && channelType(channel).isPager) {
    result = await sendAlert(channel, { ...alert, resolved: true }, options);
  }
  if (result.outcome !== 'sent') return { channel: name, sent: false, problem: result.reason };
  await recordChannelWorks(db, name, now());
  return { channel: name, sent: true, problem: result.warning ?? null };
}
