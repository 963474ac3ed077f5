import { parseJson } from '../../../domain/json/text.js';
import type { Item } from '../../../domain/recovery/item.js';
import { beginAttempt } from '../../../recovery/calls/attempt.js';
import { hasExpired } from '../../../recovery/calls/freshness.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { advance, giveUp } from '../../../recovery/lifecycle/advance.js';
import { close } from '../../../recovery/lifecycle/close.js';
import { rediagnose } from '../../../recovery/lifecycle/diagnose.js';
import { passTrial, releaseTrials } from '../../../recovery/repairs/trial.js';
import type { N8nApi } from '../api/api.js';
import type { N8nError } from '../api/errors.js';
import { inspectExecution, type RunState } from '../api/inspect.js';
import { prepareReplay, type ReplayTicket, sendReplay } from '../api/replay.js';
import { retryExecution } from '../api/retry.js';
import { longestRunMs, n8nLane } from '../lane.js';
import { lifetimeOf } from '../node-config.js';
import { beyondFailedNode, describeRepeats } from '../rules/repeats.js';
import { weighRisk } from './choose.js';
import { endFlight } from './flight.js';
import {
  changedPayload,
  changeJob,
  type Failure,
  type Finding,
  type Flight,
  type Job,
  jobOf,
  n8nOf,
  type ReplayCheck,
  schedule,
} from './job.js';
import { addReplay } from './look.js';
import { inputOf, observe, takeSuccess } from './observe.js';

/** A request whose reply was lost may be waiting in front of n8n. */
const ARRIVAL_GRACE_MS = 3000;

/** Checks whether the webhook can be called with the changed payload, and what that would run again. Sends nothing. */
export async function prepare(api: N8nApi, item: Item): Promise<Finding> {
  const { failure, replay } = jobOf(item) as Required<Job>;
  const state = await inspectExecution(api, failure.executionId);
  if (!isStill(state, failure)) return (txn) => observe(txn, state);
  const change = { before: inputOf(state.run) ?? null, after: parseJson(replay.payload), marker: '' };
  const prepared = await prepareReplay(api, failure.executionId, change);
  const check: ReplayCheck = { payload: replay.payload };
  if (prepared.ok) {
    const { ticket, repeats } = prepared.replay;
    check.ready = {
      afterId: ticket.afterId,
      repeats: describeRepeats(repeats),
      earlierNodes: describeRepeats(beyondFailedNode(repeats, state.run.repeats)),
    };
  } else check.obstacle = prepared.reason;
  return (txn) => {
    changeJob(txn, { replay: check });
    return advance(txn);
  };
}

function isStill(state: RunState, { executionId }: Failure): state is RunState & { state: 'failed' } {
  return state.state === 'failed' && state.executionId === executionId;
}

/** Since the run was planned, the config may have changed, or its repair have failed on another item. */
export async function mayRun(txn: ItemTransaction): Promise<boolean> {
  const { item, deps, now } = txn;
  const { asked, replay, failure } = jobOf(item);
  const lifetime = lifetimeOf(deps.config, item.source, failure?.node) ?? Infinity;
  if (!asked && (hasExpired(txn) || now >= (item.occurredAt ?? item.receivedAt) + lifetime)) {
    await close(txn, 'dead_lettered', 'It expired before it could be run again.');
    return false;
  }
  const isReplay = changedPayload(txn.item) !== undefined;
  if (weighRisk(txn, isReplay ? replay : undefined) || !(asked || txn.settings.mode === 'auto')) {
    await advance(txn);
    return false;
  }
  const trial = isReplay ? await passTrial(txn, longestRunMs(n8nOf(txn.deps))) : 'go';
  if (trial === 'reverted') {
    await rediagnose(txn, txn.progress.failedAt);
    await advance(txn);
  }
  return trial === 'go';
}

/**
 * Commits to one retry or replay, and makes the next step a look. That voids the ticket, so an activity that Temporal
 * runs again after a crash can only look for the run, and never start another.
 */
