import { type Client, WorkflowExecutionAlreadyStartedError, WorkflowNotFoundError } from '@temporalio/client';
import type { Deps } from '../../recovery/deps.js';
import { loggable } from '../../recovery/log.js';
import { type ClaimedTask, claimTasks, finishTask, putOffTask, type Task } from '../../store/tasks.js';
import { ATTRIBUTES } from '../../workflows/attributes.js';

export interface Temporal {
  client: Client;
  taskQueue: string;
}

const MOST_AT_ONCE = 32;
const RPC_MS = 8000;
const LEASE_MS = 10_000;
const TRY_AGAIN_MS = 500;
/** A run of an older generation ends by itself when it is woken. One that has not by this try is broken. */
const TRIES_BEFORE_REPLACING = 20;
/** The old run ends and the new one starts in one step, so nobody sees a terminated workflow and takes it for a person's doing. */
const REPLACING = { workflowIdConflictPolicy: 'TERMINATE_EXISTING' } as const;

/** Tells Temporal what the ledger has committed to, again and again until it has been taken. */
export class Outbox {
  private readonly sending = new Set<Promise<void>>();
  private isFailing = false;

  constructor(
    private readonly deps: Deps,
    private readonly temporal: Temporal,
  ) {}

  /** Starts on the tasks that are due, and returns how many. */
  async sendDue(): Promise<number> {
    const { db, now } = this.deps;
    const free = MOST_AT_ONCE - this.sending.size;
    const tasks = free > 0 ? await claimTasks(db, free, now(), now() + LEASE_MS) : [];
    for (const task of tasks) {
      const sent: Promise<void> = this.send(task).finally(() => this.sending.delete(sent));
      this.sending.add(sent);
    }
    return tasks.length;
  }

  async drain(): Promise<void> {
    await Promise.all(this.sending);
  }

  private async send({ id, workflowId, task, tries }: ClaimedTask): Promise<void> {
    const { db, log, now } = this.deps;
    try {
      const told = await this.temporal.client.withDeadline(Date.now() + RPC_MS, () =>
        this.tell(workflowId, task, tries),
      );
      await (told ? finishTask(db, id) : putOffTask(db, id, now() + TRY_AGAIN_MS));
      this.isFailing = false;
    } catch (error) {
      // The task comes due again when its lease ends.
      if (!this.isFailing)
        log.warn(
          { workflow: workflowId, error: loggable(this.deps, error) },
          'Temporal could not be told, and will be again',
        );
      this.isFailing = true;
    }
  }

  private async tell(workflowId: string, task: Task, tries: number): Promise<boolean> {
    const { client, taskQueue } = this.temporal;
    try {
      switch (task.kind) {
        case 'recover':
          return await this.startRecovery(workflowId, task, tries);
        case 'decide':
          await client.workflow.getHandle(workflowId).signal('decide', task.signal);
          return true;
        case 'wake':
          await client.workflow.getHandle(workflowId).signal('wake', task.turn);
          return true;
        case 'start':
          await client.workflow.start(task.workflowType, {
            workflowId,
            taskQueue,
            args: task.args,
            staticSummary: task.summary,
            ...(task.replaces && REPLACING),
          });
          return true;
      }
    } catch (error) {
      // With no run there is nobody to tell, and a run that starts later reads the ledger.
      if (error instanceof WorkflowNotFoundError) return task.kind !== 'recover';
      if (error instanceof WorkflowExecutionAlreadyStartedError) return true;
      throw error;
    }
  }

  /** False while a run of an older generation is still open. */
  private async startRecovery(id: string, task: Extract<Task, { kind: 'recover' }>, tries: number): Promise<boolean> {
    const { generation, source, target, replaces } = task;
    const { client, taskQueue } = this.temporal;
    try {
      await client.workflow.start('recoverFailure', {
        workflowId: id,
        taskQueue,
        args: [{ id, generation }],
        memo: { generation },
        ...(replaces ? REPLACING : { requestEagerStart: true }),
        staticSummary: summaryOf(source, target ?? undefined, generation),
        typedSearchAttributes: [
          { key: ATTRIBUTES.source, value: source },
          { key: ATTRIBUTES.status, value: 'recovering' },
          ...(target ? [{ key: ATTRIBUTES.target, value: target }] : []),
        ],
      });
      return true;
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
    }
    const handle = client.workflow.getHandle(id);
    const { memo, status } = await handle.describe();
    if (status.name === 'RUNNING' && Number(memo?.generation) >= generation) return true;
    if (tries >= TRIES_BEFORE_REPLACING && !replaces) return this.startRecovery(id, { ...task, replaces: true }, tries);
    await handle.signal('wake', Number.MAX_SAFE_INTEGER);
    return false;
  }
}

/** The UI reads a summary as Markdown, and Temporal takes 400 bytes of it. The names are the sender's text. */
function summaryOf(source: string, target: string | undefined, generation: number): string {
  const code = (name: string): string => `\`${[...name.replace(/[`\\"\p{C}\s]+/gu, ' ')].slice(0, 36).join('')}\``;
  const replay = generation > 1 ? `, replay ${generation - 1}` : '';
  return `Recover an item from ${code(source)}${target ? ` for ${code(target)}` : ''}${replay}`;
}
