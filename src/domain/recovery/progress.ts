import type { FailureError } from '../failure.js';
import type { Json } from '../json/value.js';
import type { Category, FinalStatus, ProposalKind } from '../words.js';
import type { CombinedCall, Doubt, Route } from './doubt.js';
import type { Proposal } from './proposal.js';
import type { SagaProgress } from './saga.js';

/** Where a recovery stands: all that a new workflow run needs to carry on. It is stored in the column `course`. */
export type Progress = Position & History & Doubt;

/**
 * The next step, and what may stand in its way. Only a step that Reprise would take by itself can be held, and only one
 * that calls can have a call under way.
 */
export type Position =
  | { next: NextOf<'classify' | 'ask' | 'done'>; hold?: never; intent?: never }
  | { next: NextOf<'analyse' | 'repair' | 'refresh' | 'verify'>; hold?: Hold; intent?: never }
  | { next: NextOf<'deliver' | 'work'>; hold?: Hold; intent?: Intent };

type NextOf<Kind extends Next['kind']> = Extract<Next, { kind: Kind }>;

/** What has happened so far. Each part holds by itself, whatever the position. */
export interface History extends Tries, Consents {
  /** When the error being dealt with arrived. Backoff counts from here. */
  failedAt: number;
  fault?: Fault;
  /** The incident whose analysis this item has already waited for. */
  consulted?: string;
  /** How many idempotency keys of the current step can no longer be used. */
  spentKeys?: number;
  /** For a reply that did not show a delivery: the `success` line under which it would have. */
  successHint?: string;
  /** The repairs in the current payload, oldest first. */
  repairs?: AppliedRepair[];
  triedRepairs?: string[];
  fallback?: string;
  redrives?: number;
  saga?: SagaProgress;
  /** What a feature's kind of item keeps between its steps. */
  job?: Json;
}

/** What has been tried at the current step and target. */
interface Tries {
  /** Those that count against the cap. */
  attempts: number;
  /** Why nothing automatic is left to try, where the verdict alone does not say. */
  stuck?: string;
  /** The next call was due, but its target was missing. It is made once that is back, whatever the last error was. */
  untried?: boolean;
  parkedSince?: number;
  /** Since when it has been failing or parked, once a call of its own has met a fault that its payload may cause. */
  failingSince?: number;
  /** The version of the OAuth token that the last call carried, and how often it was renewed for this item. */
  token?: { version: number; renewals: number };
}

/** For a new step, a new target, or a person's fresh start. */
export const NOTHING_TRIED: { [Name in keyof Required<Tries>]: Tries[Name] } = {
  attempts: 0,
  stuck: undefined,
  untried: undefined,
  parkedSince: undefined,
  failingSince: undefined,
  token: undefined,
};

/** What a person has allowed. */
interface Consents {
  /** They have decided on this item, which lifts any doubt about what the sender reported. */
  seen?: boolean;
  /** They want it delivered though it has expired, or though that may overwrite a later item. */
  mayBeLate?: boolean;
  mayOverwrite?: boolean;
  /** A standing approval has let its last proposal through, when it had made so many attempts. */
  standing?: { terms: string; kind: ProposalKind; attempts: number };
}

/** The position at that step, with as much of a hold and a call as the step can have. */
export function positionAt(next: Next, hold?: Hold, intent?: Intent): Position {
  switch (next.kind) {
    case 'classify':
    case 'ask':
    case 'done':
      return { next, hold: undefined, intent: undefined };
    case 'analyse':
    case 'repair':
    case 'refresh':
    case 'verify':
      return { next, hold, intent: undefined };
    case 'deliver':
    case 'work':
      return { next, hold, intent };
  }
}

export type Next =
  | { kind: 'classify' }
  | { kind: 'analyse' }
  | { kind: 'repair' }
  | { kind: 'refresh'; approved?: boolean }
  /** `unplanned` where the worker that came to it lacked its target, and left the plan to one that has it. */
  | ({ kind: 'deliver'; notBefore: number; approved?: boolean; unplanned?: boolean } & InBatch)
  | { kind: 'work'; notBefore: number; label: string }
  | { kind: 'verify'; notBefore: number; tries: number; accepted?: Delivery }
  | { kind: 'ask'; proposal: Proposal }
  | { kind: 'done'; status: FinalStatus; reason: string; escalated: boolean; by?: string };

/** For a call to a batch endpoint. */
interface InBatch {
  /** Set once it has joined the items that may share its call. */
  cohort?: string;
  /** Which part of a refused call it is in. */
  part?: string;
}

/** What the target answered to a call that it accepted. The body is JSON text. */
export interface Delivery {
  status?: number;
  body?: string;
  ref?: string;
}

/** What placed the item in its incident. */
export interface Fault {
  fingerprint: string;
  target?: string;
  category: Category;
  fields: string[];
}

export interface Hold {
  /** What is waited for; `on` says which one: a target, an incident, a repair, an earlier item, a credential or a feature's own. */
  for: 'target' | 'analysis' | 'trial' | 'entity' | 'credential' | 'feature';
  on: string;
  /** When the workflow looks again even if it has not been woken. */
  until: number;
  reason: string;
  /** Only a person can end this wait. */
  needsPerson?: boolean;
}

export interface Intent {
  attemptId: string;
  target: string;
  key: string;
  route?: Route;
  startedAt: number;
  /** Past this, the worker is taken to be dead, and so it sends nothing. */
  deadline: number;
  /** Set where the transport can find a call's result again: from when another worker may look for it. */
  recallAt?: number;
  probe: boolean;
  combined?: CombinedCall;
}

export interface AppliedRepair {
  /** Absent where the steps suit this item alone. */
  id?: string;
  /** The fields that the error faulted, and the payload and error as they were, to go back to if it fails. */
  fields: string[];
  before: { payload?: string; error?: FailureError };
  /** It need not wait for a trial on another item: a person chose it for this one, or it has been sent already. */
  insisted?: boolean;
}
