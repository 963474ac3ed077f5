import type { Config } from '../config/schema.js';
import type { DecisionRequest } from '../domain/recovery/decision.js';
import type { Item, Proposal } from '../domain/recovery/item.js';
import type { Step, Ticket } from '../domain/recovery/step.js';
import { containerKind } from '../features/containers/recovery/kind.js';
import { n8nKind } from '../features/n8n/recovery/kind.js';
import { loopGuard } from '../features/n8n/recovery/loop.js';
import type { Bulk } from './decisions/changes.js';
import type { Deps } from './deps.js';
import { forRun, type ItemTransaction } from './item-transaction.js';
import { advance } from './lifecycle/advance.js';

/**
 * Recovers a kind of item that is not a call to a target. It shares the ledger, incidents, proposals and the workflow,
 * keeps its own state in `course.job`, and asks for time outside the transaction with a `work` step.
 */
export interface ItemKind {
  takes(item: Item, config: Config): boolean;
  /** Whether a call is under way that is not in `course.intent`. */
  isCalling?(item: Item): boolean;
  /** Gives a new item its verdict and its incident, where its error is not that of a call. */
  diagnose?(txn: ItemTransaction): Promise<void>;
  /** Sets the next step, in place of the policy for calls. */
  advance(txn: ItemTransaction): Promise<void>;
  /** Carries out a `work` step. Temporal may run it again with the same ticket. */
  work(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step>;
  /** A person has asked for a retry, or has approved a proposal other than `escalate`. */
  proceed(txn: ItemTransaction, request: DecisionRequest, approved?: Proposal, bulk?: Bulk): Promise<void>;
  /** The item stops here. Says what that leaves half done, if anything, in words fit for Temporal. */
  stop?(txn: ItemTransaction): Promise<string | undefined>;
}

/** A function, since the specialists import the modules that import this one. */
function kinds(): ItemKind[] {
  return [containerKind(), n8nKind(), loopGuard()];
}

export function kindFor(item: Item, config: Config): ItemKind | undefined {
  return kinds().find((kind) => kind.takes(item, config));
}

export async function work(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  const { step, result: kind } = await forRun(deps, ticket, async (txn) => {
    // The config may have changed since the step was planned.
    return kindFor(txn.item, deps.config) ?? void (await advance(txn));
  });
  return kind ? kind.work(deps, ticket, signal) : step;
}
