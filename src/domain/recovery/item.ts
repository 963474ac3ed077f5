import type { Verdict } from '../classify/verdict.js';
import type { FailureError, ReportFacts } from '../failure.js';
import type { Json } from '../json/value.js';
import type { RepairStep } from '../repair/steps.js';
import type { Category, FinalStatus, ProposalKind, Severity, Status } from '../words.js';
import type { Doubt, Route } from './doubt.js';
import { currentStep, type SagaProgress } from './saga.js';

/** One failed item as the ledger holds it. Times are epoch milliseconds, and payloads JSON text. */
export interface Item {
  id: string;
  source: string;
  target?: string;
  status: Status;
  /** Counts replays. A workflow run serves one generation. */
  generation: number;
  /** The latest generation that has been handed to Temporal. */
  startedGeneration: number;
  /** Counts changes to the course. An activity acts only on the turn it was given, so running it twice is harmless. */
  turn: number;
  receivedAt: number;
  payload?: string;
  /** What is delivered in place of the original, after a repair or an edit. */
  patchedPayload?: string;
  /** The sender's own error. */
  error: FailureError;
  /** The error being dealt with, where it is no longer the sender's. */
  lastError?: FailureError;
  verdict?: Verdict;
  severity?: Severity;
  incidentId?: string;
  /** A hash of the target and the entity key. */
  entity?: string;
  occurredAt?: number;
  details: ItemDetails;
  progress: Progress;
}

/** What is known on arrival, beyond the payload and the error. */
export interface ItemDetails extends ReportFacts {
  /** What recovers it: `call`, or a feature's kind. Only a person changes that. Absent from items that an older release stored. */
  kind?: string;
  /** That of its target when it arrived, which is taken to be how the sender's own call went. */
  route?: Route;
  entityKey?: string;
  /** Its `entity` under a target that has since left the config. */
  formerEntity?: string;
  idempotencyKey?: string;
  payloadDoubt?: string;
  callbackUrl?: string;
  expiresAt?: number;
  traceparent?: string;
  correlationId?: string;
  /** The name of the token that posted it. */
  postedBy?: string;
}

/** Where a recovery stands: all that a new workflow run needs to carry on. */
export interface Progress extends Doubt {
  next: Next;
  /** Set while `next` waits for something other than the clock. */
  hold?: Hold;
  /** Attempts that count against the cap, on the current step and target. */
  attempts: number;
  /** When the error being dealt with arrived. Backoff counts from here. */
  failedAt: number;
  /** A call that has been committed to and has no result yet. */
  intent?: Intent;
  fault?: Fault;
  /** The next call was due, but its target was missing. It is made once that is back, whatever the last error was. */
  untried?: boolean;
  /** How many idempotency keys of the current step can no longer be used. */
  spentKeys?: number;
  /** For a reply that did not show a delivery: the `success` line under which it would have. */
  successHint?: string;
  /** Since when it has been failing or parked, once a call of its own has met a fault that its payload may cause. */
  failingSince?: number;
  /** Why nothing automatic is left to try, where the verdict alone does not say. */
  stuck?: string;
  /** A person has decided on this item, which lifts any doubt about what the sender reported. */
  seen?: boolean;
  /** A person wants it delivered though it has expired, or though that may overwrite a later item. */
  mayBeLate?: boolean;
  mayOverwrite?: boolean;
  /** The incident whose analysis this item has already waited for. */
  consulted?: string;
  /** The repairs in the current payload, oldest first. */
  repairs?: AppliedRepair[];
  triedRepairs?: string[];
  /** The version of the OAuth token that the last call carried, and how often it was renewed for this item. */
  token?: { version: number; renewals: number };
  parkedSince?: number;
  fallback?: string;
  redrives?: number;
  saga?: SagaProgress;
  /** What a specialist keeps between its steps. */
  job?: Json;
}

