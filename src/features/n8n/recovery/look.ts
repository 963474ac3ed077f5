import type { Item } from '../../../domain/recovery/item.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { advance, giveUp } from '../../../recovery/lifecycle/advance.js';
import { close } from '../../../recovery/lifecycle/close.js';
import { diagnose, verdictOn } from '../../../recovery/lifecycle/diagnose.js';
import { releaseTrials } from '../../../recovery/repairs/trial.js';
import type { Db } from '../../../store/database.js';
import { addEvents } from '../../../store/events.js';
import type { N8nApi } from '../api/api.js';
import { orMissing } from '../api/errors.js';
import { inspectExecution, type RunState, traceLineage } from '../api/inspect.js';
import { findReplay } from '../api/replay.js';
import type { N8nOrigin } from '../rules/origin.js';
import { type ExecutionRef, linkExecutions, lockExecutions, ownerOf, replayerOf } from '../store/executions.js';
import { mergeItem, saveOrigin } from '../store/items.js';
import { endFlight } from './flight.js';
import { isNamedAfterWorkflow } from './intake.js';
import { changeJob, type Finding, type Flight, jobOf, schedule } from './job.js';
import { observe, watch } from './observe.js';

const LOOK_AGAIN_MS = 5000;

const UNTRACED = {
  retry: 'An earlier retry may have succeeded: n8n has no trace of it, but saves no successful executions.',
  replay: 'An earlier replay may have run: n8n has no execution for it.',
};

/** Reads where the item's execution stands. */
export async function look(api: N8nApi, item: Item, db: Db): Promise<Finding> {
  const { origin, failure, flight, watch: watched } = jobOf(item);
  if (!origin) return trace(api, item.details.n8n as N8nOrigin & ExecutionRef, db);
  const isLost = flight && !flight.traced;
  const executionId = watched?.executionId ?? failure?.executionId ?? (origin.executionIds[0] as string);
  const state =
    isLost && flight.replay ? await findReplay(api, flight.replay) : await inspectExecution(api, executionId);
  const isUnchanged = !state || (state.state === 'failed' && state.executionId === failure?.executionId);
  if (flight && isUnchanged) return (txn) => findNoTrace(txn, flight);
  return async (txn) => {
    if (isLost && flight.replay) addReplay(txn, state as RunState);
    await observe(txn, state as RunState);
  };
}

export function addReplay(txn: ItemTransaction, { executionId }: RunState): void {
  const { origin } = jobOf(txn.item);
  changeJob(txn, { origin: origin && { ...origin, executionIds: [...origin.executionIds, executionId] } });
}

/** n8n saves every run that fails or is under way, so a retry with no trace never began, unless it succeeded unsaved. */
async function findNoTrace(txn: ItemTransaction, { replay, until }: Flight): Promise<void> {
  if (txn.now < until) return schedule(txn, 'look', Math.min(until, txn.now + LOOK_AGAIN_MS));
  const unsaved = jobOf(txn.item).failure?.hidesSuccess ? UNTRACED.retry : undefined;
  const doubt = replay ? UNTRACED.replay : unsaved;
  const error = { code: 'RESULT_LOST', message: 'No result came, and n8n has no execution for it' };
  await endFlight(txn, { outcome: doubt ? 'unknown' : 'not_performed', error });
  await releaseTrials(txn);
  changeJob(txn, { asked: undefined, risk: undefined, watch: undefined, ...(doubt && { doubt }) });
  txn.setProgress({ attempts: txn.progress.attempts + 1, failedAt: txn.now });
  await advance(txn);
}

export type Root =
  | { kind: 'root'; root: ExecutionRef }
  /** It descends from a replay that was made for this item. */
  | { kind: 'replay'; failureId: string }
  | { kind: 'pending' };

/** Which failure an execution belongs to. A marker that Reprise did not give to this workflow means nothing. */
export async function rootOf(api: N8nApi, db: Db, own: ExecutionRef): Promise<Root> {
  const lineage = await traceLineage(api, own.executionId);
  if (lineage.kind === 'pending') return lineage;
  const { executionId } = lineage;
  const other =
    executionId === own.executionId ? own : await orMissing(api.execution(executionId, { includeData: false }));
  const root = other ? { workflowId: other.workflowId, executionId } : own;
  const replayer = lineage.kind === 'replay' ? await replayerOf(db, lineage.marker, root.workflowId) : undefined;
  return replayer ? { kind: 'replay', failureId: replayer.id } : { kind: 'root', root };
}

/** Nothing is run for a report until it is known to be no echo of another item's failure. That is what rules out a loop. */
async function trace(api: N8nApi, { workflowId, executionId }: ExecutionRef, db: Db): Promise<Finding> {
  const found = await orMissing(api.execution(executionId, { includeData: false }));
  if (!found) return (txn) => observe(txn, { state: 'gone', executionId });
  if (found.workflowId !== workflowId)
    return (txn) =>
      giveUp(txn, "n8n's execution of that id is of another workflow. The report may be from another n8n.");
  const traced = await rootOf(api, db, { workflowId, executionId });
  if (traced.kind === 'pending')
    return (txn) => watch(txn, executionId, `The workflow that called execution ${executionId} has not ended`);
  if (traced.kind === 'replay') return (txn) => merge(txn, traced.failureId);

  const { root } = traced;
  const state = await inspectExecution(api, root.executionId);
  return async (txn) => {
    await lockExecutions(txn.db, [root]);
    const owner = await ownerOf(txn.db, [root], { except: txn.item.id });
    if (owner) return merge(txn, owner.id);
    await linkExecutions(txn.db, txn.item.id, [root]);
    changeJob(txn, { origin: { workflowId: root.workflowId, executionIds: [root.executionId] }, watch: undefined });
    if (root.workflowId !== workflowId && state.state === 'failed') await becomeCaller(txn, state.run.report);
    await observe(txn, state);
  };
}

/** A sub-workflow's report came first. It is the caller that is run again, so the caller's source sets the policy. */
async function becomeCaller(txn: ItemTransaction, caller: { source: string; n8n?: N8nOrigin }): Promise<void> {
  const { item } = txn;
  const source = isNamedAfterWorkflow(item) ? caller.source : item.source;
  txn.update({ source, details: { ...item.details, n8n: caller.n8n } });
  txn.setProgress({ fault: undefined });
  await saveOrigin(txn.db, txn.item);
  await diagnose(txn, item.error, verdictOn(txn, item.error, item.receivedAt), item.receivedAt);
}

/** An item that a person has decided on, or whose sender waits to be told, keeps its record. */
async function merge(txn: ItemTransaction, into: string): Promise<void> {
  const { db, item, deps, now } = txn;
  if (item.progress.seen || item.details.callbackUrl)
    return close(txn, 'dismissed', `It is the same failure as ${into}.`);
  await mergeItem(db, item.id, into);
  const text = `n8n's report of execution ${item.details.n8n?.executionId} (${item.id}) is about this same failure.`;
  await addEvents(db, into, [{ at: now, kind: 'merged', text, policy: deps.config.policyVersion }]);
}
