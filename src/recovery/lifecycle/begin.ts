import { statusOf } from '../../domain/recovery/item.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import { canTurnBack, gapIn } from '../../domain/recovery/saga.js';
import { loseCall } from '../calls/result.js';
import type { Turn } from '../item-transaction.js';
import { specialistFor } from '../kinds.js';
import { advance, situationOf } from './advance.js';
import { close } from './close.js';
import { diagnoseReport, ownVerdict } from './diagnose.js';
import { propose } from './propose.js';
import { beginUndo } from './saga.js';

/** A run's first look at its item, which may be new, replayed, or well on its way. */
export async function begin(turn: Turn): Promise<void> {
  const { item } = turn;
  if (item.startedGeneration < item.generation || item.status !== statusOf(item)) {
    turn.update({ startedGeneration: item.generation });
  }
  if (turn.course.next.kind !== 'classify') return;
  await diagnoseReport(turn);
  await advance(turn);
}

/** Ends a hold, so that the step behind it looks afresh at whether it may go. */
export async function resume(turn: Turn): Promise<void> {
  if (turn.course.next.kind === 'analyse') await advance(turn);
  else if (turn.course.hold) turn.steer({ hold: undefined });
}

/** The workflow was cancelled. An undo goes on, and a saga that may undo itself unasked does so. */
export async function cancel(turn: Turn): Promise<void> {
  await settle(turn);
  const { next, saga, mark } = turn.course;
  if (next.kind === 'done') return;
  if (isUndoing(turn.item)) return turn.note('cancelled', 'The workflow was cancelled in Temporal. The undo goes on.');
  const reason = 'The workflow was cancelled in Temporal.';
  const whole = canTurnBack(saga) && !mark && !gapIn(saga);
  if (whole && situationOf(turn).undoesUnasked && turn.settings.mode === 'auto') return beginUndo(turn, reason);
  await close(turn, 'dead_lettered', reason, { by: 'temporal' });
}

/** The workflow is gone for good, so nothing more can be done in this generation. */
export async function terminate(turn: Turn, reason: string): Promise<void> {
  await settle(turn);
  if (turn.course.next.kind === 'done') return;
  await close(turn, 'dead_lettered', reason, { by: 'temporal', escalated: isUndoing(turn.item) });
}

/** A fault in Reprise itself keeps this item from moving. */
export async function breakDown(
  turn: Turn,
  reason = "Reprise met an internal error on this item. See the worker's log.",
): Promise<void> {
  if (!turn.item.verdict) turn.update({ verdict: { ...ownVerdict('unknown', 'internal-error'), outcome: 'unknown' } });
  await settle(turn);
  const halfDone = await specialistFor(turn.item, turn.ledger.config)?.stop?.(turn);
  await propose(turn, { kind: 'escalate', reason: halfDone ? `${reason} ${halfDone}` : reason });
}

/** Whatever stops here must have its diagnosis and its mark, since a replay begins by delivering. */
async function settle(turn: Turn): Promise<void> {
  if (turn.course.next.kind === 'classify') await diagnoseReport(turn);
  if (turn.course.intent) await loseCall(turn, turn.course.intent);
}
