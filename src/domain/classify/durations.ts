import { totalMs } from '../duration.js';
import { inOrder } from './wording.js';

const PART = inOrder(
  /,? ?(?:and )?(\d{1,12}(?:\.\d{1,12})?|an?(?= )|one(?= )) ?/,
  /(ms|millis(?:econds?)?|s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?)(?![a-z])/giy,
);

/** The duration that a text starts with: "6m0s", "1.5s", "2 minutes and 5 seconds", "an hour". */
export function leadingDurationMs(text: string): number | undefined {
  return totalMs(text.slice(0, 80), PART);
}

/** A plain decimal that is not negative. `Number` alone would also take "", "0x10" and "Infinity". */
export function decimal(text: string | undefined): number | undefined {
  return text !== undefined && /^\d{1,20}(?:\.\d{1,20})?$/.test(text.trim()) ? Number(text) : undefined;
}

/** A date, read as UTC where it names no zone, so that the machine's own zone has no say. */
export function instant(text: string | undefined): number | undefined {
  // Date.parse finds a date in almost anything, so a year and a time of day are required.
  if (text === undefined || text.length > 100 || !/\d{4}|-[a-z]{3}-\d\d /i.test(text) || !/\d\d:\d\d/.test(text))
    return undefined;
  const trimmed = text.trim();
  const hasZone = /GMT|UTC|Z$|:\d\d(?:\.\d+)? ?[+-]\d\d:?\d\d$/i.test(trimmed);
  const ms = Date.parse(hasZone ? trimmed : `${trimmed}${/\dT\d/.test(trimmed) ? 'Z' : ' GMT'}`);
  return Number.isNaN(ms) ? undefined : ms;
}

/** The wait that a header or member names: seconds, an epoch time in seconds or milliseconds, a duration or a date. */
export function waitUntilMs(text: string | undefined, now: number): number | undefined {
  if (text === undefined) return undefined;
  const number = decimal(text);
  if (number !== undefined) {
    if (number >= 1e12) return number - now;
    return number >= 1e9 ? number * 1_000 - now : number * 1_000;
  }
  const date = instant(text);
  return date === undefined ? leadingDurationMs(text.trim()) : date - now;
}
