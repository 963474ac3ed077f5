import { maskText } from '../../../domain/mask/mask.js';
import type { PressListener } from './press.js';

/** What an answer is sent in reply to: the person's message in Telegram, and the thread in Slack. */
export interface ChatPlace {
  chat: string;
  message: string;
}

/** A person's reply to a message. */
export interface ChatMessage {
  via: 'slack' | 'telegram';
  /** The token of the Telegram bot that got it. Each bot numbers a private chat's messages by itself. */
  bot?: string;
  userId: string;
  text: string;
  address: string;
  /** The address of the message that it answers. */
  repliesTo: string;
  place: ChatPlace;
}

export interface ChatListener extends PressListener {
  /** Once this resolves, the message is committed or of no concern. Until then the service must not be told that it has come. */
  hear?(message: ChatMessage): Promise<void>;
}

/** Within Telegram's limit. */
export const MAX_REPLY_CHARS = 4000;

export function addressOf(chat: unknown, message: unknown): string | undefined {
  return chat && message ? `${chat}:${message}` : undefined;
}

/** Never throws. */
export async function isHeard(listener: ChatListener, message: ChatMessage): Promise<boolean> {
  try {
    await listener.hear?.(message);
    return true;
  } catch (error) {
    listener.report(`A question from ${message.via} could not be stored: ${maskText((error as Error).message)}`);
    return false;
  }
}
