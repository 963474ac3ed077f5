import type { FailureError } from '../failure.js';
import { type Json, valueAt } from '../json/value.js';
import { decimal, instant, leadingDurationMs, waitUntilMs } from './durations.js';
import { type Fragment, fragmentsOf } from './fragments.js';
import { type Allowance, allowancesIn } from './limit-headers.js';
import { anyOf, inOrder, type Wording } from './wording.js';

const MAX_WAIT_MS = 7 * 86_400_000;

/** GitHub's limits on bursts have nothing to do with its hourly reset. It asks for a minute where it names no time. */
const SECONDARY_LIMIT = /secondary[ -]rate[ -]limit|abuse[ -](?:detection|rate[ -]limit)/i;
const SECONDARY_WAIT_MS = 60_000;

const MILLISECOND_HEADERS = ['retry-after-ms', 'x-ms-retry-after-ms'];
const WAIT_HEADERS = ['retry-after', 'x-retry-after', 'x-ratelimit-retry-after'];
const MILLISECOND_KEYS = /^retry(?:after|delay|in)(?:in)?(?:ms|millis|milliseconds)$/;
const WAIT_KEYS = /^(?:retry(?:after|delay|in)(?:in)?(?:sec|secs|seconds)?|backoff|waitseconds)$/;

/** Words that lead up to a duration or a date in a sentence. */
export const BEFORE_A_WAIT: readonly Wording[] = [
  { pattern: /(?:retry|try|try again) (?:in|after|at|on)/, example: 'Try again in 30s' },
  { pattern: /retry (?:your|the|this) request (?:in|after|at|on)/, example: 'Retry your request after 30 seconds' },
  { pattern: /resets? (?:in|after|at|on)/, example: 'The limit resets in 30s' },
  { pattern: /(?:available(?: again)?|come back) (?:in|after|at|on)/, example: 'Available again in about 30 seconds' },
  { pattern: /wait(?: for| of| at least)?/, example: 'Wait at least 30 seconds' },
  { pattern: /(?:blocked|banned|locked out) (?:for|until)/, example: 'Blocked for 30s' },
  { pattern: /retry[-_]?(?:after|delay)["']?/, example: 'retryDelay: "30s"' },
];

/** Words after which a number with no unit means seconds. */
export const BEFORE_SECONDS: readonly Wording[] = [
  { pattern: /retry[ _-]?after["']?[ :=]{1,3}["']?/, example: 'Retry after 30' },
  { pattern: /flood_wait_/, example: 'FLOOD_WAIT_30' },
  { pattern: /retry_delay \{\s{1,8}seconds: /, example: 'retry_delay { seconds: 30 }' },
];

const WAIT_LEAD = inOrder(/\b/, anyOf(BEFORE_A_WAIT), /[ :=]{1,3}["']?(?:about |approximately |~)?/gi);
const DATE_IN_TEXT = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(?:Z|[+-]\d\d:?\d\d)?/;
const BARE_SECONDS = inOrder(
  anyOf(BEFORE_SECONDS),
  /(\d{1,7}(?:\.\d{1,6})?)(?![\w-]|\.\d| (?:attempts|retries|tries|times))/i,
);

/** How long the service asks to be left alone, or null where it does not say. */
export function waitHintMs(error: FailureError, now: number): number | null {
  const headers = error.headers ?? {};
  const sentAt = instant(headers.date) ?? now;
  const fragments = [...fragmentsOf(error.body), ...fragmentsOf(error.message)];
  const allowances = allowancesIn(headers, sentAt);
  return clamp(
    first(MILLISECOND_HEADERS, (name) => decimal(headers[name])) ??
      first(WAIT_HEADERS, (name) => waitUntilMs(firstOfRepeated(headers[name]), sentAt)) ??
      first(fragments, (fragment) => waitInMember(fragment, sentAt)) ??
      bucketRefillMs(fragments) ??
      spentForMs(allowances) ??
      first(fragments, ({ text }) => waitInSentence(text, sentAt)) ??
      (fragments.some(({ text }) => SECONDARY_LIMIT.test(text)) ? SECONDARY_WAIT_MS : undefined) ??
      // Reset headers come with every reply, so on their own they count only on a throttled one.
      (error.status === 429 ? soonestResetMs(allowances) : undefined),
  );
}

/** For a successful reply that says nothing remains of an allowance: how long until it is renewed. */
export function exhaustedForMs(reply: { headers?: Record<string, string>; body?: Json }, now: number): number | null {
  const headers = reply.headers ?? {};
  const waitMs =
    spentForMs(allowancesIn(headers, instant(headers.date) ?? now)) ??
    bucketRefillMs(fragmentsOf(valueAt(reply.body, ['extensions'])));
  return clamp(waitMs) || null;
}

/** A header that a proxy sent again arrives as "5, 5". */
function firstOfRepeated(value: string | undefined): string | undefined {
  return /^([\d.]{1,20}) ?,/.exec(value ?? '')?.[1] ?? value;
}

function waitInMember({ key, text }: Fragment, now: number): number | undefined {
  if (MILLISECOND_KEYS.test(key)) return decimal(text);
  return WAIT_KEYS.test(key) ? waitUntilMs(text, now) : undefined;
}

function waitInSentence(text: string, now: number): number | undefined {
  for (const lead of text.matchAll(WAIT_LEAD)) {
    const start = lead.index + lead[0].length;
    const rest = text.slice(start, start + 80);
    const date = instant(DATE_IN_TEXT.exec(rest)?.[0]);
    const waitMs = date === undefined ? leadingDurationMs(rest) : date - now;
    if (waitMs !== undefined) return waitMs;
  }
  return waitUntilMs(BARE_SECONDS.exec(text)?.[1], now);
}

/** Shopify's GraphQL bucket: the time until it holds enough points for the same query. */
function bucketRefillMs(fragments: readonly Fragment[]): number | undefined {
  const figure = (name: string): number => Number(decimal(fragments.find(({ key }) => key === name)?.text));
  const missing = figure('requestedquerycost') - figure('currentlyavailable');
  const perSecond = figure('restorerate');
  return missing > 0 && perSecond > 0 ? (missing * 1_000) / perSecond : undefined;
}

/** Every spent allowance has to renew before a call can pass. */
function spentForMs(allowances: Allowance[]): number | undefined {
  const waits = allowances.flatMap(({ remaining, resetMs }) => (remaining === 0 ? (resetMs ?? []) : []));
  return waits.length > 0 ? Math.max(...waits) : undefined;
}

/** Where none is known to be spent, those that give no count are the likelier cause. */
function soonestResetMs(allowances: Allowance[]): number | undefined {
  const uncounted = allowances.filter(({ remaining }) => remaining === undefined);
  const waits = (uncounted.length > 0 ? uncounted : allowances).flatMap(({ resetMs }) => resetMs ?? []);
  return waits.length > 0 ? Math.min(...waits) : undefined;
}

function first<T>(items: readonly T[], read: (item: T) => number | undefined): number | undefined {
  for (const item of items) {
    const value = read(item);
    if (value !== undefined) return value;
  }
  return undefined;
}

function clamp(waitMs: number | undefined): number | null {
  return waitMs === undefined ? null : Math.round(Math.min(Math.max(waitMs, 0), MAX_WAIT_MS));
}
