import type { DecisionRequest } from '../../domain/recovery/decision.js';
import { type Item, proposalOf } from '../../domain/recovery/item.js';
import type { DecideSignal, Run, Step } from '../../domain/recovery/step.js';
import { addTask } from '../../store/tasks.js';
import { type Ledger, notFound, Refusal } from '../deps.js';
import { onTurn, type Turn, withItem } from '../item-transaction.js';
import { applyDecision, type Bulk } from './apply.js';

/** Commits a decision. It needs neither Temporal nor a worker: the workflow is told afterwards. */
export async function decide(ledger: Ledger, id: string, request: DecisionRequest): Promise<Item> {
  const done = await withItem(ledger, id, (turn) => decideAndTell(turn, request));
  if (!done) throw notFound('failure', id);
  return done.turn.item;
}

export async function decideAndTell(
  turn: Turn,
  request: DecisionRequest,
  bulk?: Bulk,
  tellAt = turn.now,
): Promise<void> {
  const before = turn.item;
  await applyDecision(turn, request, bulk);
  // A dead letter has no workflow. Its replay gets one from the dispatcher.
  if (before.status === 'dead_lettered') return;
  const proposalId = proposalOf(before)?.id;
  const signal = { decision: request.decision, proposalId };
  await addTask(
    turn.db,
    before.id,
    proposalId ? { kind: 'decide', signal } : { kind: 'wake', turn: before.turn },
    tellAt,
  );
}

/** A `decide` signal has reached the workflow. If it only tells of a decision that is in the ledger, nothing changes. */
export async function takeDecision(ledger: Ledger, run: Run, signal: DecideSignal): Promise<Step> {
  try {
    return await onTurn(ledger, run, async (turn) => {
      if (signal.proposalId === undefined || signal.proposalId !== proposalOf(turn.item)?.id) return;
      await applyDecision(turn, { ...signal, by: 'temporal', via: 'temporal' });
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return onTurn(ledger, run, async (turn) => turn.note('refused', `A ${signal.decision} signal: ${error.message}`));
  }
}
