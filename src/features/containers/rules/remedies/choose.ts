import type { Mode } from '../../../../domain/words.js';
import type { Symptom } from '../detection/symptom.js';
import type { Location } from './locate.js';
import { lookEveryMs } from './verify.js';
import { type Remedy, type Workload, whyImpossible } from './workload.js';

/** A remedy that was applied to the workload, whatever came of it. Times are epoch milliseconds. */
export interface PastRemedy {
  startedAt: number;
  /** Absent while it is being applied, verified or undone. */
  endedAt?: number;
  isVerified?: boolean;
}

export interface Situation {
  symptom: Pick<Symptom, 'class' | 'occurredAt' | 'subject'>;
  location: Location;
  mode: Mode;
  history: readonly PastRemedy[];
  now: number;
  /** A person has asked for this fault to be dealt with, so no earlier remedy settles it. */
  isWanted?: boolean;
}

export type Choice =
  | { kind: 'apply'; remedy: Remedy; workload: Workload }
  | { kind: 'propose'; remedy: Remedy; workload: Workload; reason: string }
  /** Shadow mode: what would have been done. */
  | { kind: 'record'; remedy: Remedy; workload: Workload; wouldAsk: boolean }
  /** Choose again at `until`. */
  | { kind: 'wait'; until: number; reason: string }
  /** A `reason` never quotes the symptom. `detail` may. */
  | { kind: 'escalate'; reason: string; detail?: string }
  | { kind: 'ignore'; reason: string };

export const HOUR_MS = 3_600_000;

export function chooseRemedy(situation: Situation): Choice {
  const { symptom, location, mode, history, now } = situation;
  const occurredAt = symptom.occurredAt ?? now;
  const { workload } = location;
  if (!workload)
    return { kind: 'escalate', reason: `This ${symptom.class} is on no listed workload.`, detail: location.reason };

  const remedy = workload.policy.remedies[symptom.class];
  if (remedy === 'escalate')
    return { kind: 'escalate', reason: `No remedy is set for ${symptom.class} on ${workload.name}.` };
  const misfit = misfitOf(remedy, workload, symptom.subject.container);
  if (misfit) return { kind: 'escalate', reason: misfit };
  // A rollout fails a few probes of its own, so a remedy that was verified settles what was seen while it ran.
  const settles = ({ startedAt, endedAt = 0, isVerified }: PastRemedy): boolean =>
    occurredAt < (isVerified ? endedAt : startedAt);
  if (!situation.isWanted && history.some(settles))
    return { kind: 'ignore', reason: `${workload.name} has had a remedy since this happened.` };

  const held = holdBack(workload, history, now);
  if (held) return held;
  const reason = whyAsk(remedy, workload, { mode, isTrusted: location.isTrusted, ageMs: now - occurredAt });
  if (mode === 'shadow') return { kind: 'record', remedy, workload, wouldAsk: reason !== undefined };
  return reason ? { kind: 'propose', remedy, workload, reason } : { kind: 'apply', remedy, workload };
}

/** One remedy at a time, the budget and the cooldown. An approval can come late, so ask again just before applying. */
export function holdBack(
  { name, policy }: Workload,
  history: readonly PastRemedy[],
  now: number,
): Extract<Choice, { kind: 'wait' | 'escalate' }> | undefined {
  if (history.some(({ endedAt }) => endedAt === undefined))
    return { kind: 'wait', until: now + lookEveryMs(policy), reason: `Another remedy is under way on ${name}.` };
  if (history.filter(({ startedAt }) => now - startedAt < HOUR_MS).length >= policy.hourlyBudget)
    return {
      kind: 'escalate',
      reason: `${name} has used its hourly budget of ${policy.hourlyBudget} and is failing again.`,
    };
  const until = Math.max(...history.map(({ endedAt = now }) => endedAt)) + policy.cooldown;
  return until > now ? { kind: 'wait', until, reason: `${name} is cooling down after its last remedy.` } : undefined;
}

function misfitOf(remedy: Remedy, workload: Workload, container: string | undefined): string | undefined {
  const impossible = whyImpossible(remedy, workload);
  if (impossible) return `${impossible}.`;
  const own = workload.runtime === 'http' ? undefined : workload.container;
  const isSidecar = remedy === 'raise_memory' && container && own && container !== own;
  return isSidecar ? `Another container ran out of memory, and only ${own} may be given more.` : undefined;
}

function whyAsk(
  remedy: Remedy,
  { name, policy }: Workload,
  { mode, isTrusted, ageMs }: { mode: Mode; isTrusted: boolean; ageMs: number },
): string | undefined {
  if (mode === 'approve') return 'The mode is approve.';
  if (!policy.automatic.includes(remedy)) return `${remedy} is not automatic for ${name}.`;
  if (ageMs > policy.maxSignalAge) return 'The last signal is older than maxSignalAge, so the fault may be over.';
  return isTrusted ? undefined : `Only the words of a log line say that this is about ${name}.`;
}
