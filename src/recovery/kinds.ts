import type { Config } from '../config/schema.js';
import type { DecisionRequest } from '../domain/recovery/decision.js';
import type { Item } from '../domain/recovery/item.js';
import type { Proposal } from '../domain/recovery/proposal.js';
import type { Step, Ticket } from '../domain/recovery/step.js';
import type { Bulk } from './decisions/changes.js';
import type { Deps } from './deps.js';
import { firstOf } from './extension.js';
import type { ItemTransaction } from './item-transaction.js';

/**
 * Recovers a kind of item that is not a call to a target. It shares the ledger, incidents, proposals and the workflow,
 * keeps its own state in `progress.job`, and asks for time outside the transaction with a `work` step.
 */
export interface ItemKind {
  takes(item: Item, config: Config): boolean;
  /** A person may name a target for it, which makes it a call. */
  mayBecomeCall?: boolean;
  /** Whether a call is under way that is not in `progress.intent`. */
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

export function kindFor(item: Item, { config, extensions }: Deps): ItemKind | undefined {
  return extensions.flatMap(({ kinds = [] }) => kinds).find((kind) => kind.takes(item, config));
}

/** What recovers the item, by name. */
export function kindName(item: Pick<Item, 'details' | 'target' | 'progress'>, deps: Deps): string | undefined {
  return item.details.kind ?? firstOf(deps, ({ kindOfOlder }) => kindOfOlder?.(item, deps.config));
}
