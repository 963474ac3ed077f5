import type { Step, Ticket } from '../domain/recovery/step.js';
import type { Deps } from './deps.js';
import { forRun } from './item-transaction.js';
import { kindFor } from './kinds.js';
import { advance } from './lifecycle/advance.js';

/** Carries out a step of an item that is no call. */
export async function work(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  const { step, result: kind } = await forRun(deps, ticket, async (txn) => {
    // The config may have changed since the step was planned.
    return kindFor(txn.item, deps) ?? void (await advance(txn));
  });
  return kind ? kind.work(deps, ticket, signal) : step;
}
