import type { DayOfWeek, ScheduleSpec } from '@temporalio/client';
import { guarded } from '../../activities/guarded.js';
import type { WorkerPart } from '../feature.js';
import { queueDigest, sendCanary } from './alerting/scheduled.js';
import type { AlertsConfig } from './config.js';
import { runAlerts } from './loops/loops.js';

export interface AlertActivities {
  queueDigest(key: string): Promise<void>;
  sendCanary(key: string): Promise<void>;
}

declare module '../../activities/index.js' {
  interface FeatureActivities extends AlertActivities {}
}

export const alertsWorker: WorkerPart = {
  activities: (deps): AlertActivities => ({
    queueDigest: (key) => guarded(deps, () => queueDigest(deps, key)),
    sendCanary: (key) => guarded(deps, () => sendCanary(deps, key)),
  }),
  schedules: ({ alerts: { digest, canary } }) => [
    ...(digest ? [{ name: 'digest', when: digestSpec(digest), workflowType: 'sendDigest' }] : []),
    ...(canary ? [{ name: 'canary', when: canary.every, workflowType: 'sendCanary' }] : []),
  ],
  run: runAlerts,
};

export function digestSpec({ every, on, at, timezone }: NonNullable<AlertsConfig['digest']>): ScheduleSpec {
  const [hour, minute] = at.split(':').map(Number);
  const day = every === 'week' ? { dayOfWeek: on.toUpperCase() as DayOfWeek } : {};
  return { calendars: [{ hour, minute, ...day }], timezone };
}
