import { guarded } from '../../activities/guarded.js';
import type { WorkerPart } from '../feature.js';
import { backfillOnSchedule } from './recovery/backfill.js';
import { draftFix } from './recovery/draft.js';
import { rollBack } from './recovery/fix-steps.js';

export interface N8nActivities {
  draftFix(fixId: string): Promise<void>;
  rollBackFix(fixId: string): Promise<boolean>;
  backfillN8n(cursor: string): Promise<string | null>;
}

declare module '../../activities/index.js' {
  interface FeatureActivities extends N8nActivities {}
}

export const n8nWorker: WorkerPart = {
  activities: (deps): N8nActivities => ({
    draftFix: (id) => guarded(deps, (signal) => draftFix(deps, id, signal)),
    rollBackFix: (id) => guarded(deps, () => rollBack(deps, id)),
    backfillN8n: (cursor) => guarded(deps, () => backfillOnSchedule(deps, cursor)),
  }),
  schedules: ({ n8n }) =>
    n8n?.backfill ? [{ name: 'n8n-backfill', when: n8n.backfill.every, workflowType: 'backfillN8n' }] : [],
};
