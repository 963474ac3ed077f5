import type { Duration } from '@temporalio/common';
import { scheduleActivity, scheduleLocalActivity } from '@temporalio/workflow';
import type { Activities as CoreActivities, FeatureActivities } from '../activities/index.js';

type Activities = CoreActivities & FeatureActivities;
type Name = keyof Activities;
type Result<N extends Name> = Awaited<ReturnType<Activities[N]>>;

const LONGEST_STEP = '30m';

/** For a step that reaches outside. Temporal tries it without end: the ledger, not Temporal, counts attempts. */
export function longStep<N extends Name>(
  name: N,
  summary: string,
  ...args: Parameters<Activities[N]>
): Promise<Result<N>> {
  return scheduleActivity(name, args, {
    summary,
    startToCloseTimeout: LONGEST_STEP,
    heartbeatTimeout: '15s',
    retry: { initialInterval: '1s', maximumInterval: '15s' },
  });
}

/** For a step that only touches the ledger. It costs no trip to the server, unless the ledger is out of reach. */
export const quickStep = localStep('30s');

/** For a call that the worker has offered to make at once. The ledger keeps it from being made twice, as any other. */
export const stepInPlace = localStep(LONGEST_STEP);

function localStep(startToCloseTimeout: Duration): typeof longStep {
  return async <N extends Name>(name: N, summary: string, ...args: Parameters<Activities[N]>): Promise<Result<N>> => {
    try {
      const retry = { initialInterval: '200ms', maximumAttempts: 2 } as const;
      return await scheduleLocalActivity<Result<N>>(name, args, { summary, startToCloseTimeout, retry });
    } catch {
      return await longStep<N>(name, summary, ...args);
    }
  };
}
