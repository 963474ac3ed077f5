import { numberFrom } from '../json/value.js';
import type { Cell } from './rows.js';

/** A workbook stores dates and padded codes as numbers, and only the cell's format tells them apart. */
export type NumberFormat = { kind: 'date' | 'time' | 'duration' | 'text' } | { kind: 'padded'; pattern: string };

const DAY_SECONDS = 86_400;

export function builtInFormat(id: number): NumberFormat | undefined {
  if (id === 46) return { kind: 'duration' };
  if (id === 49) return { kind: 'text' };
  if ((id >= 18 && id <= 21) || id === 45 || id === 47) return { kind: 'time' };
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? { kind: 'date' } : undefined;
}

export function customFormat(code: string): NumberFormat | undefined {
  const [first = ''] = code.slice(0, 255).split(';');
  const pattern = first.replace(/[\\"]/g, '');
  if (/^0[- 0]*0$/.test(pattern)) return { kind: 'padded', pattern };
  if (/\[(?:h+|m+|s+)]/i.test(first)) return { kind: 'duration' };
  const marks = first.replace(/"[^"]*"|\[[^\]]*]|[\\_*].|general/gi, '');
  if (marks === '@') return { kind: 'text' };
  if (/[#?]|^0/.test(marks)) return undefined;
  return /[dy]|mmm/i.test(marks) ? { kind: 'date' } : /[hs]/i.test(marks) ? { kind: 'time' } : undefined;
}

/** The value that a person sees in a numeric cell, less its rounding, currency sign and separators. */
export function numericCell(stored: string, format: NumberFormat | undefined, from1904: boolean): Cell {
  const value = Number(stored);
  if (stored.trim() === '' || !Number.isFinite(value)) return stored;
  // A spreadsheet shows 15 digits, and what follows them is the noise of binary fractions.
  const number = /^-?[1-9]\d*$/.test(stored)
    ? numberFrom(stored)
    : Number.isInteger(value)
      ? value
      : Number(value.toPrecision(15));
  if (format?.kind === 'text') return String(number);
  if (!format || value < 0) return number;
  if (format.kind === 'padded') return /^\d+$/.test(String(number)) ? padded(String(number), format.pattern) : number;
  const seconds = Math.round(value * DAY_SECONDS);
  if (value > 2_950_000) return number;
  // Day 60 is 29 February 1900, which never was.
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 60 ? 31 : 30);
  const iso = new Date(epoch + Math.round(value * DAY_SECONDS * 1000)).toISOString().replace(/(?:\.000)?Z$/, '');
  if (format.kind === 'duration' || (format.kind === 'time' && value < 1)) {
    const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
    return parts.map((part) => String(part).padStart(2, '0')).join(':');
  }
  return iso.replace(/T00:00:00$/, '');
}

function padded(digits: string, pattern: string): string {
  const left = [...digits];
  const filled = [...pattern].reverse().map((mark) => (mark === '0' ? (left.pop() ?? '0') : mark));
  return left.join('') + filled.reverse().join('');
}
