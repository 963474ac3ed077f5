import type { N8nOrigin } from '../../../domain/failure.js';
import type { Item } from '../../../domain/recovery/item.js';
import type { Turn } from '../../../recovery/item-transaction.js';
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
  if (flight && isUnchanged) return (turn) => findNoTrace(turn, flight);
  return async (turn) => {
    if (isLost && flight.replay) addReplay(turn, state as RunState);
    await observe(turn, state as RunState);
  };
}

export function addReplay(turn: Turn, { executionId }: RunState): void {
  const { origin } = jobOf(turn.item);
  changeJob(turn, { origin: origin && { ...origin, executionIds: [...origin.executionIds, executionId] } });
}

/** n8n saves every run that fails or is under way, so a retry with no trace never began, unless it succeeded unsaved. */
async function findNoTrace(turn: Turn, { replay, until }: Flight): Promise<void> {
  if (turn.now < until) return schedule(turn, 'look', Math.min(until, turn.now + LOOK_AGAIN_MS));
  const unsaved = jobOf(turn.item).failure?.hidesSuccess ? UNTRACED.retry : undefined;
  const doubt = replay ? UNTRACED.replay : unsaved;
  const error = { code: 'RESULT_LOST', message: 'No result came, and n8n has no execution for it' };
  await endFlight(turn, { outcome: doubt ? 'unknown' : 'not_performed', error });
  await releaseTrials(turn);
  changeJob(turn, { asked: undefined, risk: undefined, watch: undefined, ...(doubt && { doubt }) });
  turn.steer({ attempts: turn.course.attempts + 1, failedAt: turn.now });
  await advance(turn);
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
  if (!found) return (turn) => observe(turn, { state: 'gone', executionId });
  if (found.workflowId !== workflowId)
    return (turn) =>
      giveUp(turn, "n8n's execution of that id is of another workflow. The report may be from another n8n.");
  const traced = await rootOf(api, db, { workflowId, executionId });
  if (traced.kind === 'pending')
    return (turn) => watch(turn, executionId, `The workflow that called execution ${executionId} has not ended`);
  if (traced.kind === 'replay') return (turn) => merge(turn, traced.failureId);

  const { root } = traced;
  const state = await inspectExecution(api, root.executionId);
  return async (turn) => {
    await lockExecutions(turn.db, [root]);
    const owner = await ownerOf(turn.db, [root], { except: turn.item.id });
    if (owner) return merge(turn, owner.id);
    await linkExecutions(turn.db, turn.item.id, [root]);
    changeJob(turn, { origin: { workflowId: root.workflowId, executionIds: [root.executionId] }, watch: undefined });
    if (root.workflowId !== workflowId && state.state === 'failed') await becomeCaller(turn, state.run.report);
    await observe(turn, state);
  };
}

/** A sub-workflow's report came first. It is the caller that is run again, so the caller's source sets the policy. */
async function becomeCaller(turn: Turn, caller: { source: string; n8n?: N8nOrigin }): Promise<void> {
  const { item } = turn;
  const source = isNamedAfterWorkflow(item) ? caller.source : item.source;
  turn.update({ source, details: { ...item.details, n8n: caller.n8n } });
  turn.steer({ fault: undefined });
  await saveOrigin(turn.db, turn.item);
  await diagnose(turn, item.error, verdictOn(turn, item.error, item.receivedAt), item.receivedAt);
}

/** An item that a person has decided on, or whose sender waits to be told, keeps its record. */
async function merge(turn: Turn, into: string): Promise<void> {
  const { db, item, ledger, now } = turn;
  if (item.course.seen || item.details.callbackUrl)
    return close(turn, 'dismissed', `It is the same failure as ${into}.`);
  await mergeItem(db, item.id, into);
  const text = `n8n's report of execution ${item.details.n8n?.executionId} (${item.id}) is about this same failure.`;
  await addEvents(db, into, [{ at: now, kind: 'merged', text, policy: ledger.config.policyVersion }]);
}
