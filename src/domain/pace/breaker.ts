export interface Breaker {
  /** Network, timeout and 5xx results in a row. */
  failures: number;
  /** Set from when it opens until a probe succeeds. Past this time it is half-open. */
  openUntil?: number;
  openedAt?: number;
  /** When it last took a call. */
  acceptedAt?: number;
  /** How many calls may run at once while it is released gradually. */
  ramp?: number;
  /** Set while a person has paused the target. */
  paused?: { by: string; at: number; until?: number; note?: string };
}

export interface BreakerSettings {
  failures: number;
  /** Milliseconds. */
  cooldown: number;
}

export type BreakerState = 'closed' | 'open' | 'half_open' | 'paused';

export function breakerState(breaker: Breaker, now: number): BreakerState {
  if (breaker.paused && now < (breaker.paused.until ?? Infinity)) return 'paused';
  if (breaker.openUntil === undefined) return 'closed';
  return now < breaker.openUntil ? 'open' : 'half_open';
}

/** How many calls may be under way at once. */
export function breakerAllows(breaker: Breaker, concurrency: number, now: number): number {
  const allowed = { paused: 0, open: 0, half_open: 1, closed: Math.min(breaker.ramp ?? concurrency, concurrency) };
  return allowed[breakerState(breaker, now)];
}

export function afterResult(
  breaker: Breaker,
  result: { down: boolean; probe: boolean; accepted?: boolean },
  limits: { breaker: BreakerSettings; concurrency: number },
  now: number,
): Breaker {
  const { paused } = breaker;
  const acceptedAt = result.accepted ? now : breaker.acceptedAt;
  // A call that began before the breaker opened says nothing about whether the outage is over.
  if (breaker.openUntil !== undefined && !result.probe) return breaker;
  if (result.down) {
    const failures = breaker.failures + 1;
    if (!result.probe && failures < limits.breaker.failures) return { ...breaker, failures };
    return {
      failures,
      paused,
      acceptedAt,
      openUntil: now + limits.breaker.cooldown,
      openedAt: breaker.openedAt ?? now,
    };
  }
  const ramp = result.probe ? 1 : (breaker.ramp ?? Infinity) + 1;
  return { failures: 0, paused, acceptedAt, ramp: ramp < limits.concurrency ? ramp : undefined };
}
