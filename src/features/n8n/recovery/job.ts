import type { Json } from '../../../domain/json/value.js';
import { currentPayload, type Item } from '../../../domain/recovery/item.js';
import type { Deps } from '../../../recovery/deps.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { payloadDigest } from '../../../recovery/repairs/apply.js';
import type { ReplayTicket } from '../api/replay.js';
import type { N8nConfig } from '../config.js';
import type { Rest } from './rows/rest.js';

/** What a `work` step does, and its label in Temporal. */
const LABELS = {
  look: 'read the execution in n8n',
  prepare: 'check that the webhook can be called again',
  run: 'run it again in n8n',
  apply: 'apply the fix to the workflow',
  revert: 'roll the fix back',
};
export type Phase = keyof typeof LABELS;

/** Where the recovery of an n8n failure stands. */
export interface Job {
  phase?: Phase;
  /** Set once the report has been traced: the execution that first failed, and the replays made of it. */
  origin?: { workflowId: string; executionIds: string[] };
  failure?: Failure;
  /** An execution that is looked at until it ends. */
  watch?: { executionId: string; since: number };
  flight?: Flight;
  replay?: ReplayCheck;
  /** A person has asked for the next run, so it waits for neither the policy nor the backoff. */
  asked?: boolean;
  /** Retries run the workflow as it is published now, not as it failed. */
  latest?: boolean;
  /** A fix has gone in, and perhaps out again, so the execution's own copy of the node must never run. */
  onlyLatest?: boolean;
  /** The risk that the item's mark stands for. Accepting the mark accepts this one alone. */
  risk?: string;
  /** Why the work may be done already, though n8n shows it as failed. */
  doubt?: string;
  /** How a later run is in the way of the next retry. */
  overtaken?: string;
  /** For a report with a target: its execution has been read, and the target has taken one row of several. */
  isRead?: boolean;
  isPartly?: boolean;
  /** Imported by a backfill, so anything may have happened since it failed. */
  imported?: boolean;
  /** The approved fix, until it is verified or rolled back. */
  fix?: { id: string; applied?: boolean; failed?: string };
  /** Set once an item that is delivered to n8n has been checked for a loop: the workflows whose failures led to it. */
  cameThrough?: string[];
  /** For a protected node's row that shared its error with others: it has been set to be tried by itself. */
  isAlone?: boolean;
  rest?: Rest;
}

/** The latest failed execution, which is the one to run again. */
export interface Failure {
  executionId: string;
  node?: string;
  /** The digest of the payload that it ran with. */
  input?: string;
  /** In words. Empty where a retry can repeat nothing. */
  repeats: string;
  /** Those of them that `idempotency: safe` does not speak for. */
  otherNodes?: string;
  hidesSuccess: boolean;
  hasKey?: boolean;
  /** The run had more left to do than one row at one node. */
  hasMore?: boolean;
  addedOnResend?: string[];
  cannotRetry?: string;
}

/** A retry or a replay that has been committed to, until it is known how it ended. */
export interface Flight {
  attemptId: string;
  replay?: ReplayTicket;
  /** Before this time it may yet reach n8n, so finding no trace of it proves nothing. */
  until: number;
  /** Its execution has been seen. */
  traced?: boolean;
}

/** Whether the webhook can be called with this payload. It is still to be checked while it has neither outcome. */
export interface ReplayCheck {
  payload: string;
  obstacle?: string;
  ready?: { afterId: string; repeats: string; earlierNodes: string };
}

/** What came of a step's calls to n8n, to be written to the locked item. */
export type Finding = (txn: ItemTransaction) => Promise<void>;

export function jobOf({ progress }: Item): Job {
  return (progress.job ?? {}) as Job;
}

export function changeJob(txn: ItemTransaction, change: Partial<Job>): void {
  txn.setProgress({ job: { ...jobOf(txn.item), ...change } as Json });
}

export function schedule(txn: ItemTransaction, phase: Phase, notBefore = txn.now, label = LABELS[phase]): void {
  changeJob(txn, { phase });
  txn.setNext({ kind: 'work', notBefore, label });
}

/** The payload, where it is not what the failed execution ran with and so needs a replay. A fix is tried on the latter. */
export function changedPayload(item: Item): string | undefined {
  const { failure, fix } = jobOf(item);
  const payload = currentPayload(item);
  return fix || payload === undefined || payloadDigest(payload) === failure?.input ? undefined : payload;
}

/** Only for an item that `isForN8n`. */
export function n8nOf({ config }: Deps): N8nConfig {
  return config.n8n as N8nConfig;
}
