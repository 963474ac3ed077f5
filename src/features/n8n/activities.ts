import { guarded } from '../../activities/guarded.js';
import type { Ledger } from '../../recovery/deps.js';
import { backfillOnSchedule } from './recovery/backfill.js';
import { draftFix } from './recovery/draft.js';
import { rollBack } from './recovery/fix-steps.js';

export interface N8nActivities {
  draftFix(fixId: string): Promise<void>;
  rollBackFix(fixId: string): Promise<boolean>;
  backfillN8n(cursor: string): Promise<string | null>;
}

export function createN8nActivities(ledger: Ledger): N8nActivities {
  return {
    draftFix: (id) => guarded(ledger, (signal) => draftFix(ledger, id, signal)),
    rollBackFix: (id) => guarded(ledger, () => rollBack(ledger, id)),
    backfillN8n: (cursor) => guarded(ledger, () => backfillOnSchedule(ledger, cursor)),
  };
}