export async function commitToRun(txn: ItemTransaction, probe: boolean): Promise<void> {
  const { item, progress, deps, now } = txn;
  const { origin, replay } = jobOf(item) as Required<Job>;
  const payload = changedPayload(item);
  const step = payload === undefined ? 'retry' : 'replay';
  const call = { target: n8nLane(deps.config), step, payload, probe, timeoutMs: longestRunMs(n8nOf(deps)) };
  const intent = await beginAttempt(txn, { ...call, kind: 'deliver' });
  const { attemptId, deadline } = intent;
  const ticket = { workflowId: origin.workflowId, marker: attemptId, afterId: replay?.ready?.afterId as string };
  changeJob(txn, { flight: { attemptId, until: deadline, replay: payload === undefined ? undefined : ticket } });
  txn.setIntent(intent);
  txn.setProgress({ repairs: progress.repairs?.map((repair) => ({ ...repair, insisted: true })) });
  schedule(txn, 'look', now, `find out how the ${step} ended`);
}

/** Makes the run that has been committed to. Throws an N8nError only where nothing was run. */
export async function run(api: N8nApi, item: Item): Promise<Finding | { doubt: N8nError; finding: Finding }> {
  const { origin, failure, flight, latest, onlyLatest } = jobOf(item) as Required<Job>;
  // A replay is a failure's second line of retries, and someone may have got it through on another.
  for (const executionId of origin.executionIds.length > 1 ? origin.executionIds : []) {
    const state = await inspectExecution(api, executionId);
    if (['succeeded', 'running', 'waiting'].includes(state.state)) return overtaken(state);
  }
  if (flight.replay) return replay(api, item, failure, flight.replay);

  let result = await retryExecution(api, failure.executionId, latest || onlyLatest ? 'latest' : 'as_failed');
  if (result.kind === 'refused' && latest && !onlyLatest) result = await retryExecution(api, failure.executionId);
  const { kind } = result;
  if (kind === 'unknown') return { doubt: result.error, finding: unknown(result.error.message) };
  if (kind === 'refused') return refused(result.reason);
  const { now } = result;
  return kind === 'ran' ? (txn) => observe(txn, now) : overtaken(now);
}

async function replay(api: N8nApi, item: Item, failure: Failure, { marker }: ReplayTicket): Promise<Finding> {
  const state = await inspectExecution(api, failure.executionId);
  if (!isStill(state, failure)) return overtaken(state);
  const change = { before: inputOf(state.run) ?? null, after: parseJson(changedPayload(item) as string), marker };
  const prepared = await prepareReplay(api, failure.executionId, change);
  if (!prepared.ok) return refused(prepared.reason);
  const result = await sendReplay(api, prepared.replay);
  switch (result.kind) {
    case 'ran':
      return (txn) => {
        addReplay(txn, result.now);
        return observe(txn, result.now);
      };
    case 'succeeded_unsaved':
      return (txn) => takeSuccess(txn);
    case 'refused':
      return refused(result.reason);
    case 'unknown':
      return unknown(result.reason);
  }
}

export async function endUnrun(txn: ItemTransaction, message: string): Promise<void> {
  if (await endFlight(txn, { outcome: 'not_performed', error: { message } })) await releaseTrials(txn);
}

function overtaken(state: RunState): Finding {
  return async (txn) => {
    await endUnrun(txn, 'Not run: the execution had moved on in n8n');
    await observe(txn, state);
  };
}

function refused(reason: string): Finding {
  return async (txn) => {
    await endUnrun(txn, reason);
    await giveUp(txn, reason);
  };
}

function unknown(why: string): Finding {
  return async (txn) => {
    const until = txn.now + ARRIVAL_GRACE_MS;
    txn.note('n8n', `${why} The run may have begun, so it is looked for.`);
    changeJob(txn, { flight: { ...(jobOf(txn.item).flight as Flight), until } });
    txn.setIntent(undefined);
    schedule(txn, 'look');
  };
}
