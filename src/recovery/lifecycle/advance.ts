import type { Verdict } from '../../domain/classify/verdict.js';
import { NOTHING_TRIED } from '../../domain/recovery/item.js';
import { type Plan, plan, planCall, type Situation } from '../../domain/recovery/policy.js';
import { consult } from '../analysis/consult.js';
import { lacksPayload } from '../calls/input.js';
import { adoptConfig } from '../config-changes/adopt.js';
import { leaveToNewerWorker } from '../config-changes/missing-target.js';
import type { Turn } from '../item-transaction.js';
import { specialistFor } from '../kinds.js';
import { applyRepair } from '../repairs/apply.js';
import { close } from './close.js';
import { propose } from './propose.js';
import { beginUndo } from './saga.js';

const NO_PAYLOAD = 'The report has no payload, so the call would have no body. Retry it with one, or approve that.';

export function situationOf(turn: Turn): Situation {
  const { item, ledger, now } = turn;
  return {
    item,
    verdict: item.verdict as Verdict,
    settings: turn.settings,
    target: turn.target,
    undoesUnasked: undoesUnasked(turn),
    concern: !item.course.seen && lacksPayload(item, turn.target) ? NO_PAYLOAD : undefined,
    canConsult: ledger.claude !== undefined && item.course.consulted !== item.incidentId,
    now,
    jitter: ledger.random(),
  };
}

/** An undo, once begun, runs to its end. So a target whose mode says to ask makes the whole of it need approval. */
function undoesUnasked({ course: { saga }, ledger: { config } }: Turn): boolean {
  if (!saga || config.sagas.get(saga.name)?.compensate !== 'auto') return false;
  return saga.steps.every(
    ({ state, undo = '' }) => state !== 'done' || (config.targets.get(undo)?.mode ?? 'auto') === 'auto',
  );
}

/** Asks the policy what to do about the item's current error, and makes that its next step. */
export async function advance(turn: Turn): Promise<void> {
  turn.steer({ hold: undefined });
  const { item, ledger, target, targetName: name } = turn;
  const specialist = specialistFor(item, ledger.config);
  if (specialist) return specialist.advance(turn);
  if (target) {
    turn.doubt({ kind: 'route_known', route: target.route });
    return item.course.untried ? callNow(turn) : follow(turn, plan(situationOf(turn)));
  }
  const next = plan(situationOf(turn));
  if (!name || item.details.kind === 'n8n' || item.course.saga?.problem) return follow(turn, next);
  if (await leaveToNewerWorker(turn)) return;
  if (next.kind !== 'propose') return follow(turn, next);
  return propose(turn, { ...next.proposal, lacksTarget: { name, at: (await adoptConfig(ledger)).at } });
}

/** Nothing automatic is left to try. The reason is shown in Temporal too. */
export function giveUp(turn: Turn, reason: string): Promise<void> {
  turn.steer({ stuck: reason });
  return advance(turn);
}

/** Plans a call that no error led to, such as a saga's next step. There is then nothing to ask Claude about. */
export function callNow(turn: Turn): Promise<void> {
  turn.update({ verdict: { ...(turn.item.verdict as Verdict), retryAfterMs: null } });
  turn.steer({ untried: turn.target ? undefined : true });
  if (!turn.target) return advance(turn);
  return follow(turn, planCall({ ...situationOf(turn), canConsult: false }, turn.now));
}

export async function follow(turn: Turn, next: Plan): Promise<void> {
  switch (next.kind) {
    case 'repair':
    case 'refresh':
    case 'deliver':
    case 'verify':
      return turn.steer({ next });
    case 'analyse':
      return (await consult(turn)) ? advance(turn) : undefined;
    case 'propose':
      return propose(turn, next.proposal);
    case 'patch':
      await applyRepair(turn, next.offer);
      return turn.steer({ next: { kind: 'deliver', notBefore: turn.now } });
    case 'fall_back':
      turn.note('fallback', `${turn.targetName} is failing, so ${next.target} is used instead`);
      turn.steer({ ...NOTHING_TRIED, fallback: next.target });
      return callNow(turn);
    case 'undo':
      return beginUndo(turn, next.reason);
    case 'undo_failed':
      return close(turn, 'dead_lettered', `The undo has failed. ${next.reason}`, { escalated: true });
  }
}
