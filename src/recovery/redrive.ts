import type { Verdict } from '../domain/classify/verdict.js';
import { planCall, TRANSIENT } from '../domain/recovery/policy.js';
import { NOTHING_TRIED } from '../domain/recovery/progress.js';
import { redriveCandidates } from '../store/items.js';
import { hasExpired } from './calls/freshness.js';
import type { Deps } from './deps.js';
import { type ItemTransaction, withItem } from './item-transaction.js';
import { kindFor } from './kinds.js';
import { situationOf } from './lifecycle/advance.js';

const PAGE = 200;

/** Replays dead letters whose cause may have passed, and returns how many. */
export async function redrive(deps: Deps): Promise<number> {
  const { maxPerItem = 0, maxPerRun = 0 } = deps.config.redrive ?? {};
  let replayed = 0;
  for (let afterSeq = 0; replayed < maxPerRun; ) {
    const page = await redriveCandidates(deps.db, TRANSIENT, afterSeq, PAGE);
    for (const { id, seq } of page) {
      afterSeq = seq;
      if (replayed === maxPerRun) break;
      if ((await withItem(deps, id, async (txn) => replayUnasked(txn, maxPerItem)))?.result) replayed++;
    }
    if (page.length < PAGE) break;
  }
  return replayed;
}

/** Only where the policy would make the call unasked, and never over a person's decision to stop. */
function replayUnasked(txn: ItemTransaction, maxPerItem: number): boolean {
  const { item, target, deps, now } = txn;
  const { next, redrives = 0, saga, mark } = item.progress;
  if (next.kind !== 'done' || next.status !== 'dead_lettered' || next.by || redrives >= maxPerItem) return false;
  if (!target || saga?.problem || hasExpired(txn) || kindFor(item, deps)) return false;
  // An older release did not record where a doubtful call went, and let a person's acceptance stand for good.
  if (mark && (!mark.route || mark.accepted)) return false;
  const { action, retryAfterMs } = item.verdict as Verdict;
  if (action !== 'retry' || now < item.progress.failedAt + (retryAfterMs ?? 0)) return false;
  const call = planCall({ ...situationOf(txn), canConsult: false }, now);
  if (call.kind !== 'deliver') return false;
  txn.update({ generation: item.generation + 1 });
  txn.setProgress({ ...NOTHING_TRIED, redrives: redrives + 1 });
  txn.setNext(call);
  txn.note('redriven', `Replayed on the schedule, ${redrives + 1} of at most ${maxPerItem} times.`);
  return true;
}
