import type { Deps } from '../../recovery/deps.js';
import { withItem } from '../../recovery/item-transaction.js';
import { terminate } from '../../recovery/lifecycle/begin.js';
import { actOnStall } from '../../recovery/stalls.js';
import { findItem } from '../../store/items.js';
import { overdueItems, startedItems } from '../../store/lanes.js';
import { addTask, tasksOf } from '../../store/tasks.js';
import type { Temporal } from './outbox.js';
import { describeRun } from './runs.js';

const RPC_MS = 8000;
const SWEPT_PER_ROUND = 5;
const OVERDUE_MS = 30_000;
const LIST_OVERLAP_MS = 30_000;
const MOST_LISTED = 2000;

/** Finds open items whose workflow is gone. One that was terminated is closed, and one that was lost is started again. */
export class Reconciler {
  private sweptTo = 0;
  private listedAt = Date.now();
  private hasFoundLost = false;

  constructor(
    private readonly deps: Deps,
    private readonly temporal: Temporal,
  ) {}

  /** The list is quick but may lag or miss. The sweep is slow, and comes to every item in the end. True where it should hurry on. */
  async round(): Promise<boolean> {
    const { db, now } = this.deps;
    this.hasFoundLost = false;
    const swept = await startedItems(db, this.sweptTo, SWEPT_PER_ROUND);
    this.sweptTo = swept.length < SWEPT_PER_ROUND ? 0 : (swept.at(-1)?.seq ?? 0);
    for (const { id } of swept) await this.check(id, false);
    for (const { id } of await overdueItems(db, now() - OVERDUE_MS, SWEPT_PER_ROUND)) await this.check(id, true);
    if (this.hasFoundLost) return true;
    for (const id of await this.endedAbnormally()) await this.check(id, false);
    return false;
  }

  private endedAbnormally(): Promise<string[]> {
    const { client, taskQueue } = this.temporal;
    const [since, startedAt] = [new Date(this.listedAt - LIST_OVERLAP_MS).toISOString(), Date.now()];
    const query = `WorkflowType = 'recoverFailure' AND ExecutionStatus IN ('Terminated', 'Failed', 'TimedOut') AND CloseTime > '${since}'`;
    return client.withDeadline(startedAt + RPC_MS, async () => {
      const ids: string[] = [];
      for await (const listed of client.workflow.list({ query })) {
        if (listed.taskQueue === taskQueue && ids.push(listed.workflowId) === MOST_LISTED) break;
      }
      this.listedAt = startedAt;
      return ids;
    });
  }

  private async check(id: string, isOverdue: boolean): Promise<void> {
    const { db, now } = this.deps;
    const item = await findItem(db, id);
    if (!item || item.progress.next.kind === 'done' || item.startedGeneration < item.generation) return;
    const tasks = await tasksOf(db, id);
    // Its run is yet to be started. Should that never succeed, the watchdog finds the item.
    if (tasks.some(({ task }) => task.kind === 'recover')) return;
    const run = await describeRun(this.temporal, id);
    const isOwnRun = run?.generation === item.generation;
    if (isOwnRun && run.status === 'RUNNING') {
      // It may have missed its wake-up. One too many only makes it read the ledger.
      if (isOverdue && item.progress.hold && tasks.length === 0)
        await addTask(db, id, { kind: 'wake', turn: item.turn }, now());
      return;
    }
    // A new run may fail as this one did, so these restarts are counted.
    if (isOwnRun && run.status === 'FAILED') return void (await actOnStall(this.deps, item, 'its workflow has failed'));
    await withItem(this.deps, id, async (txn) => {
      if (txn.item.turn !== item.turn) return;
      if (!isOwnRun || run.status !== 'TERMINATED') {
        this.hasFoundLost = true;
        txn.note('restarted', 'Temporal has no running workflow for it, so a new one is started.');
        return txn.update({ startedGeneration: item.generation - 1 });
      }
      // A call that is still under way records its own result.
      if (txn.now >= (item.progress.intent?.deadline ?? 0))
        await terminate(txn, 'The workflow was terminated in Temporal.');
    });
  }
}
