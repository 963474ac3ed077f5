import sql, { type Sql } from 'sql-template-tag';
import { Refusal } from '../../../recovery/deps.js';
import type { Erased } from '../../../recovery/extension.js';
import type { Db } from '../../../store/database.js';
import type { FixState } from '../rules/fix/record.js';

/** A backup holds whatever was typed into the workflow. One that is being put back has to stay until that is done. */
export async function eraseFixes(db: Db, erased: Erased): Promise<void> {
  const removed = await db.rows<{ id: string; state: FixState }>(sql`
    delete from n8n_fixes where ${isMeant(erased)} returning id, state`);
  const busy = removed.find(({ state }) => state === 'applying' || state === 'rolling_back');
  if (busy) throw new Refusal(409, `The fix ${busy.id} is ${busy.state.replace('_', ' ')}, and needs its backup.`);
}

export async function warnOfFixes(db: Db, erased: Erased): Promise<string | undefined> {
  const fixes = await db.rows<{ id: string }>(sql`select id from n8n_fixes where ${isMeant(erased)} order by id`);
  if (fixes.length === 0) return undefined;
  return `These n8n fixes go, and can then no longer be rolled back: ${fixes.map(({ id }) => id).join(', ')}.`;
}

function isMeant({ itemIds, pattern }: Erased): Sql {
  return sql`failure_id = any(${itemIds}) or concat(plan::text, ' ', draft::text, ' ', problem) ~* ${pattern}::text`;
}
