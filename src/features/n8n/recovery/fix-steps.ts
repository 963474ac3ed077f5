import type { Item } from '../../../domain/recovery/item.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { type ItemTransaction, withItem } from '../../../recovery/item-transaction.js';
import { advance, giveUp } from '../../../recovery/lifecycle/advance.js';
import type { Db } from '../../../store/database.js';
import { N8nApi } from '../api/api.js';
import { N8nError } from '../api/errors.js';
import { applyFix, rollBackFix } from '../api/fix.js';
import { inspectExecution } from '../api/inspect.js';
import { type Fix, findFix, moveFix, planOf, rivalOf } from '../store/fixes.js';
import { queueRollback } from './fix.js';
import { changeJob, type Finding, type Job, jobOf, schedule } from './job.js';
import { observe } from './observe.js';

/** A person has approved the fix. From here it ends as verified, or comes out again. */
export async function beginFix(txn: ItemTransaction, fixId: string): Promise<void> {
  const rival = await rivalOf(txn.db, (await findFix(txn.db, fixId)) as Fix);
  if (rival)
    throw new Refusal(409, `The workflow has had another fix since, ${rival}. Retry the item, or ask for a new fix.`);
  await moveFix(txn.db, fixId, { from: ['proposed'], to: 'applying' }, txn.now);
  changeJob(txn, { fix: { id: fixId }, asked: true });
  schedule(txn, 'apply');
}

/** Saves and publishes the fix, unless there is no longer a failed execution to verify it with. */
export async function apply(api: N8nApi, item: Item, db: Db): Promise<Finding> {
  const { fix, failure } = jobOf(item) as Required<Job>;
  const state = await inspectExecution(api, failure.executionId);
  if (state.state !== 'failed' || state.executionId !== failure.executionId) {
    // An earlier try of this step may have written it.
    return async (txn) => {
      await dropFix(txn);
      await observe(txn, state);
    };
  }
  const result = await applyFix(api, await planOf(db, fix.id));
  return async (txn) => {
    if (result.ok) {
      txn.note('fix', `${fix.id} is in the workflow, as version ${result.versionId}. A retry is to verify it.`);
      changeJob(txn, { fix: { id: fix.id, applied: true }, onlyLatest: true });
      return advance(txn);
    }
    await moveFix(txn.db, fix.id, { from: ['applying'], to: 'not_applied', problem: result.reason }, txn.now);
    changeJob(txn, { fix: undefined });
    await giveUp(txn, `The fix was not applied. ${result.reason}`);
  };
}

/** Restores the backup, and only then hands the item over. */
export async function revert(api: N8nApi, item: Item, db: Db): Promise<Finding> {
  const { fix } = jobOf(item) as Required<Job>;
  const result = await rollBackFix(api, await planOf(db, fix.id));
  return async (txn) => {
    const problem = result.ok ? fix.failed : result.reason;
    await moveFix(
      txn.db,
      fix.id,
      { from: ['applying'], to: result.ok ? 'rolled_back' : 'not_rolled_back', problem },
      txn.now,
    );
    changeJob(txn, { fix: undefined });
    const outcome = result.ok ? 'The workflow has been rolled back.' : `The fix was not rolled back. ${result.reason}`;
    await giveUp(txn, `${fix.failed} ${outcome}`);
  };
}

/** n8n cannot be made to take the backup now. */
export async function leaveRollback(txn: ItemTransaction): Promise<void> {
  const failed = jobOf(txn.item).fix?.failed;
  await giveUp(txn, `${failed} ${await dropFix(txn)}`);
}

/** Leaves an unverified fix to be rolled back apart from the item, and says so. */
export async function dropFix(txn: ItemTransaction): Promise<string | undefined> {
  const { fix } = jobOf(txn.item);
  if (!fix) return undefined;
  await queueRollback(txn.db, fix.id, txn.now);
  changeJob(txn, { fix: undefined, asked: undefined });
  return `The rollback of ${fix.id} is under way.`;
}

/** One try at a queued rollback. False where n8n is down, and it is to be tried again. */
export async function rollBack(deps: Deps, fixId: string): Promise<boolean> {
  const { db, config, now } = deps;
  const fix = await findFix(db, fixId, ['rolling_back']);
  if (!fix) return true;
  let problem = config.n8n ? undefined : 'The config has no n8n section.';
  try {
    const result = config.n8n && (await rollBackFix(new N8nApi(config.n8n), await planOf(db, fixId)));
    if (result && !result.ok) problem = result.reason;
  } catch (error) {
    if (!(error instanceof N8nError)) throw error;
    problem = error.message;
    if (error.isOutage) {
      await moveFix(db, fixId, { from: ['rolling_back'], to: 'rolling_back', problem }, now());
      return false;
    }
  }
  await moveFix(db, fixId, { from: ['rolling_back'], to: problem ? 'not_rolled_back' : 'rolled_back', problem }, now());
  const text = problem ? `${fixId} was not rolled back. ${problem}` : `${fixId} has been rolled back.`;
  await withItem(deps, fix.failureId, async (txn) => txn.note('fix', text));
  return true;
}
