import { ApplicationFailure, Context } from '@temporalio/activity';
import type { Run, Step } from '../domain/recovery/step.js';
import type { Deps } from '../recovery/deps.js';
import { stepAfter } from '../recovery/item-transaction.js';
import { breakDown } from '../recovery/lifecycle/begin.js';
import { loggable } from '../recovery/log.js';
import { noteFailedWrite } from '../recovery/writable.js';
import { OUTAGES, outageOf } from '../store/outage.js';

const HEARTBEAT_MS = 1000;
const TRIES_BEFORE_A_PERSON = 5;

/** Heartbeats while `act` runs. An error's text may quote the user's data, so Temporal is told only its kind. */
export async function guarded<T>(deps: Deps, act: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const context = Context.current();
  const { activityType, workflowExecution, isLocal } = context.info;
  const heartbeat = isLocal ? undefined : setInterval(() => context.heartbeat(), HEARTBEAT_MS);
  try {
    return await act(context.cancellationSignal);
  } catch (error) {
    if (context.cancellationSignal.aborted) throw ApplicationFailure.retryable('The worker is stopping', 'Stopping');
    const fields = { workflow: workflowExecution?.workflowId, activity: activityType, error: loggable(deps, error) };
    const outage = outageOf(error);
    noteFailedWrite(deps, error);
    deps.log[outage ? 'warn' : 'error'](fields, 'An activity has failed and will be tried again');
    throw outage
      ? ApplicationFailure.retryable(OUTAGES[outage], 'LedgerUnreachable')
      : ApplicationFailure.retryable("An internal error; see the worker's log", 'InternalError');
  } finally {
    clearInterval(heartbeat);
  }
}

/** A step that keeps failing for a fault in Reprise itself goes to a person, rather than round for ever unseen. */
export async function guardedStep(deps: Deps, run: Run, act: (signal: AbortSignal) => Promise<Step>): Promise<Step> {
  try {
    return await guarded(deps, act);
  } catch (error) {
    const isInternal = error instanceof ApplicationFailure && error.type === 'InternalError';
    if (!isInternal || Context.current().info.attempt < TRIES_BEFORE_A_PERSON) throw error;
    return guarded(deps, () => stepAfter(deps, { id: run.id, generation: run.generation }, breakDown));
  }
}
