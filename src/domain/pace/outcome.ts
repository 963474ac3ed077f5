import type { Verdict } from '../classify/verdict.js';
import { exhaustedForMs } from '../classify/wait-hints.js';
import type { FailureError } from '../failure.js';
import type { Category } from '../words.js';
import type { CallOutcome } from './gate.js';

/** For an error with no status, such as a database's that a handler has met. */
const OUTAGES: readonly Category[] = ['network', 'timeout', 'server_error'];

/** What a failed call tells the target's pace and breaker. */
export function outcomeForGate(error: FailureError, verdict: Verdict, now: number): CallOutcome {
  const { category, retryAfterMs } = verdict;
  if (category === 'rate_limit') return { kind: 'throttled', retryAfterMs };
  const askedMs = error.status === 429 || category === 'quota_exhausted' ? retryAfterMs : null;
  const isDown = error.status === undefined ? OUTAGES.includes(category) : error.status >= 500;
  return isDown
    ? { kind: 'down', retryAfterMs }
    : { kind: 'answered', exhaustedForMs: askedMs ?? exhaustedForMs(error, now) };
}
