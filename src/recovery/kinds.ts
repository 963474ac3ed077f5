import type { Config } from '../config/schema.js';
import type { DecisionRequest } from '../domain/recovery/decision.js';
import type { Item, Proposal } from '../domain/recovery/item.js';
import type { Step, Ticket } from '../domain/recovery/step.js';
import { containerSpecialist } from '../features/containers/recovery/kind.js';
import { n8nSpecialist } from '../features/n8n/recovery/kind.js';
import { loopGuard } from '../features/n8n/recovery/loop.js';
import type { Bulk } from './decisions/changes.js';
import type { Ledger } from './deps.js';
import { forRun, type Turn } from './item-transaction.js';
import { advance } from './lifecycle/advance.js';

/**
 * Recovers a kind of item that is not a call to a target. It shares the ledger, incidents, proposals and the workflow,
 * keeps its own state in `course.job`, and asks for time outside the transaction with a `work` step.
 */
export interface Specialist {
  takes(item: Item, config: Config): boolean;
  /** Whether a call is under way that is not in `course.intent`. */
  isCalling?(item: Item): boolean;
  /** Gives a new item its verdict and its incident, where its error is not that of a call. */
  diagnose?(turn: Turn): Promise<void>;
  /** Sets the next step, in place of the policy for calls. */
  advance(turn: Turn): Promise<void>;
  /** Carries out a `work` step. Temporal may run it again with the same ticket. */
  work(ledger: Ledger, ticket: Ticket, signal: AbortSignal): Promise<Step>;
  /** A person has asked for a retry, or has approved a proposal other than `escalate`. */
  proceed(turn: Turn, request: DecisionRequest, approved?: Proposal, bulk?: Bulk): Promise<void>;
  /** The item stops here. Says what that leaves half done, if anything, in words fit for Temporal. */
  stop?(turn: Turn): Promise<string | undefined>;
}

/** A function, since the specialists import the modules that import this one. */
function specialists(): Specialist[] {
  return [containerSpecialist(), n8nSpecialist(), loopGuard()];
}

export function specialistFor(item: Item, config: Config): Specialist | undefined {
  return specialists().find((specialist) => specialist.takes(item, config));
}

export async function work(ledger: Ledger, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  const { step, result: specialist } = await forRun(ledger, ticket, async (turn) => {
    // The config may have changed since the step was planned.
    return specialistFor(turn.item, ledger.config) ?? void (await advance(turn));
  });
  return specialist ? specialist.work(ledger, ticket, signal) : step;
}
