import type { Health } from './runtime.js';
import type { RemedyPolicy } from './workload.js';

/** Plain JSON, carried from one check to the next. It starts as `{ appliedAt }`. */
export interface Verification {
  appliedAt: number;
  healthy?: { since: number; run: string };
}

export type Verdict =
  { kind: 'recovered' } | { kind: 'failed'; reason: string } | { kind: 'checking'; verification: Verification };

export interface Look {
  health: Health;
  now: number;
  /** When the same fault was last seen. Ready pods do not show that a slow service is fast again. */
  lastFaultAt?: number;
}

/** Often enough to look several times within `stableFor`. */
export function lookEveryMs({ stableFor }: Pick<RemedyPolicy, 'stableFor'>): number {
  return Math.min(Math.max(stableFor / 3, 200), 5000);
}

/** A workload has recovered once it has stayed healthy, with no restart and no new symptom, for `stableFor`. */
export function judge(
  { appliedAt, healthy }: Verification,
  { health, now, lastFaultAt = 0 }: Look,
  policy: Pick<RemedyPolicy, 'stableFor' | 'verifyTimeout'>,
): Verdict {
  if (health.state === 'failed') return { kind: 'failed', reason: health.reason };
  const isLate = now - appliedAt >= policy.verifyTimeout;
  if (health.state === 'pending')
    return isLate
      ? { kind: 'failed', reason: `Not healthy in time. ${health.reason}` }
      : { kind: 'checking', verification: { appliedAt } };

  const isUnbroken = healthy?.run === health.run && lastFaultAt <= healthy.since;
  const since = isUnbroken ? healthy.since : now;
  if (now - since >= policy.stableFor) return { kind: 'recovered' };
  // A workload that came up just before the deadline is given the time to prove itself, once.
  if (isLate && healthy && !isUnbroken)
    return { kind: 'failed', reason: 'The workload comes up, but the fault keeps returning.' };
  return { kind: 'checking', verification: { appliedAt, healthy: { since, run: health.run } } };
}
