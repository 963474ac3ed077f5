import type { Config } from '../../../config/schema.js';
import { objection } from '../../../domain/recovery/decision.js';
import type { Item } from '../../../domain/recovery/item.js';
import { type Deps, notFound, Refusal } from '../../../recovery/deps.js';
import { type ItemTransaction, withItem } from '../../../recovery/item-transaction.js';
import type { Db } from '../../../store/database.js';
import { newId } from '../../../store/ids.js';
import { addTask } from '../../../store/tasks.js';
import { isForN8n } from '../lane.js';
import type { FixState } from '../rules/fix/record.js';
import { addFix, type Fix, findFix, moveFix } from '../store/fixes.js';

/** The states in which a fix is, or may be, in the workflow with nobody at work on it. */
const STANDING: FixState[] = ['verified', 'rolling_back', 'not_rolled_back'];

/** Why no fix can be drafted for this item, or nothing where one can. */
export function obstacleToFix(item: Item, config: Config): string | undefined {
  const { workflowId, executionId } = item.details.n8n ?? {};
  if (!config.n8n || !workflowId) return 'It is not from a workflow of a configured n8n, so there is none to fix.';
  if (!executionId || !isForN8n(item, config))
    return 'A fix is verified by retrying the execution, and this item has none that Reprise would retry.';
  if (item.status === 'queued' || item.status === 'recovering')
    return `It is ${item.status}, and is not waiting for a decision.`;
  return objection(item, { decision: 'retry', by: '', via: '' });
}

/** Has a worker ask Claude for a fix, which then becomes the item's proposal. Nothing is changed in n8n. */
export async function requestFix(deps: Deps, failureId: string, by: string): Promise<Fix> {
  const done = await withItem(deps, failureId, (txn) => askForFix(txn, by));
  if (!done) throw notFound('failure', failureId);
  return done.result;
}

/** Asking again while one is being drafted gives that one. */
export async function askForFix(txn: ItemTransaction, by: string): Promise<Fix> {
  const { db, item, deps, now } = txn;
  const obstacle = obstacleToFix(item, deps.config);
  if (obstacle) throw new Refusal(409, `${item.id}: ${obstacle}`);
  let fix = await findFix(db, item.id, ['drafting']);
  if (!fix) {
    const about = { failureId: item.id, workflowId: item.details.n8n?.workflowId as string };
    fix = { id: newId('fix'), ...about, state: 'drafting', requestedBy: by, requestedAt: now, changedAt: now };
    await addFix(db, fix);
    txn.note('fix', `A person has asked Claude for a fix to the workflow (${fix.id}).`);
  }
  const summary = `Draft a fix for ${item.id}`;
  await addTask(db, fix.id, { kind: 'start', workflowType: 'draftFix', args: [fix.id], summary }, now);
  return fix;
}

/** `id` is that of a fix, or of an item or a workflow, whose latest standing fix is then meant. */
export function requestRollback({ db, log, now }: Deps, id: string, by: string): Promise<string> {
  return db.transaction(async (tx) => {
    const fix = await findFix(tx, id, STANDING);
    if (!fix) {
      const other = await findFix(tx, id);
      if (!other) throw notFound('fix, or item or workflow with a fix,', id);
      throw new Refusal(409, `There is nothing to roll back: ${other.id} is ${other.state.replaceAll('_', ' ')}.`);
    }
    await queueRollback(tx, fix.id, now());
    log.info({ failure: fix.failureId, fix: fix.id, event: 'fix', by }, 'A person has asked for a rollback');
    return fix.id;
  });
}

/** A workflow of its own does it, which waits for n8n as long as it takes and needs no open item. */
export async function queueRollback(db: Db, fixId: string, now: number): Promise<void> {
  if (!(await moveFix(db, fixId, { from: ['applying', ...STANDING], to: 'rolling_back' }, now))) return;
  const task = { kind: 'start' as const, workflowType: 'rollBackFix', args: [fixId], summary: `Roll back ${fixId}` };
  // A run that has just given up may not have closed yet, so each request has a workflow id of its own.
  await addTask(db, `${fixId}-rollback-${now.toString(36)}`, task, now);
}
