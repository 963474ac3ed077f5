import ms from 'ms';
import type { Severity } from '../../../domain/words.js';

export const BUTTON_LABELS = { approve: 'Approve', retry: 'Retry', fix: 'Fix', dismiss: 'Dismiss' } as const;
export type ButtonAction = keyof typeof BUTTON_LABELS;

export interface Button {
  action: ButtonAction;
  /** Names what the button decides, and comes back with a press: up to 56 letters, digits and `_.:-`. */
  ref: string;
}

/** One message to people, for any channel. All of its text is plain; each sender escapes and shortens it. */
export interface Alert {
  /** The same on every attempt to send it, so that a receiver can drop repeats. */
  id: string;
  /** Shared by all the alerts about one matter. It ties a resolution to its page, and mails into a thread. */
  dedupeKey: string;
  /** Epoch milliseconds. */
  at: number;
  severity: Severity;
  /** The matter is over. Such an alert carries no buttons. */
  resolved: boolean;
  title: string;
  text: string;
  facts: { label: string; value: string }[];
  /** Shown as Details. */
  link?: string;
  buttons: Button[];
}

export const MAX_FACTS = 10;

export function headline({ resolved, severity, title }: Alert): string {
  return `[${resolved ? 'resolved' : severity}] ${title}`;
}

/** Telegram carries 64 bytes with a button, and the longest action takes eight of them. */
const BUTTON_DATA = /^([a-z]+):([\w.:-]{1,56})$/;

export function buttonData({ action, ref }: Button): string {
  return `${action}:${ref}`;
}

/** A client can send any data with a press, whatever the buttons were. */
export function buttonFrom(data: string | undefined): Button | undefined {
  const [, action = '', ref = ''] = BUTTON_DATA.exec(data ?? '') ?? [];
  return Object.hasOwn(BUTTON_LABELS, action) ? { action: action as ButtonAction, ref } : undefined;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function span(durationMs: number): string {
  return ms(Math.round(durationMs), { long: true });
}

export function clock(time: number): string {
  return `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}
