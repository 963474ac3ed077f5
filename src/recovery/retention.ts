import {
  removeDeadLetters,
  removeEmptyBatches,
  removeEmptyIncidents,
  removeModelCalls,
  removeResolvedItems,
} from '../store/retention.js';
import { deleteOldCounters, updateCounters } from './counters.js';
import type { Deps } from './deps.js';

const ROWS_AT_ONCE = 500;
/** Claude's daily budget is counted from the record of its calls. */
const MODEL_CALLS_KEPT_MS = 2 * 24 * 60 * 60_000;

/** Brings the counters up to date, then removes what has outlived `retention`, in short transactions. */
export async function applyRetention(deps: Deps, signal?: AbortSignal): Promise<void> {
  const { db, config, log } = deps;
  await updateCounters(deps);
  await deleteOldCounters(deps);
  const { resolved, deadLetters } = config.retention ?? {};
  const keptMs = resolved ?? deadLetters;
  if (!keptMs) return;

  const now = deps.now();
  const before = now - keptMs;
  const removeAll = async (remove: typeof removeResolvedItems, until: number): Promise<number> => {
    let total = 0;
    for (let removed = ROWS_AT_ONCE; removed === ROWS_AT_ONCE && !signal?.aborted; total += removed)
      removed = await remove(db, until, ROWS_AT_ONCE);
    return total;
  };
  const dead = deadLetters ? await removeAll(removeDeadLetters, now - deadLetters) : 0;
  const items = resolved ? await removeAll(removeResolvedItems, before) : 0;
  const incidents = await removeAll(removeEmptyIncidents, before);
  await removeAll(removeEmptyBatches, before);
  for (const { removeOld } of deps.extensions) if (removeOld) await removeAll(removeOld, before);
  await removeAll(removeModelCalls, Math.min(before, now - MODEL_CALLS_KEPT_MS));
  if (dead > 0) log.warn({ items: dead }, 'Retention has removed dead letters');
  if (items + incidents > 0) log.info({ items, incidents }, 'Retention has removed resolved records');
}
