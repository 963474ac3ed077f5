import { type Breaker, breakerState } from '../../domain/pace/breaker.js';
import { breakerOf, room } from '../../domain/pace/gate.js';
import { applyBatchItem } from '../../recovery/decisions/batches.js';
import type { Deps } from '../../recovery/deps.js';
import { limitsOfLane } from '../../recovery/lanes.js';
import { lanesWithBatches, pendingBatchItems } from '../../store/batches.js';
import { isOutage } from '../../store/database.js';
import { gateOf } from '../../store/gates.js';
import { countInLine, countRunnable, dispatchLine, type Line } from '../../store/lanes.js';
import { roomForCohorts } from './cohorts.js';
import { liftEndedHolds } from './holds.js';
import { nextTurns, SOON_MS, STALLED_MS, type Turn } from './turns.js';

/** How many workflows may be runnable at once in the lane of items that make no call. */
const UNPACED_ROOM = 16;
/** So many items may be asking Claude without taking room from those that call the target. */
const MOST_ASKING = 64;
/** So many are diagnosed and shown as parked while their target is shut. The rest of a flood stays queued. */
const MOST_PARKED = 100;
/** Closing many items is quick in the ledger. Their workflows are told at a rate that leaves Temporal room. */
const CLOSINGS_PER_ROUND = 100;
const CLOSING_GAP_MS = 100;

/**
 * Lets waiting items go, lane by lane, only as fast as their targets can take them. So a flood stays in Postgres,
 * where it costs nothing, and Temporal stays quick for approvals and other targets. True while any item is in line.
 */
export async function dispatch(deps: Deps, closings: { toldUntil: number }): Promise<boolean> {
  // A fault in one part is thrown at the end, so that it holds up no other.
  const faults: unknown[] = [];
  const note = (error: unknown): void => {
    if (isOutage(error)) throw error;
    faults.push(error);
  };
  await liftEndedHolds(deps).catch(note);
  const withBatches = await lanesWithBatches(deps.db);
  const turns = await nextTurns(
    deps,
    withBatches.filter((lane) => lane !== undefined),
  );
  for (const turn of turns ?? []) await dispatchLane(deps, turn, withBatches.includes(turn.lane)).catch(note);
  if (withBatches.includes(undefined)) await closeSome(deps, closings).catch(note);
  if (faults.length > 0) throw faults[0];
  return turns !== undefined || withBatches.length > 0;
}

export interface Room {
  toCall: number;
  toStart: number;
  /** How many more may be parked behind the target. */
  toPark: number;
  /** Set while the target's breaker is open and it has a fallback. */
  divertedSince?: number;
  /** Whose turn it is among those that wait for the target. */
  order?: 'newest' | 'any';
  /** At a batch endpoint: the items to wake, and how many may be let in by a bulk decision. */
  cohorts?: { leaders: string[]; toDecide: number };
}

export async function roomIn(deps: Deps, { lane, lines, most }: Turn, now: number): Promise<Room> {
  const free = await roomOfLane(deps, lane, lines, now);
  return { ...free, toCall: Math.min(free.toCall, most), toStart: Math.min(free.toStart, most) };
}

async function roomOfLane({ db, config }: Deps, lane: string, lines: Line[], now: number): Promise<Room> {
  const runnable = await countRunnable(db, lane, now - STALLED_MS, now + SOON_MS, MOST_ASKING);
  const limits = limitsOfLane(config, lane);
  if (!limits) return { toCall: UNPACED_ROOM - runnable, toStart: UNPACED_ROOM - runnable, toPark: Infinity };
  const gate = await gateOf(db, limits, now);
  const breaker = breakerOf(gate, limits.target);
  if (limits.batch && breakerState(breaker, now) === 'closed') {
    const { leaders, calls, toStart } = await roomForCohorts(
      db,
      { lane, lines },
      { gate, limits, batch: limits.batch },
      now,
    );
    return {
      toCall: leaders.length,
      toStart,
      toPark: Infinity,
      cohorts: { leaders, toDecide: calls > 0 ? toStart : 0 },
    };
  }
  const free = { ...room(gate, limits, runnable, now), toPark: Infinity, order: orderOf(breaker) };
  if (breakerState(breaker, now) === 'open' && config.targets.get(limits.target)?.fallback)
    return { ...free, divertedSince: breaker.openedAt };
  if (free.toStart <= free.toCall || !lines.includes('start')) return free;
  return { ...free, toPark: MOST_PARKED - runnable - (await countInLine(db, lane, 'target', MOST_PARKED)) };
}

/** The head of the line may be payloads that always fail, so a target that has been down is tried with other items. */
function orderOf({ openedAt, acceptedAt, failures, ramp }: Breaker): Room['order'] {
  if (openedAt !== undefined) return failures % 2 === 1 ? 'newest' : 'any';
  return ramp !== undefined && acceptedAt !== undefined ? 'newest' : undefined;
}

async function dispatchLane(deps: Deps, turn: Turn, hasBatch: boolean): Promise<void> {
  const { lane, lines } = turn;
  const { db } = deps;
  const now = deps.now();
  const { toCall, toStart, toPark, divertedSince, order, cohorts } = await roomIn(deps, turn, now);

  const who = { order, only: cohorts?.leaders };
  const woken = lines.includes('target') ? await dispatchLine(db, lane, 'target', toCall, now, who) : 0;
  let gone = cohorts ? 0 : woken;
  // Those that were in line when the breaker opened have not yet been offered the fallback.
  if (divertedSince !== undefined)
    gone += await dispatchLine(db, lane, 'target', toStart - gone, now, { joinedBefore: divertedSince });
  if (lines.includes('ready')) gone += await dispatchLine(db, lane, 'ready', toStart - gone, now);
  const toDecide = Math.min(cohorts?.toDecide ?? toCall, turn.most) - gone;
  if (hasBatch && toDecide > 0) {
    const entries = await pendingBatchItems(db, lane, toDecide);
    for (const entry of entries) await applyBatchItem(deps, entry);
    gone += entries.length;
  }
  await dispatchLine(db, lane, 'start', Math.max(Math.min(toStart - gone, toPark), hasBatch ? gone : 0), now);
}

async function closeSome(deps: Deps, closings: { toldUntil: number }): Promise<void> {
  for (const entry of await pendingBatchItems(deps.db, undefined, CLOSINGS_PER_ROUND)) {
    closings.toldUntil = Math.max(closings.toldUntil + CLOSING_GAP_MS, deps.now());
    await applyBatchItem(deps, entry, closings.toldUntil);
  }
}
