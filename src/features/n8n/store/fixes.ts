import sql, { raw } from 'sql-template-tag';
import { asJson, asText, asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';
import type { FixDraft, FixPlan, FixState } from '../rules/fix/record.js';

export interface Fix {
  id: string;
  failureId: string;
  workflowId: string;
  state: FixState;
  requestedBy: string;
  requestedAt: number;
  changedAt: number;
  problem?: string;
  draft?: FixDraft;
}

const FIX = raw('id, failure_id, workflow_id, state, requested_by, requested_at, changed_at, problem, draft');

export async function addFix(db: Db, fix: Fix): Promise<void> {
  await db.run(sql`
    insert into n8n_fixes (id, failure_id, workflow_id, state, requested_by, requested_at, changed_at)
    values (${fix.id}, ${fix.failureId}, ${fix.workflowId}, ${fix.state}, ${asText(fix.requestedBy)},
      ${asTime(fix.requestedAt)}, ${asTime(fix.changedAt)})`);
}

/** The latest fix that has this id, or is for the item or the workflow with this id. */
export function findFix(db: Db, id: string, states?: readonly FixState[]): Promise<Fix | undefined> {
  return db.row(sql`
    select ${FIX} from n8n_fixes
    where (id = ${id} or failure_id = ${id} or workflow_id = ${id})
      and (${states}::text[] is null or state = any(${states}))
    order by seq desc limit 1`);
}

/** Read as n8n's own JSON is, so that the nodes go back to it as they came. */
export async function planOf(db: Db, id: string): Promise<FixPlan> {
  const row = await db.row<{ plan: string }>(sql`select plan::text from n8n_fixes where id = ${id}`);
  return JSON.parse(row?.plan as string);
}

export async function storeDraft(db: Db, id: string, draft: FixDraft, plan: FixPlan): Promise<void> {
  await db.run(sql`
    update n8n_fixes set workflow_id = ${plan.workflowId}, draft = ${asJson(draft)}, plan = ${JSON.stringify(plan)}
    where id = ${id}`);
}

/** False where the fix is in none of the states `from`. */
export async function moveFix(
  db: Db,
  id: string,
  { from, to, problem }: { from: readonly FixState[]; to: FixState; problem?: string },
  now: number,
): Promise<boolean> {
  const moved = await db.run(sql`
    update n8n_fixes set state = ${to}, problem = ${problem && asText(problem)}, changed_at = ${asTime(now)}
    where id = ${id} and state = any(${from})`);
  return moved > 0;
}

/** Another fix that is at work on the same workflow, or went in after this one was asked for. Locks the workflow. */
export async function rivalOf(db: Db, { id, workflowId, requestedAt }: Fix): Promise<string | undefined> {
  await db.run(sql`select pg_advisory_xact_lock(hashtextextended(${`n8n fix ${workflowId}`}, 0))`);
  const rival = await db.row<{ id: string }>(sql`
    select id from n8n_fixes where workflow_id = ${workflowId} and id <> ${id}
      and (state in ('applying', 'rolling_back') or (state = 'verified' and changed_at > ${asTime(requestedAt)}))
    limit 1`);
  return rival?.id;
}

/** A plan holds secrets, so one that can no longer be applied or rolled back goes with its item. */
export function removeSpentFixes(db: Db, before: number, limit: number): Promise<number> {
  return db.run(sql`
    delete from n8n_fixes where id = any(array(
      select id from n8n_fixes as old
      where changed_at < ${asTime(before)} and state in ('declined', 'proposed', 'not_applied', 'rolled_back')
        and not exists (select from failures where id = old.failure_id)
      limit ${limit} for update skip locked))`);
}
