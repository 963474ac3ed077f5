import { guarded } from '../../activities/guarded.js';
import type { Deps } from '../../recovery/deps.js';
import { backfillOnSchedule } from './recovery/backfill.js';
import { draftFix } from './recovery/draft.js';
import { rollBack } from './recovery/fix-steps.js';

export interface N8nActivities {
  draftFix(fixId: string): Promise<void>;
  rollBackFix(fixId: string): Promise<boolean>;
  backfillN8n(cursor: string): Promise<string | null>;
}

export function createN8nActivities(deps: Deps): N8nActivities {
  return {
    draftFix: (id) => guarded(deps, (signal) => draftFix(deps, id, signal)),
    rollBackFix: (id) => guarded(deps, () => rollBack(deps, id)),
    backfillN8n: (cursor) => guarded(deps, () => backfillOnSchedule(deps, cursor)),
  };
}
