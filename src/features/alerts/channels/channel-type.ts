import { z } from 'zod';
import { httpUrl, named } from '../../../config/fields.js';
import type { Alert } from '../rules/message.js';
import type { SendResult } from './attempt.js';
import type { ChatPlace } from './chat.js';

/** All that Reprise knows of one type of channel. `Settings` is an entry of `alerts.channels`, once parsed. */
export interface ChannelType<Settings extends { type: string }> {
  title: string;
  schema: z.ZodType<Settings> & z.core.$ZodTypeDiscriminable;
  /** The least time between two messages, which keeps within the service's rate limit. */
  gapMs: number;
  /** On a pager an alert stays open until it is resolved. So it hears of every resolution, and gets no digest. */
  isPager: boolean;
  /** Its credentials, to be masked wherever they might be echoed. */
  secrets(channel: Settings): (string | undefined)[];
  /** One attempt, with an alert that is masked and bounded. Every command loads the schema, so import a client in here. */
  send(channel: Settings, alert: Alert, timeoutMs: number): Promise<SendResult>;
  /** Answers a person's message, in a chat. The text is masked, and has at most `MAX_REPLY_CHARS`. */
  reply?(channel: Settings, to: ChatPlace, text: string, timeoutMs: number): Promise<SendResult>;
}

export const baseUrl = httpUrl.transform((url) => url.replace(/\/+$/, ''));
export const filledText = z.string().trim().min(1, 'must not be empty');

/** Who may press a button, and ask: each one's id in the chat service, and the name to record. With none, there are no buttons. */
export const chatUsers = named(filledText);

export function secretsOf<Settings extends { type: string }>(type: ChannelType<Settings>, channel: Settings): string[] {
  return type.secrets(channel).filter((secret): secret is string => Boolean(secret));
}
