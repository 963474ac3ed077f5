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

const NOTHING = '–';

const UNITS: [unit: string, seconds: number][] = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
];

export function spoken(word: string): string {
  return word.replaceAll('_', ' ');
}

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

export function duration(seconds: number | null, decimals = 1): string {
  if (seconds === null) return NOTHING;
  const [unit, size] = UNITS.find(([, each]) => seconds >= each) ?? ['s', 1];
  return `${Number((seconds / size).toFixed(seconds / size < 10 ? decimals : 0))} ${unit}`;
}

export function relative(time: string): string {
  const seconds = (Date.now() - Date.parse(time)) / 1000;
  if (Math.abs(seconds) < 5) return 'just now';
  return seconds > 0 ? `${duration(seconds, 0)} ago` : `in ${duration(-seconds, 0)}`;
}
