import { settingsFor } from '../config/settings.js';
import type { Target } from '../config/target.js';
import { stepOf } from '../domain/recovery/describe.js';
import { afterEvent, type Doubt, type DoubtEvent } from '../domain/recovery/doubt.js';
import { currentTarget, type Item, isCall, statusOf } from '../domain/recovery/item.js';
import { isUndoing, type Settings } from '../domain/recovery/policy.js';
import {
  type History,
  type Hold,
  type Intent,
  type Next,
  type Position,
  type Progress,
  positionAt,
} from '../domain/recovery/progress.js';
import type { Run, Step, Ticket } from '../domain/recovery/step.js';
import { strictest } from '../domain/words.js';
import type { Db } from '../store/database.js';
import { addEvents, type ItemEvent } from '../store/events.js';
import { findItem, saveItem } from '../store/items.js';
import { liftHolds } from '../store/lanes.js';
import { adoptConfig } from './config-changes/adopt.js';
import { underOneConfig } from './config-changes/switch.js';
import type { Deps } from './deps.js';
import { laneOf } from './lanes.js';
import { type Limiter, limitersBySize } from './share.js';

/**
 * One item, locked for one transaction. Every change to an item is made through one.
 * Locks are taken in this order: item, entity, repair, gate, incident.
 */
export class ItemTransaction {
  readonly now: number;
  readonly events: ItemEvent[] = [];
  private changed = false;
  private wasCleared = false;

  constructor(
    readonly deps: Deps,
    readonly db: Db,
    public item: Item,
  ) {
    this.now = deps.now();
  }

  get progress(): Progress {
    return this.item.progress;
  }

  get targetName(): string | undefined {
    return currentTarget(this.item);
  }

  /** Absent where the item names none that is in the config, or is not recovered by a call. */
  get target(): Target | undefined {
    return isCall(this.item) ? this.deps.config.target(this.targetName, this.item) : undefined;
  }

  /** The target that the item is bound for, even while its fallback is in use. */
  get ownTarget(): Target | undefined {
    const name = currentTarget({ ...this.item, progress: { ...this.progress, fallback: undefined } });
    return this.target && this.deps.config.target(name, this.item);
  }

  get settings(): Settings {
    const { config } = this.deps;
    const own = settingsFor(config, this.item.source);
    const settings = { ...own, mode: strictest(own.mode, this.target?.mode, this.ownTarget?.mode) };
    if (!isUndoing(this.item)) return settings;
    return {
      ...settings,
      retry: { ...settings.retry, ...config.sagas.get(this.progress.saga?.name ?? '')?.undoRetry },
    };
  }

  update(change: Partial<Omit<Item, 'progress'>>): void {
    this.item = { ...this.item, ...change };
    this.changed = true;
  }

  setProgress(change: Partial<History> & Partial<Record<keyof (Doubt & Position), never>>): void {
    this.amend(change as Partial<History>);
  }

  /** Ends any hold. A call under way stays so only where the new step is there to follow it. */
  setNext(next: Next): void {
    this.amend(positionAt(next, undefined, this.progress.intent));
  }

  setHold(hold: Hold | undefined): void {
    this.amend(positionAt(this.progress.next, hold, this.progress.intent));
  }

  setIntent(intent: Intent | undefined): void {
    this.amend(positionAt(this.progress.next, this.progress.hold, intent));
  }

  /** The only way to the item's mark. */
  doubt(event: DoubtEvent): void {
    const doubt = afterEvent(this.progress, event);
    this.wasCleared ||= this.progress.mark !== undefined && !doubt.mark;
    this.amend(doubt);
  }

  /** Adds a line to the item's timeline and to the log, so it must hold no credential and no value of the payload. */
  note(kind: string, text: string): void {
    this.events.push({ at: this.now, kind, text, policy: this.deps.config.policyVersion });
  }

