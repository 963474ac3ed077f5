import type { Verdict } from '../../../domain/classify/verdict.js';
import type { FailureError } from '../../../domain/failure.js';
import { MAX_ITEM_BYTES } from '../../../domain/intake/refusals.js';
import { stringifyJson, tryParseJson } from '../../../domain/json/text.js';
import type { Json } from '../../../domain/json/value.js';
import { maskError, secretValues } from '../../../domain/mask/mask.js';
import { currentPayload, type Item } from '../../../domain/recovery/item.js';
import { sameJson } from '../../../domain/repair/diff.js';
import { isSameFault } from '../../../recovery/calls/result.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { advance, giveUp, succeed } from '../../../recovery/lifecycle/advance.js';
import { diagnose, rediagnose, verdictOn } from '../../../recovery/lifecycle/diagnose.js';
import { payloadDigest } from '../../../recovery/repairs/apply.js';
import { creditRepairs, failRepair, releaseTrials } from '../../../recovery/repairs/trial.js';
import type { RunState } from '../api/inspect.js';
import type { FailedRun } from '../rules/failed-run.js';
import { REPORT_SUFFIX } from '../rules/protect/wiring.js';
import { beyondFailedNode, describeRepeats } from '../rules/repeats.js';
import { linkExecutions, rowsOf } from '../store/executions.js';
import { moveFix } from '../store/fixes.js';
import { saveOrigin } from '../store/items.js';
import { endFlight } from './flight.js';
import { executionsIn } from './intake.js';
import { changeJob, jobOf, schedule } from './job.js';
import { changeRest, workOnRest } from './rows/rest.js';

/** A run that takes longer, or waits for longer, is left to a person. */
const LONGEST_WATCH_MS = 24 * 3_600_000;
const SHORTEST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 5 * 60_000;

const DOUBTS = {
  unsaved: 'The workflow saves no successful executions, so someone may have retried it with success already.',
  called: 'It is a sub-workflow whose caller went on without it, and may have run it again.',
};

/** Takes in where the item's execution stands, and sets the next step. */
export async function observe(txn: ItemTransaction, state: RunState): Promise<void> {
  const { origin } = jobOf(txn.item);
  const { executionId } = state;
  if (origin) await linkExecutions(txn.db, txn.item.id, [{ workflowId: origin.workflowId, executionId }]);
  switch (state.state) {
    case 'failed':
      return takeFailure(txn, state.run);
    case 'succeeded':
      return takeSuccess(txn, executionId, state.subExecutions);
    case 'running':
      return watch(txn, executionId, `Execution ${executionId} is still running in n8n`);
    case 'waiting': {
      // The fixed node has let it through, and a wait can last for weeks.
      await confirmFix(txn);
      const parked = `Execution ${executionId} is parked at a Wait node`;
      if (state.until === undefined) return leave(txn, executionId, `${parked} until it is called. Retry looks again.`);
      return watch(txn, executionId, `${parked} until ${new Date(state.until).toISOString()}`, state.until);
    }
    case 'canceled':
      return leave(txn, executionId, `Someone stopped execution ${executionId} in n8n, so it is not run again.`);
    case 'gone':
      return leave(txn, executionId, 'n8n no longer has the execution: it was pruned, deleted or never saved.');
  }
}

/** Looks again, the less often the longer it has taken. `what` is shown in Temporal. */
export async function watch(txn: ItemTransaction, executionId: string, what: string, until = 0): Promise<void> {
  const { since = txn.now } = jobOf(txn.item).watch ?? {};
  const pause = Math.min(Math.max(SHORTEST_PAUSE_MS, (txn.now - since) / 2), LONGEST_PAUSE_MS);
  const next = until > txn.now ? until : txn.now + pause;
  if (next > since + LONGEST_WATCH_MS) return leave(txn, executionId, `${what}. Retry looks again.`);
  follows(txn, executionId, since);
  schedule(txn, 'look', next, what);
}

function leave(txn: ItemTransaction, executionId: string, reason: string): Promise<void> {
  follows(txn, executionId, txn.now);
  return giveUp(txn, reason);
}

function follows(txn: ItemTransaction, executionId: string, since: number): void {
  const { flight } = jobOf(txn.item);
  changeJob(txn, { watch: { executionId, since }, flight: flight && { ...flight, traced: true } });
  txn.setIntent(undefined);
}

