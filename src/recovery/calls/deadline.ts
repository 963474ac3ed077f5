import type { Deps } from '../deps.js';

/** How long after a call's timeout its worker is still given to record the result. */
const RECORDING_GRACE_MS = 5000;
/** A call is over this long before its deadline, and begins twice as long before, since workers' clocks differ a little. */
const MARGIN_MS = 1000;

/** For a call that is committed to now. Past this, other workers take it to be over, and may verify or repeat it. */
export function deadlineOf({ now }: Deps, timeoutMs: number): number {
  return now() + timeoutMs + RECORDING_GRACE_MS;
}

/** What a call may still take. A worker that has been frozen or starved since the commit has less, or nothing. */
export function timeLeft(
  { now }: Deps,
  deadline: number,
  timeoutMs: number,
): { timeout: number; mayLeave: () => boolean } {
  return {
    timeout: Math.max(1, Math.min(timeoutMs, deadline - MARGIN_MS - now())),
    mayLeave: () => now() < deadline - 2 * MARGIN_MS,
  };
}
