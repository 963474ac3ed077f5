import { arrivalOf } from '../../../recovery/accept.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { all, N8nApi } from '../api/api.js';
import { companionsOf } from '../api/companions.js';
import { ifNotAllowed, N8nError } from '../api/errors.js';
import { failedExecutions } from '../api/failures.js';
import { inspectExecution } from '../api/inspect.js';
import { type Execution, isLater } from '../rules/execution.js';
import type { FailedRun } from '../rules/failed-run.js';
import { type ExecutionRef, linkExecutions, ownerOf, receivedBetween } from '../store/executions.js';
import { commitReport } from './intake.js';
import type { Job } from './job.js';
import { rootOf } from './look.js';

export interface BackfillRequest {
  since?: number;
  workflow?: string;
  dryRun?: boolean;
  /** Goes on after this execution. */
  cursor?: string;
}

export interface Missed extends ExecutionRef {
  /** Null in a dry run. */
  id: string | null;
  source: string;
  message: string;
}

export interface Backfill {
  imported: Missed[];
  /** Failed executions that belong to an item already. */
  known: number;
  /** Those that have since succeeded or are running again. */
  settled: number;
  unreadable: (ExecutionRef & { problem: string })[];
  nextCursor: string | null;
}

/** One round ends within a client's patience, and says where the next goes on. */
const ROUND_MS = 20_000;
/** A trigger's report names no execution, so it is told by its time. Identical ones are one item for five minutes. */
const TRIGGER_REPORTED = { beforeMs: 5 * 60_000, afterMs: 60_000 };

/** Imports the failed executions that no item covers, oldest first. Throws an N8nError. */
export async function backfill(deps: Deps, request: BackfillRequest): Promise<Backfill> {
  const { n8n, retention } = deps.config;
  if (!n8n) throw new Refusal(409, 'The config has no n8n section, so there is nothing to import from.');
  const api = new N8nApi(n8n);
  const { workflow: workflowId, cursor = '0', dryRun = false } = request;
  if (workflowId !== undefined) await api.workflow(workflowId);
  // Of an older failure, the item may have been removed.
  const keptMs = Math.min(retention?.resolved ?? Infinity, retention?.deadLetters ?? Infinity);
  const since = Math.max(request.since ?? 0, deps.now() - keptMs);
  // A companion's execution is followed by the item whose row it runs.
  const companions = (await companionsOf(api).catch(ifNotAllowed)).map(({ id }) => id);
  const isNew = ({ id, workflowId }: Execution): boolean => isLater(id, cursor) && !companions.includes(workflowId);
  const failed = (await all(failedExecutions(api, { since, workflowId }))).filter(isNew);
  failed.sort((a, b) => (isLater(a.id, b.id) ? 1 : -1));

  const round = new Round(deps, api, dryRun);
  const deadline = performance.now() + ROUND_MS;
  for (const execution of failed) {
    await round.take(execution);
    if (performance.now() > deadline) return { ...round.result, nextCursor: execution.id };
  }
  return round.result;
}

class Round {
  readonly result: Backfill = { imported: [], known: 0, settled: 0, unreadable: [], nextCursor: null };

  constructor(
    private readonly deps: Deps,
    private readonly api: N8nApi,
    private readonly dryRun: boolean,
  ) {}

  /** One execution that cannot be read does not keep the later ones out. */
  async take({ id: executionId, workflowId }: Execution): Promise<void> {
    try {
      const outcome = await this.place({ workflowId, executionId });
      if (typeof outcome === 'string') this.result[outcome]++;
      else this.result.imported.push(outcome);
    } catch (error) {
      if (!(error instanceof N8nError && error.problem === 'too_large')) throw error;
      this.result.unreadable.push({ workflowId, executionId, problem: error.message });
    }
  }

  private async place(own: ExecutionRef): Promise<Missed | 'known' | 'settled'> {
    const { db } = this.deps;
    if (await ownerOf(db, [own])) return 'known';
    const traced = await rootOf(this.api, db, own);
    if (traced.kind === 'pending') return 'settled';
    if (traced.kind === 'replay') return this.link(traced.failureId, own);
    const { root } = traced;
    const owner = await ownerOf(db, [root]);
    if (owner) return this.link(owner.id, own);
    if (this.result.imported.some(({ executionId }) => executionId === root.executionId)) return 'known';

    const state = await inspectExecution(this.api, root.executionId);
    if (state.state !== 'failed') return 'settled';
    const reported = await this.reportOfTrigger(state.run);
    return reported ? this.link(reported, own) : this.import(state.run, root, own);
  }

  private async link(failureId: string, own: ExecutionRef): Promise<'known'> {
    if (!this.dryRun) await linkExecutions(this.deps.db, failureId, [own]);
    return 'known';
  }

  private async reportOfTrigger({ report, cannotRetry, workflowId }: FailedRun): Promise<string | undefined> {
    const { source, occurredAt: at } = report;
    if (!cannotRetry || at === undefined) return undefined;
    const near = await receivedBetween(
      this.deps.db,
      source,
      at - TRIGGER_REPORTED.beforeMs,
      at + TRIGGER_REPORTED.afterMs,
    );
    return near.find(({ details: { n8n } }) => n8n?.report === 'trigger' && n8n.workflowId === workflowId)?.id;
  }

  private async import(
    { report, executionId }: FailedRun,
    root: ExecutionRef,
    own: ExecutionRef,
  ): Promise<Missed | 'known'> {
    const now = this.deps.now();
    const arrival = arrivalOf(this.deps, report, `n8n ${root.workflowId} ${executionId}`, now);
    const { item } = arrival;
    item.progress.job = { imported: true } satisfies Job;
    const missed = { ...root, id: null, source: item.source, message: item.error.message };
    if (this.dryRun) return missed;
    const receipt = await commitReport(this.deps, arrival, now, [root, own]);
    if (receipt instanceof Refusal) throw receipt;
    return receipt.duplicate ? 'known' : { ...missed, id: receipt.id };
  }
}

/** One round for the schedule. Gives where the next goes on, or null. A fault of n8n's is left to the next run. */
export async function backfillOnSchedule(deps: Deps, cursor: string): Promise<string | null> {
  const settings = deps.config.n8n?.backfill;
  if (!settings) return null;
  try {
    const { imported, unreadable, nextCursor } = await backfill(deps, {
      since: deps.now() - settings.since,
      cursor,
    });
    if (imported.length > 0) deps.log.info({ imported: imported.length }, 'Imported failures that n8n never reported');
    for (const { problem } of unreadable) deps.log.warn(problem);
    return nextCursor;
  } catch (error) {
    if (!(error instanceof N8nError)) throw error;
    deps.log.warn(`The n8n backfill has failed, and runs again on its schedule. ${error.message}`);
    return null;
  }
}
