import type { Verdict } from '../domain/classify/verdict.js';
import { NOTHING_TRIED } from '../domain/recovery/item.js';
import { planCall, TRANSIENT } from '../domain/recovery/policy.js';
import { redriveCandidates } from '../store/items.js';
import { hasExpired } from './calls/freshness.js';
import type { Ledger } from './deps.js';
import { type Turn, withItem } from './item-transaction.js';
import { specialistFor } from './kinds.js';
import { situationOf } from './lifecycle/advance.js';

const PAGE = 200;

/** Replays dead letters whose cause may have passed, and returns how many. */
export async function redrive(ledger: Ledger): Promise<number> {
  const { maxPerItem = 0, maxPerRun = 0 } = ledger.config.redrive ?? {};
  let replayed = 0;
  for (let afterSeq = 0; replayed < maxPerRun; ) {
    const page = await redriveCandidates(ledger.db, TRANSIENT, afterSeq, PAGE);
    for (const { id, seq } of page) {
      afterSeq = seq;
      if (replayed === maxPerRun) break;
      if ((await withItem(ledger, id, async (turn) => replayUnasked(turn, maxPerItem)))?.result) replayed++;
    }
    if (page.length < PAGE) break;
  }
  return replayed;
}

/** Only where the policy would make the call unasked, and never over a person's decision to stop. */
function replayUnasked(turn: Turn, maxPerItem: number): boolean {
  const { item, target, ledger, now } = turn;
  const { next, redrives = 0, saga, mark } = item.course;
  if (next.kind !== 'done' || next.status !== 'dead_lettered' || next.by || redrives >= maxPerItem) return false;
  if (!target || saga?.problem || hasExpired(turn) || specialistFor(item, ledger.config)) return false;
  // An older release did not record where a doubtful call went, and let a person's acceptance stand for good.
  if (mark && (!mark.route || mark.accepted)) return false;
  const { action, retryAfterMs } = item.verdict as Verdict;
  if (action !== 'retry' || now < item.course.failedAt + (retryAfterMs ?? 0)) return false;
  const call = planCall({ ...situationOf(turn), canConsult: false }, now);
  if (call.kind !== 'deliver') return false;
  turn.update({ generation: item.generation + 1 });
  turn.steer({ ...NOTHING_TRIED, redrives: redrives + 1, next: call });
  turn.note('redriven', `Replayed on the schedule, ${redrives + 1} of at most ${maxPerItem} times.`);
  return true;
}
