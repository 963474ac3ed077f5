import { digest } from '../../../../domain/digest.js';
import type { Route } from '../../../../domain/recovery/doubt.js';
import type { Symptom } from '../detection/symptom.js';
import type { BasePlan } from './runtime.js';
import type { Verification } from './verify.js';
import type { Remedy, Workload } from './workload.js';

/** What makes an item a container fault. Only the intake of symptoms sets it, never a sender. */
export interface ContainerFault extends Pick<Symptom, 'class' | 'rule' | 'subject' | 'namedIn'> {
  /** The workload whose stream the sender said this is. */
  sentFor?: string;
  /** The listed workload that it was about when it came in. */
  workload?: string;
  place: string;
  occurredAt: number;
}

/** The phases in which the workload is this item's alone. */
export type Action = 'apply' | 'verify' | 'undo';

export type RemedyOutcome =
  | 'verified'
  | 'not_applied'
  | 'undone'
  /** It did not help, and it has not been taken back. */
  | 'failed'
  /** It may be in place, and nobody has seen whether it helped. */
  | 'interrupted';

/** A fault's progress, kept in `progress.job`. Times are epoch milliseconds. */
export interface Job {
  phase: 'choose' | 'plan' | Action;
  workload?: string;
  remedy?: Remedy;
  plan?: BasePlan;
  /** Hashes of where the workload is, and of all that the plan rests on. An approval lapses when they change. */
  address?: string;
  basis?: string;
  /** Counts this item's remedies, and so names each. */
  round: number;
  verification?: Verification;
  /** A request to an HTTP target that has been committed to and has no result yet. */
  call?: { attemptId: string; key: string; route?: Route };
  /** The change was asked for, and no answer has said that it was made. */
  isUnsure?: boolean;
  /** Why it is being undone. */
  failure?: string;
  outcome?: RemedyOutcome;
  /** Where a retry takes up a remedy that was interrupted. */
  resumeAt?: Action;
  /** Why it goes to a person. It enters Temporal, so it quotes neither a symptom nor a reply. */
  handOver?: string;
  /** What `handOver` may not quote, masked. */
  problem?: string;
  decidedAt?: number;
  approvedAt?: number;
  startedAt?: number;
  appliedAt?: number;
  verifiedAt?: number;
}

/** Milliseconds, or null for a stage that has not ended. */
export interface Times {
  detectMs: number;
  decideMs: number | null;
  /** For a person, a cooldown or another remedy. */
  waitMs: number | null;
  actMs: number | null;
  verifyMs: number | null;
}

export function isAction(phase: Job['phase']): phase is Action {
  return phase !== 'choose' && phase !== 'plan';
}

export function basisOf({ policy, ...place }: Workload, remedy: Remedy): { address: string; basis: string } {
  const { memoryFactor, maxMemory, scaleStep, maxReplicas } = policy;
  const address = digest(place).slice(0, 16);
  return { address, basis: digest([address, remedy, memoryFactor, maxMemory, scaleStep, maxReplicas]).slice(0, 16) };
}

export function timesOf({ occurredAt }: ContainerFault, receivedAt: number, job: Job): Times {
  const between = (from?: number, to?: number): number | null =>
    from === undefined || to === undefined ? null : Math.max(0, to - from);
  return {
    detectMs: Math.max(0, receivedAt - occurredAt),
    decideMs: between(receivedAt, job.decidedAt),
    waitMs: between(job.decidedAt, job.startedAt),
    actMs: between(job.startedAt, job.appliedAt),
    verifyMs: between(job.appliedAt, job.verifiedAt),
  };
}

declare module '../../../../domain/recovery/item.js' {
  interface ItemDetails {
    fault?: ContainerFault;
  }
}
