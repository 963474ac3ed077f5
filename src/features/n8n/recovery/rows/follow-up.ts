import type { Item } from '../../../../domain/recovery/item.js';
import { arrivalOf } from '../../../../recovery/accept.js';
import { finishAttempt } from '../../../../recovery/calls/attempt.js';
import { type Deps, Refusal } from '../../../../recovery/deps.js';
import type { ItemTransaction } from '../../../../recovery/item-transaction.js';
import { giveUp } from '../../../../recovery/lifecycle/advance.js';
import { close } from '../../../../recovery/lifecycle/close.js';
import { hold } from '../../../../recovery/lifecycle/hold.js';
import type { N8nApi } from '../../api/api.js';
import { awaitRun, findRun } from '../../api/companions.js';
import { type RunState, stateOf } from '../../api/inspect.js';
import { subExecutionsOf } from '../../rules/execution.js';
import { rowsOf } from '../../store/executions.js';
import { statusesOf } from '../../store/items.js';
import { commitReport } from '../intake.js';
import { changeRest, type Run, restOf, workOnRest } from './rest.js';

/** Follows the run of the later nodes to its end, and then the items that the row has become on the way. */

export interface RunNews {
  kind: 'news';
  /** Absent where n8n has no trace of the run. */
  state?: RunState;
  successors: string[];
}

const PATIENCE_MS = 10_000;
const LONGEST_PAUSE_MS = 5 * 60_000;
const LONGEST_WATCH_MS = 24 * 3_600_000;

export async function lookAtRun(deps: Deps, api: N8nApi, item: Item, run: Run): Promise<RunNews> {
  const executionId = run.executionId ?? (await findRun(api, [run.workflowId], run.attemptId, run.startedAt));
  if (!executionId) return { kind: 'news', successors: [] };
  const execution = await awaitRun(api, executionId, Date.now() + PATIENCE_MS);
  const state: RunState = execution ? await stateOf(api, execution) : { state: 'gone', executionId };
  const successors = await rowsOf(deps.db, [executionId, ...(execution ? subExecutionsOf(execution) : [])]);
  if (state.state !== 'failed') return { kind: 'news', state, successors };

  // A later node that is not protected has failed. Its execution has this row alone, so a retry of it is exact.
  const now = deps.now();
  const arrival = arrivalOf(
    deps,
    { ...state.run.report, source: item.source },
    `n8n ${run.workflowId} ${executionId}`,
    now,
  );
  arrival.item.details.kind = 'n8n';
  const receipt = await commitReport(deps, arrival, now);
  if (receipt instanceof Refusal) throw receipt;
  return { kind: 'news', state, successors: [...successors, receipt.id] };
}

export async function takeNews(txn: ItemTransaction, { state, successors }: RunNews): Promise<undefined> {
  const { now } = txn;
  const run = restOf(txn.item).run as Run;
  if (!state && now < run.until) return void workOnRest(txn, now + 2000);
  txn.setIntent(undefined);
  if (!state) {
    await finishAttempt(txn, run.attemptId, {
      outcome: 'not_performed',
      error: { message: 'The call did not reach n8n' },
    });
    changeRest(txn, { run: undefined });
    return void workOnRest(txn);
  }
  const { executionId } = state;
  changeRest(txn, { run: { ...run, executionId } });
  switch (state.state) {
    case 'running':
    case 'waiting': {
      const until = state.state === 'waiting' ? (state.until ?? 0) : 0;
      const next = Math.max(until, now + Math.min(Math.max(1000, (now - run.startedAt) / 4), LONGEST_PAUSE_MS));
      if (next < run.startedAt + LONGEST_WATCH_MS) return void workOnRest(txn, next);
      return void (await giveUp(
        txn,
        `The later nodes are still ${state.state} in execution ${executionId}. Retry looks again.`,
      ));
    }
    case 'gone':
    case 'canceled':
      await finishAttempt(txn, run.attemptId, {
        outcome: 'unknown',
        error: { message: `The execution is ${state.state}` },
      });
      return void (await giveUp(
        txn,
        `Execution ${executionId} was stopped or deleted, so how far the later nodes came is not known.`,
      ));
    case 'failed':
    case 'succeeded':
      await finishAttempt(txn, run.attemptId, { outcome: 'succeeded', status: 200, reply: { executionId } });
      if (successors.length > 0)
        txn.note('n8n', `The row has failed at a later node, and goes on as ${successors.join(', ')}.`);
      changeRest(txn, { successors });
      return followUp(txn, successors);
  }
}

export async function followUp(txn: ItemTransaction, successors: string[]): Promise<undefined> {
  const { how, run } = restOf(txn.item);
  const items = await statusesOf(txn.db, successors);
  const open = items.find(({ isOpen }) => isOpen);
  if (open)
    return hold(txn, {
      for: 'entity',
      on: open.id,
      reason: `waiting for ${open.id}, which is this row at a later node`,
    });
  const stopped =
    items.find(({ status }) => status === 'dead_lettered') ?? items.find(({ status }) => status !== 'recovered');
  if (!stopped)
    return void (await close(
      txn,
      'recovered',
      `${how} The later nodes have run, ${run ? `from execution ${run.executionId} on` : 'also for the rows that had failed'}.`,
    ));
  const status = stopped.status === 'dead_lettered' ? 'dead_lettered' : 'dismissed';
  return void (await close(txn, status, `The row has stopped at a later node, as ${stopped.id}.`));
}
