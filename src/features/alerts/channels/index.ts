import { z } from 'zod';
import { type Alert, buttonData, buttonFrom } from '../rules/message.js';
import { SEND_TIMEOUT_MS, type SendResult, unsent } from './attempt.js';
import { type ChannelType, secretsOf } from './channel-type.js';
import { discord } from './discord.js';
import { email } from './email.js';
import { pagerduty } from './pagerduty.js';
import { slack } from './slack.js';
import { teams } from './teams.js';
import { telegram } from './telegram.js';
import { presentable } from './text.js';
import { webhook } from './webhook.js';

/** Every type of channel, under the `type` that the config gives it. */
const CHANNEL_TYPES = { slack, telegram, discord, teams, email, pagerduty, webhook };

type Schema = (typeof CHANNEL_TYPES)[keyof typeof CHANNEL_TYPES]['schema'];
export type Channel = z.output<Schema>;
export type ChannelOf<Type extends Channel['type']> = Extract<Channel, { type: Type }>;

const names = Object.keys(CHANNEL_TYPES);

/** One entry of `alerts.channels`. */
export const channelSchema = z.discriminatedUnion(
  'type',
  Object.values(CHANNEL_TYPES).map(({ schema }) => schema) as [Schema, ...Schema[]],
  `must be ${names.slice(0, -1).join(', ')} or ${names.at(-1)}`,
);

export function channelType({ type }: Channel): ChannelType<Channel> {
  // This fails to compile where a key of the table is not the `type` in its schema.
  const table: { [Type in Channel['type']]: ChannelType<ChannelOf<Type>> } = CHANNEL_TYPES;
  return table[type];
}

export function channelSecrets(channel: Channel): string[] {
  return secretsOf(channelType(channel), channel);
}

/** One attempt to put an alert into a channel. It repeats nothing and never throws. */
export async function sendAlert(
  channel: Channel,
  alert: Alert,
  options: { secrets?: readonly string[]; timeoutMs?: number } = {},
): Promise<SendResult> {
  const secrets = [...channelSecrets(channel), ...(options.secrets ?? [])];
  const unfit = alert.buttons.find((button) => !buttonFrom(buttonData(button)));
  if (unfit) return unsent(false, `The ref of the ${unfit.action} button must be 1 to 56 of a-z A-Z 0-9 _ . : -`, []);
  try {
    return await channelType(channel).send(channel, presentable(alert, secrets), options.timeoutMs ?? SEND_TIMEOUT_MS);
  } catch (error) {
    return unsent(false, `The alert could not be written: ${(error as Error).message}`, secrets);
  }
}
