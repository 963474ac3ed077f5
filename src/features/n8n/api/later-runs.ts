import { digest } from '../../../domain/digest.js';
import { type Execution, isLater } from '../rules/execution.js';
import { isSame, type Write, type Written, writtenIn } from '../rules/records.js';
import type { N8nApi } from './api.js';
import { awaitRun, companionsOf, orderIn } from './companions.js';
import { ifNotAllowed, orMissing } from './errors.js';
import { executionsAfter, isUnderWay } from './inspect.js';

export interface Question {
  workflowId: string;
  /** The execution that failed. */
  since: string;
  writes: Write[];
  /** Later executions that are this same failure, such as its replays. */
  own?: string[];
  /** For a single row: where it stood in that execution, whose other rows have gone on. */
  row?: { node: string; place: [run: number, index: number] };
}

export type Answer =
  | { kind: 'clear'; startedAt?: number }
  /** A run that may matter has not ended. */
  | { kind: 'busy' }
  /** In words that hold none of the user's data. */
  | { kind: 'doubt'; reason: string };

interface Summary {
  since?: string;
  place?: number[];
  /** For each write of the question. */
  written: Written[][];
}

const MOST_EXECUTIONS = 5000;
const PATIENCE_MS = 10_000;
const LONGEST_RUN_MS = 3_600_000;
/** A backlog asks about the same executions for each of its rows, and one that has ended does not change. */
const summaries = new Map<string, Summary>();

export const UNSAVED =
  'n8n does not have the successful executions that would show whether a later run has sent the same record.';

/** Whether a retry would overwrite, or repeat, what a later run of the workflow has written. */
export async function checkLaterRuns(api: N8nApi, question: Question): Promise<Answer> {
  const { workflowId, since, writes, row } = question;
  if (writes.length === 0) return { kind: 'clear' };
  const own = row && (await orMissing(api.execution(since, { includeData: false })));
  if (row && !own) return { kind: 'doubt', reason: UNSAVED };
  const family = [workflowId, ...(await companionsOf(api, workflowId).catch(ifNotAllowed)).map(({ id }) => id)];
  const later = await Promise.all(family.map((id) => executionsAfter(api, id, since)));
  const executions = [own || [], ...later].flat();
  if (executions.length > MOST_EXECUTIONS)
    return {
      kind: 'doubt',
      reason: 'There are too many later executions to tell whether one has sent the same record.',
    };

  const until = Date.now() + PATIENCE_MS;
  const older = new Set(question.own?.filter((id) => id !== since));
  for (const listed of executions) {
    const { id, retryOf, startedAt } = listed;
    if (older.has(id) || (retryOf && id !== since && (older.has(retryOf) || !isLater(retryOf, since)))) {
      older.add(id);
      continue;
    }
    const summary = await summaryOf(api, listed, question, until);
    if (summary === 'running') {
      const isEndless = Date.now() - Date.parse(startedAt ?? '') > LONGEST_RUN_MS;
      return isEndless
        ? { kind: 'doubt', reason: `Execution ${id} has been running for over an hour, and may send the same record.` }
        : { kind: 'busy' };
    }
    const reason = summary && conflictIn(id, summary, question);
    if (reason) return { kind: 'doubt', reason };
  }
  return { kind: 'clear', startedAt: own ? Date.parse(own.startedAt ?? '') : undefined };
}

async function summaryOf(
  api: N8nApi,
  listed: Execution,
  { writes }: Question,
  until: number,
): Promise<Summary | 'running' | undefined> {
  const asked = writes.map(({ node, identity }) => [node, identity]);
  const key = digest([api.connection.url, listed.workflowId, listed.id, asked]);
  const known = summaries.get(key);
  if (known) return known;
  const execution = await (isUnderWay(listed) ? awaitRun(api, listed.id, until) : orMissing(api.execution(listed.id)));
  if (!execution || isUnderWay(execution)) return execution && 'running';
  const { since, place } = orderIn(execution) ?? {};
  const read = new Map<string, Written[]>();
  const written = writes.map(
    ({ node, identity }) =>
      read.get(node) ?? (read.set(node, writtenIn(execution, node, identity)).get(node) as Written[]),
  );
  const summary = { since, place, written };
  if (summaries.size >= MOST_EXECUTIONS) summaries.delete(summaries.keys().next().value as string);
  if (execution.status !== 'waiting') summaries.set(key, summary);
  return summary;
}

function conflictIn(id: string, summary: Summary, { since, writes, row }: Question): string | undefined {
  const isAfter = ([run = 0, index = 0]: number[]): boolean =>
    row !== undefined && (run === row.place[0] ? index > row.place[1] : run > row.place[0]);
  // A companion's execution is as old as the row that it runs.
  if (
    summary.since !== undefined &&
    !(summary.since === since ? isAfter(summary.place ?? []) : isLater(summary.since, since))
  )
    return undefined;
  const isOwnRun = id === since || summary.since === since;
  const counts = ({ node, identity }: Write, { run, index }: Written): boolean =>
    !isOwnRun || (identity.of === 'record' && (id !== since || node !== row?.node || isAfter([run, index])));
  const write = writes.find((one, at) =>
    summary.written[at]?.some((written) => counts(one, written) && isSame(one, written)),
  );
  if (!write) return undefined;
  return write.identity.of === 'record'
    ? `In execution ${id}, "${write.node}" has sent later data for what looks like the same record. This would overwrite it.`
    : `In execution ${id}, "${write.node}" has sent the same row again. This would repeat it.`;
}
