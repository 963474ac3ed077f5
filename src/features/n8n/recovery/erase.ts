import sql from 'sql-template-tag';
import { Refusal } from '../../../recovery/deps.js';
import type { Erased } from '../../../recovery/extension.js';
import type { Db } from '../../../store/database.js';
import type { FixState } from '../rules/fix/record.js';

/** A backup holds whatever was typed into the workflow. One that is being put back has to stay until that is done. */
export async function eraseFixes(db: Db, { itemIds, pattern }: Erased): Promise<void> {
  const removed = await db.rows<{ id: string; state: FixState }>(sql`
    delete from n8n_fixes
    where failure_id = any(${itemIds}) or concat(plan::text, ' ', draft::text, ' ', problem) ~* ${pattern}::text
    returning id, state`);
  const busy = removed.find(({ state }) => state === 'applying' || state === 'rolling_back');
  if (busy) throw new Refusal(409, `The fix ${busy.id} is ${busy.state.replace('_', ' ')}, and needs its backup.`);
}
