import sql from 'sql-template-tag';
import type { DecideSignal } from '../domain/recovery/step.js';
import { asJson, asTime } from './columns.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

/** Something to tell Temporal about one workflow. Telling it twice does no harm. `replaces` ends a run that is open. */
export type Task =
  | { kind: 'recover'; generation: number; source: string; target?: string | null; replaces?: true }
  | { kind: 'decide'; signal: DecideSignal }
  | { kind: 'wake'; turn: number }
  | { kind: 'start'; workflowType: string; args: string[]; summary: string; replaces?: true };

export interface ClaimedTask {
  id: number;
  workflowId: string;
  task: Task;
  /** This one included. */
  tries: number;
}

export async function addTask(db: Db, workflowId: string, task: Task, dueAt: number): Promise<void> {
  await db.run(
    sql`insert into tasks (workflow_id, task, due_at) values (${workflowId}, ${asJson(task)}, ${asTime(dueAt)})`,
  );
}

/** A claimed task comes due again at `until`, in case its worker dies. */
export function claimTasks(db: Db, limit: number, now: number, until: number): Promise<ClaimedTask[]> {
  return db.rows(preparedSql`
    with due as materialized (
      select id from tasks where due_at <= ${asTime(now)} order by due_at, id limit ${limit} for update skip locked)
    update tasks set due_at = ${asTime(until)}, tries = tries + 1 from due where tasks.id = due.id
    returning tasks.id, workflow_id, task, tries`);
}

export async function finishTask(db: Db, id: number): Promise<void> {
  await db.run(preparedSql`delete from tasks where id = ${id}`);
}

export async function putOffTask(db: Db, id: number, dueAt: number): Promise<void> {
  await db.run(sql`update tasks set due_at = ${asTime(dueAt)} where id = ${id}`);
}

export function tasksOf(db: Db, workflowId: string): Promise<ClaimedTask[]> {
  return db.rows(sql`select id, workflow_id, task, tries from tasks where workflow_id = ${workflowId}`);
}

/** A new run reads the ledger, so it needs nothing that the old one was still to be told. */
export async function replaceTasks(db: Db, workflowId: string, task: Task, dueAt: number): Promise<void> {
  await db.run(sql`delete from tasks where workflow_id = ${workflowId}`);
  await addTask(db, workflowId, task, dueAt);
}

/** From this many tries on, a task counts as failing. */
const MANY_TRIES = 6;

export async function countFailingTasks(db: Db): Promise<number> {
  return (await db.row<{ count: number }>(sql`select count(*) from tasks where tries >= ${MANY_TRIES}`))?.count ?? 0;
}

/** Nothing depends on telling the run of an item that is closed. */
export async function dropFailingTasksOfClosedItems(db: Db): Promise<void> {
  await db.run(sql`
    delete from tasks using failures
    where tries >= ${MANY_TRIES} and failures.id = workflow_id and closed_at is not null`);
}