export type Next =
  | { kind: 'classify' }
  | { kind: 'analyse' }
  | { kind: 'repair' }
  | { kind: 'refresh'; approved?: boolean }
  /** `unplanned` where the worker that came to it lacked its target, and left the plan to one that has it. */
  | { kind: 'deliver'; notBefore: number; approved?: boolean; unplanned?: boolean }
  | { kind: 'work'; notBefore: number; label: string }
  | { kind: 'verify'; notBefore: number; tries: number; accepted?: Delivery }
  | { kind: 'ask'; proposal: Proposal }
  | { kind: 'done'; status: FinalStatus; reason: string; escalated: boolean; by?: string };

/** What the target answered to a call that it accepted. The body is JSON text. */
export interface Delivery {
  status?: number;
  body?: string;
}

/** What placed the item in its incident. */
export interface Fault {
  fingerprint: string;
  target?: string;
  category: Category;
  fields: string[];
}

export interface Hold {
  /** What is waited for; `on` says which one: a target, an incident, a repair, an earlier item or a credential. */
  for: 'target' | 'analysis' | 'trial' | 'entity' | 'credential';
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
  probe: boolean;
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

export interface RepairOffer {
  steps: RepairStep[];
  author: 'rules' | 'claude' | 'operator';
  /** Whether other items may be given the same steps, and whether later ones are given them unasked. */
  reusable: boolean;
  remember: boolean;
  payload: string;
}

/** What a feature's proposals hold. It adds its own member by declaration merging, and the item's view shows it. */
// biome-ignore lint/suspicious/noEmptyInterface: features extend it
export interface ProposalExtras {}

export interface Proposal extends ProposalExtras {
  id: string;
  kind: ProposalKind;
  /** Plain words that hold none of the user's data, since they are shown in Temporal too. */
  reason: string;
  expiresAt: number;
  /** Made in shadow mode: what Reprise would have done unasked, or that it would have asked anyway. */
  shadow?: 'would_act' | 'would_ask';
  /** The risk that the reason tells of, which an approval accepts. */
  risk?: 'repeat' | 'overwrite';
  /** For `retry`: the earliest time that the target allows. */
  notBefore?: number;
  /** It is asked only because the config that was adopted at that time lacks this target. */
  lacksTarget?: { name: string; at: number };
  repair?: RepairOffer;
}

export function currentPayload(item: Item): string | undefined {
  const { saga } = item.progress;
  const doneWith = saga?.direction === 'undo' ? currentStep(saga)?.payload : undefined;
  return item.patchedPayload ?? doneWith ?? item.payload;
}

/** The name of the target that the next call goes to. */
export function currentTarget({
  target,
  progress: { saga, fallback },
}: Pick<Item, 'target' | 'progress'>): string | undefined {
  const step = saga && currentStep(saga);
  if (!saga || !step) return fallback ?? target;
  return saga.direction === 'undo' ? step.undo : (fallback ?? step.target);
}

export function isCall({ details: { kind = 'call' } }: Item): boolean {
  return kind === 'call';
}

export function isMarked({ mark }: Progress): boolean {
  return mark !== undefined;
}

export function statusOf({ progress: { next, hold }, generation, startedGeneration }: Item): Status {
  if (next.kind === 'done') return next.status;
  if (next.kind === 'ask' || hold?.needsPerson) return 'awaiting_approval';
  return next.kind === 'classify' || startedGeneration < generation ? 'queued' : 'recovering';
}

export function currentError(item: Item): FailureError {
  return item.lastError ?? item.error;
}

export function proposalOf({ progress: { next } }: Item): Proposal | undefined {
  return next.kind === 'ask' ? next.proposal : undefined;
}

/** Nothing tried yet: for a new step, a new target, or a person's fresh start. */
export const NOTHING_TRIED = {
  attempts: 0,
  stuck: undefined,
  untried: undefined,
  parkedSince: undefined,
  failingSince: undefined,
  token: undefined,
  hold: undefined,
} satisfies Partial<Progress>;
