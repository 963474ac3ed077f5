import type { Verdict } from '../classify/verdict.js';
import type { FailureError, ReportFacts } from '../failure.js';
import type { Severity, Status } from '../words.js';
import type { Route } from './doubt.js';
import type { Progress } from './progress.js';
import type { Proposal } from './proposal.js';
import { currentStep } from './saga.js';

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
  /** Counts its changes, and is `version` in the API. An activity acts only on the turn it was given, so running it twice is harmless. */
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
  /** A hash of the target, the tenant and the entity key. */
  entity?: string;
  occurredAt?: number;
  details: ItemDetails;
  progress: Progress;
}

/** What is known on arrival, beyond the payload and the error. */
export interface ItemDetails extends ReportFacts {
  /** `call`, or a feature's kind. Only a person changes it. Absent from items that an older release stored. */
  kind?: string;
  /** Set where its target is a feature's: the kind of the lane through which that is called. */
  through?: string;
  /** That of its target when it arrived, which is taken to be how the sender's own call went. */
  route?: Route;
  /** Whose work it is. It is part of the item's identity and of its entity's, and never changes. */
  tenant?: string;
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
  /** The id of the erasure that has removed its data. */
  erasure?: string;
}

export function currentPayload(item: Pick<Item, 'payload' | 'patchedPayload' | 'progress'>): string | undefined {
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
