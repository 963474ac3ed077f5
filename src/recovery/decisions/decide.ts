import type { DecisionRequest } from '../../domain/recovery/decision.js';
import { type Item, proposalOf } from '../../domain/recovery/item.js';
import type { DecideSignal, Run, Step } from '../../domain/recovery/step.js';
import { addTask } from '../../store/tasks.js';
import { type Deps, notFound, Refusal } from '../deps.js';
import { type ItemTransaction, stepAfter, withItem } from '../item-transaction.js';
import { applyDecision, type Bulk } from './apply.js';

/** Commits a decision. It needs neither Temporal nor a worker: the workflow is told afterwards. */
export async function decide(deps: Deps, id: string, request: DecisionRequest): Promise<Item> {
  const done = await withItem(deps, id, (txn) => decideAndTell(txn, request));
  if (!done) throw notFound('failure', id);
  return done.txn.item;
}

export async function decideAndTell(
  txn: ItemTransaction,
  request: DecisionRequest,
  bulk?: Bulk,
  tellAt = txn.now,
): Promise<void> {
  const before = txn.item;
  await applyDecision(txn, request, bulk);
  // A dead letter has no workflow. Its replay gets one from the dispatcher.
  if (before.status === 'dead_lettered') return;
  const proposalId = proposalOf(before)?.id;
  const signal = { decision: request.decision, proposalId };
  await addTask(
    txn.db,
    before.id,
    proposalId ? { kind: 'decide', signal } : { kind: 'wake', turn: before.turn },
    tellAt,
  );
}

/** A `decide` signal has reached the workflow. If it only tells of a decision that is in the ledger, nothing changes. */
export async function takeDecision(deps: Deps, run: Run, signal: DecideSignal): Promise<Step> {
  try {
    return await stepAfter(deps, run, async (txn) => {
      if (signal.proposalId === undefined || signal.proposalId !== proposalOf(txn.item)?.id) return;
      await applyDecision(txn, { ...signal, by: 'temporal', via: 'temporal' });
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return stepAfter(deps, run, async (txn) => txn.note('refused', `A ${signal.decision} signal: ${error.message}`));
  }
}