  async save(): Promise<void> {
    if (this.changed) {
      this.item = { ...this.item, turn: this.item.turn + 1, status: statusOf(this.item) };
      await saveItem(this.db, this.item, laneOf(this.deps.config, this.item), this.now);
    }
    // Earlier items of its entity may be waiting to learn what became of it, and it may now have to wait for them.
    const { id, entity } = this.item;
    if (this.wasCleared && entity) await liftHolds(this.db, { waitsFor: 'entity', waitsOn: id, first: id });
    await addEvents(this.db, this.item.id, this.events);
  }

  private amend(change: Position | Doubt | Partial<History>): void {
    this.item = { ...this.item, progress: { ...this.progress, ...change } as Progress };
    this.changed = true;
  }

  /** What the item's workflow is to do next. Call it once the item is saved. */
  step(): Step {
    return stepOf(this.item, { target: this.targetName, maxAttempts: this.settings.retry.maxAttempts, now: this.now });
  }
}

/** Runs `work` on the locked item and saves what it changed. Gives nothing where there is no such item. */
export async function withItem<T>(
  deps: Deps,
  id: string,
  work: (txn: ItemTransaction) => Promise<T>,
): Promise<{ txn: ItemTransaction; result: T } | undefined> {
  await adoptConfig(deps);
  const take = (isInLine: boolean): Promise<{ txn: ItemTransaction; result: T } | Limiter | undefined> =>
    deps.db.transaction(async (db) => {
      const item = await findItem(db, id, { lock: true });
      if (!item) return undefined;
      const line = isInLine
        ? undefined
        : limiterOfItem((item.payload?.length ?? 0) + (item.patchedPayload?.length ?? 0));
      if (line) return line;
      const txn = new ItemTransaction(deps, db, item);
      const result = await work(txn);
      await txn.save();
      return { txn, result };
    });
  let done = await underOneConfig(deps, () => take(false));
  // A large item waits for its place with no lock and no connection.
  while (typeof done === 'function') done = await done(() => underOneConfig(deps, () => take(true)));
  if (done) logEvents(done.txn);
  return done;
}

/** A transaction on a large payload may hold the thread for half a second, and many at once would add up. */
const limiterOfItem = limitersBySize([
  { over: 256 * 1024, most: 1 },
  { over: 32 * 1024, most: 4 },
]);

const REPLACED: Step = {
  kind: 'done',
  outcome: 'replaced',
  turn: 0,
  status: 'dead_lettered',
  label: 'replaced',
  details: 'A newer run has taken this item over.',
};

/** Works on an item for one of its workflow's runs, and says what that run does next. An older run does nothing. */
export async function forRun<T>(
  deps: Deps,
  run: Run | Ticket,
  work: (txn: ItemTransaction) => Promise<T>,
): Promise<{ step: Step; result?: T }> {
  const done = await withItem(deps, run.id, async (txn) => {
    const { generation, turn: current, progress } = txn.item;
    const mayAct = generation === run.generation && progress.next.kind !== 'done';
    return mayAct && (!('turn' in run) || run.turn === current) ? work(txn) : undefined;
  });
  const step = stepFor(run, done?.txn);
  return step === REPLACED ? { step } : { step, result: done?.result };
}

/** What a run does after a transaction. It is over where its item is gone or has been replayed. */
export function stepFor(run: Run, txn: ItemTransaction | undefined): Step {
  return txn?.item.generation === run.generation ? txn.step() : REPLACED;
}

/** `forRun` where only the next step matters. With a ticket, `work` runs only if the item has not moved on. */
export async function stepAfter(
  deps: Deps,
  run: Run | Ticket,
  work: (txn: ItemTransaction) => Promise<void>,
): Promise<Step> {
  return (await forRun(deps, run, work)).step;
}

function logEvents({ deps, item, events }: ItemTransaction): void {
  const { traceparent, correlationId } = item.details;
  for (const { kind, text } of events)
    deps.log.info({ failure: item.id, event: kind, correlationId, traceparent }, text);
}
