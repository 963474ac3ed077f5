import { WorkflowNotFoundError } from '@temporalio/client';
import type { Temporal } from './outbox.js';

export interface RunState {
  status: string;
  generation: number;
  /** Its workflow task has failed several times in a row. */
  isFailing: boolean;
  /** A task of it is in Temporal's queue, and no worker has yet had time for it. */
  isQueued: boolean;
}

const RPC_MS = 8000;
const FAILING_FROM_ATTEMPT = 3;
/** Of both `PendingWorkflowTaskState` and `PendingActivityState`. */
const SCHEDULED = 1;

/** The latest run of a workflow, if Temporal knows of any. */
export async function describeRun({ client }: Temporal, id: string): Promise<RunState | undefined> {
  try {
    const { status, memo, raw } = await client.withDeadline(Date.now() + RPC_MS, () =>
      client.workflow.getHandle(id).describe(),
    );
    const isFailing = (raw.pendingWorkflowTask?.attempt ?? 0) >= FAILING_FROM_ATTEMPT;
    // An activity that has failed is scheduled too, but has a time for its next attempt while it backs off.
    const isQueued =
      raw.pendingWorkflowTask?.state === SCHEDULED ||
      (raw.pendingActivities ?? []).some((each) => each.state === SCHEDULED && !each.nextAttemptScheduleTime?.seconds);
    return { status: status.name, generation: Number(memo?.generation), isFailing, isQueued: isQueued && !isFailing };
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return undefined;
    throw error;
  }
}
