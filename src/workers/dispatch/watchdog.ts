import { callbackWorkflowId, restartCallback } from '../../recovery/callbacks.js';
import type { Deps } from '../../recovery/deps.js';
import { actOnStall, dueAt, inCircles, stepMs } from '../../recovery/stalls.js';
import { overdueCallbacks } from '../../store/callbacks.js';
import { firstInLine, type Line } from '../../store/lanes.js';
import { chainedItems, type IdleItem, lateItems, needlesslyHeld, waitingItems } from '../../store/stalls.js';
import { type ClaimedTask, tasksOf } from '../../store/tasks.js';
import { roomIn } from './dispatch.js';
import type { Temporal } from './outbox.js';
import { describeRun, type RunState } from './runs.js';
import { nextTurns } from './turns.js';

/** How late a step may be: long enough for Temporal to hand a dead worker's tasks to another. */
const GRACE_MS = 60_000;
/** Where Temporal itself says that the run is broken or gone. */
const SHORT_GRACE_MS = 30_000;
/** Where it only waits for a busy worker. A restart would add to the load. */
const LONG_GRACE_MS = 15 * 60_000;
/** A longer silence of Temporal, Postgres or this process is downtime, and nothing is late by that. */
const LONGEST_GAP_MS = 15_000;
const LOOKED_AT_A_ROUND = 50;
/** A lane whose room cannot be worked out has no stated reason to stand. */
const SOME_ROOM = { toCall: 1, toStart: 1, toPark: 1 };

/** Finds open items and callbacks that have outlived the time that their step should take, whatever the cause. */
export class Watchdog {
  private upSince = Infinity;
  private seenUpAt = -Infinity;
  private sweptTo = 0;
  private circlesSoughtAt = 0;
  private overlookedSince = new Map<string, number>();

  constructor(
    private readonly deps: Deps,
    private readonly temporal: Temporal,
  ) {}

  /** Temporal has just answered, and Postgres has taken a write. */
  sawAllUp(): void {
    const now = this.deps.now();
    if (now - this.seenUpAt > LONGEST_GAP_MS) this.upSince = now;
    this.seenUpAt = now;
  }

  /** True where it should hurry on. */
  async round(): Promise<boolean> {
    const { db, now } = this.deps;
    await this.checkDispatcher();
    if (this.lateBy(0) < SHORT_GRACE_MS) return false;
    const before = now() - SHORT_GRACE_MS;
    const waiting = await waitingItems(db, before, this.sweptTo, LOOKED_AT_A_ROUND);
    this.sweptTo = waiting.length < LOOKED_AT_A_ROUND ? 0 : (waiting.at(-1)?.seq ?? 0);
    let found = 0;
    for (const item of [...(await lateItems(db, before, LOOKED_AT_A_ROUND)), ...waiting]) {
      const cause = await this.causeOfStall(item);
      if (cause && (await actOnStall(this.deps, item, cause))) found++;
    }
    for (const callback of await overdueCallbacks(db, before, LOOKED_AT_A_ROUND)) {
      const id = callbackWorkflowId(callback);
      const graceMs = graceOf(await this.runOf(id), await tasksOf(db, id));
      if (this.lateBy(callback.dueAt) >= graceMs) await restartCallback(this.deps, callback);
    }
    await this.checkCircles();
    return found >= LOOKED_AT_A_ROUND / 2;
  }

  /** Counts only the time in which everything was up. */
  private lateBy(due: number): number {
    const now = this.deps.now();
    return now - this.seenUpAt > LONGEST_GAP_MS ? 0 : now - Math.max(due, this.upSince);
  }

  private async causeOfStall(item: IdleItem): Promise<string | undefined> {
    const due = dueAt(item);
    if (this.lateBy(due) < SHORT_GRACE_MS) return undefined;
    const run = await this.runOf(item.id);
    const isRunning = run?.status === 'RUNNING';
    // That is a person's doing, and the reconciler closes the item.
    const isTerminated = run?.status === 'TERMINATED' && run.generation === item.generation;
    const tasks = await tasksOf(this.deps.db, item.id);
    if (isTerminated && !tasks.some(({ task }) => task.kind === 'recover')) return undefined;
    const workMs = isRunning && !run.isFailing ? stepMs(this.deps.config, item) : 0;
    if (this.lateBy(due) < workMs + graceOf(run, tasks)) return undefined;
    if (!isRunning) return 'its workflow could not be started';
    return run.isFailing ? 'its workflow task keeps failing' : 'its step has taken far longer than it should';
  }

  /** A run that Temporal cannot describe must not hide the others. It is given the longest grace. */
  private runOf(id: string): Promise<RunState | undefined> {
    return describeRun(this.temporal, id).catch(() => ({
      status: 'UNKNOWN',
      generation: 0,
      isFailing: false,
      isQueued: true,
    }));
  }

  private async checkCircles(): Promise<void> {
    const { db, now } = this.deps;
    if (now() - this.circlesSoughtAt < SHORT_GRACE_MS / 2) return;
    this.circlesSoughtAt = now();
    for (const item of inCircles(await chainedItems(db))) {
      if (this.lateBy(item.updatedAt) >= SHORT_GRACE_MS)
        await actOnStall(this.deps, item, 'it waits for an item that waits for it');
    }
  }

  /** What the dispatcher should let go within moments has stalled, if it is found unchanged round after round. */
  private async checkDispatcher(): Promise<void> {
    const { db, now } = this.deps;
    const overlooked = [
      ['its line does not move, though there is room', await firstsWithRoom(this.deps)],
      ['what it waits for is over, and its hold is not lifted', await needlesslyHeld(db, now(), LOOKED_AT_A_ROUND)],
    ] as const;
    const earlier = this.overlookedSince;
    this.overlookedSince = new Map();
    for (const [cause, items] of overlooked) {
      for (const item of items) {
        const key = `${item.id} ${item.turn}`;
        const since = earlier.get(key) ?? now();
        this.overlookedSince.set(key, since);
        if (this.lateBy(since) >= GRACE_MS) await actOnStall(this.deps, item, cause);
      }
    }
  }
}

/** Of each lane, the item that is to be let go next. A line has a reason to stand while its target has no room. */
async function firstsWithRoom(deps: Deps): Promise<{ id: string; turn: number }[]> {
  const firsts = [];
  for (const turn of (await nextTurns(deps)) ?? []) {
    const { lane, lines } = turn;
    const { toCall, toStart, toPark } = await roomIn(deps, turn, deps.now()).catch(() => SOME_ROOM);
    const room: Record<Line, number> = { target: toCall, ready: toStart, start: Math.min(toStart, toPark) };
    const line = (['target', 'ready', 'start'] as const).find((each) => lines.includes(each) && room[each] > 0);
    const first = line && (await firstInLine(deps.db, lane, line));
    if (first) firsts.push(first);
  }
  return firsts;
}

function graceOf(run: RunState | undefined, tasks: ClaimedTask[]): number {
  if (run?.isQueued || (tasks.length > 0 && tasks.every(({ tries }) => tries === 0))) return LONG_GRACE_MS;
  return run?.status !== 'RUNNING' || run.isFailing ? SHORT_GRACE_MS : GRACE_MS;
}
