import { spellSeconds } from '../../../domain/stats/spell.js';
import { readableTitle, spoken } from '../../../domain/wording.js';
import type { Status, Tone } from '../types.js';

export const STATUS_TONES: Record<Status, Tone> = {
  awaiting_approval: 'warn',
  dead_lettered: 'bad',
  recovering: 'busy',
  queued: 'plain',
  recovered: 'good',
  compensated: 'plain',
  dismissed: 'plain',
};

export const NOTHING = '–';

const UNITS: [unit: string, seconds: number][] = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
];

export { readableTitle, spoken };

export function heading(word: string): string {
  return word.charAt(0).toUpperCase() + spoken(word.slice(1));
}

export function number(value: number): string {
  return value.toLocaleString('en');
}

export function counted(value: number, noun: string): string {
  return `${number(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** Rounds down, so that 100% means all. */
export function percent(share: number | null): string {
  return share === null ? NOTHING : `${Math.floor(share * 1000 + 1e-6) / 10}%`;
}

export function dollars(amount: number): string {
  return `$${amount.toFixed(amount > 0 && amount < 0.1 ? 3 : 2)}`;
}

export function duration(seconds: number | null): string {
  return seconds === null ? NOTHING : spellSeconds(seconds);
}

/** In whole units, rounded down. */
export function age(seconds: number): string {
  const [unit, size] = UNITS.find(([, each]) => seconds >= 2 * each) ?? ['s', 1];
  return `${Math.floor(seconds / size)} ${unit}`;
}

export function relative(time: string): string {
  const seconds = (Date.now() - Date.parse(time)) / 1000;
  if (Math.abs(seconds) < 5) return 'just now';
  return seconds > 0 ? `${age(seconds)} ago` : `in ${age(-seconds)}`;
}

export function total(counts: Partial<Record<string, number>>): number {
  return Object.values(counts).reduce<number>((sum, count = 0) => sum + count, 0);
}
