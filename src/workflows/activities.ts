import type { Duration } from '@temporalio/common';
import { scheduleActivity, scheduleLocalActivity } from '@temporalio/workflow';
import type { Activities as CoreActivities, FeatureActivities } from '../activities/index.js';

type Activities = CoreActivities & FeatureActivities;

/** As from `proxyActivities`, with one more argument at the end: the summary that Temporal's Web UI shows for the call. */
type ActivityProxy = {
  [Name in keyof Activities]: (
    ...args: [...Parameters<Activities[Name]>, summary: string]
  ) => ReturnType<Activities[Name]>;
};
type Schedule = (name: string, args: unknown[], summary: string) => Promise<unknown>;

const LONGEST_ACTIVITY = '30m';

/** For work that reaches outside. Temporal retries it without end: the ledger, not Temporal, counts attempts. */
export const activities: ActivityProxy = proxy(onTaskQueue);

/** For work that only touches the ledger. It costs no trip to the server, unless the ledger is out of reach. */
export const localActivities: ActivityProxy = proxy(locallyFirst('30s'));

/** For a call that the worker has offered to make at once. The ledger keeps it from being made twice, as any other. */
export const inPlaceActivities: ActivityProxy = proxy(locallyFirst(LONGEST_ACTIVITY));

function onTaskQueue(name: string, args: unknown[], summary: string): Promise<unknown> {
  return scheduleActivity(name, args, {
    summary,
    startToCloseTimeout: LONGEST_ACTIVITY,
    heartbeatTimeout: '7s',
    retry: { initialInterval: '1s', maximumInterval: '15s' },
  });
}

/** A local activity that fails twice becomes an ordinary one, whose retries do not hold up a workflow task. */
function locallyFirst(startToCloseTimeout: Duration): Schedule {
  return async (name, args, summary) => {
    try {
      const retry = { initialInterval: '200ms', maximumAttempts: 2 } as const;
      return await scheduleLocalActivity(name, args, { summary, startToCloseTimeout, retry });
    } catch {
      return await onTaskQueue(name, args, summary);
    }
  };
}

function proxy(schedule: Schedule): ActivityProxy {
  return new Proxy({} as ActivityProxy, {
    get(_, name: string) {
      return (...args: unknown[]) => schedule(name, args.slice(0, -1), args.at(-1) as string);
    },
  });
}