/** `executionId` is absent where the workflow saves no successful executions. */
export async function takeSuccess(
  txn: ItemTransaction,
  executionId?: string,
  subExecutions: string[] = [],
): Promise<void> {
  const how = jobOf(txn.item).flight?.replay ? 'replay' : 'retry';
  const reply = { executionId: executionId ?? null };
  const isOwn = await endFlight(txn, { outcome: 'succeeded', status: 200, reply });
  if (isOwn) {
    await creditRepairs(txn);
    await confirmFix(txn);
  } else txn.note('elsewhere', 'Someone else has retried it, so it does not count as healed.');
  const where = executionId ? `, as execution ${executionId}` : '';
  const reason = isOwn ? `The ${how} succeeded in n8n${where}.` : `It has succeeded in n8n without Reprise${where}.`;
  // Where it was the report of failed rows that had failed, those rows are of the first execution.
  const { origin, failure } = jobOf(txn.item);
  const reporting = failure?.node?.endsWith(REPORT_SUFFIX) ? (origin?.executionIds ?? []) : [];
  const successors = await rowsOf(txn.db, [executionId ?? [], subExecutions, reporting].flat());
  if (successors.length > 0) {
    txn.doubt({ kind: 'resolved' });
    txn.note('n8n', `${reason} Rows that have failed in it go on as ${successors.slice(0, 20).join(', ')}.`);
    changeRest(txn, { how: reason, successors });
    return workOnRest(txn);
  }
  await succeed(txn, reason, { body: stringifyJson(reply) });
}

async function confirmFix(txn: ItemTransaction): Promise<void> {
  const { fix } = jobOf(txn.item);
  if (!fix?.applied) return;
  await moveFix(txn.db, fix.id, { from: ['applying'], to: 'verified' }, txn.now);
  changeJob(txn, { fix: undefined });
  txn.note('fix', `The retry has verified ${fix.id}. To undo it: reprise n8n rollback ${fix.id}`);
}

async function takeFailure(txn: ItemTransaction, run: FailedRun): Promise<void> {
  const { item, deps, now } = txn;
  const { failure: before, flight, imported } = jobOf(item);
  changeJob(txn, { watch: undefined });
  if (before?.executionId === run.executionId && !flight) return advance(txn);

  await linkExecutions(txn.db, item.id, executionsIn(run.report.n8n));
  const error = maskError(run.report.error, [...deps.config.secrets, ...secretValues(run.items)]);
  const verdict = verdictOn(txn, error, now);
  if (before) changeJob(txn, { asked: undefined, doubt: undefined, overtaken: undefined, replay: undefined });
  else if (imported && run.hidesSuccess) changeJob(txn, { doubt: DOUBTS.unsaved });
  else if (run.report.n8n?.mode === 'integrated') changeJob(txn, { doubt: DOUBTS.called });
  changeJob(txn, { risk: undefined });

  if (flight) {
    const { outcome, category } = verdict;
    await endFlight(txn, { outcome, category, error, status: error.status, reply: { executionId: run.executionId } });
    txn.setProgress({ attempts: txn.progress.attempts + 1 });
    if (flight.replay && hasRepairFailed(txn, run, error, verdict)) return returnToError(txn);
    await releaseTrials(txn);
  }
  await adopt(txn, run);
  if (before || run.executionId !== item.details.n8n?.executionId) await diagnose(txn, error, verdict, now);
  await advance(txn);
}

function hasRepairFailed(txn: ItemTransaction, run: FailedRun, error: FailureError, { action }: Verdict): boolean {
  const { item, progress } = txn;
  const repair = progress.repairs?.at(-1);
  if (!repair || action !== 'patch' || run.report.n8n?.node !== jobOf(item).failure?.node) return false;
  return isSameFault(txn, repair, error) && isCurrentPayload(item, inputOf(run));
}

/** The replay's execution holds the failed repair, so the one to go on from is still the one before it. */
async function returnToError(txn: ItemTransaction): Promise<void> {
  await failRepair(txn);
  await rediagnose(txn, txn.now);
  await advance(txn);
}

/** The failed item, or all of the node's input where n8n does not say which one failed. */
export function inputOf({ item, items }: FailedRun): Json | undefined {
  return item !== undefined || items.length === 0 ? item : items;
}

function isCurrentPayload(item: Item, input: Json | undefined): boolean {
  return sameJson(input, tryParseJson(currentPayload(item) ?? ''));
}

/** Makes this the execution to go on from, and its failed input the item's payload. */
async function adopt(txn: ItemTransaction, run: FailedRun): Promise<void> {
  const input = inputOf(run);
  if (!isCurrentPayload(txn.item, input)) {
    const text = input === undefined ? undefined : stringifyJson(input);
    const fits = text !== undefined && Buffer.byteLength(text) <= MAX_ITEM_BYTES && tryParseJson(text) !== undefined;
    await releaseTrials(txn);
    txn.update({ payload: fits ? text : undefined, patchedPayload: undefined });
    txn.setProgress({ repairs: undefined });
    await saveOrigin(txn.db, txn.item);
  }
  txn.update({ details: { ...txn.item.details, payloadDoubt: undefined } });
  const { executionId, hidesSuccess, cannotRetry, hasKey, addedOnResend } = run;
  const payload = currentPayload(txn.item);
  const facts = {
    node: run.report.n8n?.node,
    hasMore: run.items.length > 1 || run.hasLaterCalls,
    input: payload && payloadDigest(payload),
    repeats: describeRepeats(run.repeats),
    otherNodes: describeRepeats(beyondFailedNode(run.repeats)),
  };
  changeJob(txn, { failure: { executionId, hidesSuccess, cannotRetry, hasKey, addedOnResend, ...facts } });
}
