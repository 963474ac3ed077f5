import type { Verdict } from '../../../domain/classify/verdict.js';
import type { FailureError } from '../../../domain/failure.js';
import { MAX_ITEM_BYTES } from '../../../domain/intake/limits.js';
import { stringifyJson, tryParseJson } from '../../../domain/json/text.js';
import type { Json } from '../../../domain/json/value.js';
import { maskError, secretValues } from '../../../domain/mask/mask.js';
import { currentPayload, type Item } from '../../../domain/recovery/item.js';
import { sameJson } from '../../../domain/repair/diff.js';
import { isSameFault } from '../../../recovery/calls/result.js';
import type { Turn } from '../../../recovery/item-transaction.js';
import { advance, giveUp } from '../../../recovery/lifecycle/advance.js';
import { diagnose, rediagnose, verdictOn } from '../../../recovery/lifecycle/diagnose.js';
import { succeed } from '../../../recovery/lifecycle/saga.js';
import { payloadDigest } from '../../../recovery/repairs/apply.js';
import { creditRepairs, failRepair, releaseTrials } from '../../../recovery/repairs/trial.js';
import type { RunState } from '../api/inspect.js';
import type { FailedRun } from '../rules/failed-run.js';
import { beyondFailedNode, describeRepeats } from '../rules/repeats.js';
import { linkExecutions } from '../store/executions.js';
import { moveFix } from '../store/fixes.js';
import { saveOrigin } from '../store/items.js';
import { endFlight } from './flight.js';
import { executionsIn } from './intake.js';
import { changeJob, jobOf, schedule } from './job.js';

/** A run that takes longer, or waits for longer, is left to a person. */
const LONGEST_WATCH_MS = 24 * 3_600_000;
const SHORTEST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 5 * 60_000;

const DOUBTS = {
  unsaved: 'The workflow saves no successful executions, so someone may have retried it with success already.',
  called: 'It is a sub-workflow whose caller went on without it, and may have run it again.',
};

/** Takes in where the item's execution stands, and sets the next step. */
export async function observe(turn: Turn, state: RunState): Promise<void> {
  const { origin } = jobOf(turn.item);
  const { executionId } = state;
  if (origin) await linkExecutions(turn.db, turn.item.id, [{ workflowId: origin.workflowId, executionId }]);
  switch (state.state) {
    case 'failed':
      return takeFailure(turn, state.run);
    case 'succeeded':
      return takeSuccess(turn, executionId);
    case 'running':
      return watch(turn, executionId, `Execution ${executionId} is still running in n8n`);
    case 'waiting': {
      // The fixed node has let it through, and a wait can last for weeks.
      await confirmFix(turn);
      const parked = `Execution ${executionId} is parked at a Wait node`;
      if (state.until === undefined)
        return leave(turn, executionId, `${parked} until it is called. Retry looks again.`);
      return watch(turn, executionId, `${parked} until ${new Date(state.until).toISOString()}`, state.until);
    }
    case 'canceled':
      return leave(turn, executionId, `Someone stopped execution ${executionId} in n8n, so it is not run again.`);
    case 'gone':
      return leave(turn, executionId, 'n8n no longer has the execution: it was pruned, deleted or never saved.');
  }
}

/** Looks again, the less often the longer it has taken. `what` is shown in Temporal. */
export async function watch(turn: Turn, executionId: string, what: string, until = 0): Promise<void> {
  const { since = turn.now } = jobOf(turn.item).watch ?? {};
  const pause = Math.min(Math.max(SHORTEST_PAUSE_MS, (turn.now - since) / 2), LONGEST_PAUSE_MS);
  const next = until > turn.now ? until : turn.now + pause;
  if (next > since + LONGEST_WATCH_MS) return leave(turn, executionId, `${what}. Retry looks again.`);
  follows(turn, executionId, since);
  schedule(turn, 'look', next, what);
}

function leave(turn: Turn, executionId: string, reason: string): Promise<void> {
  follows(turn, executionId, turn.now);
  return giveUp(turn, reason);
}

function follows(turn: Turn, executionId: string, since: number): void {
  const { flight } = jobOf(turn.item);
  changeJob(turn, { watch: { executionId, since }, flight: flight && { ...flight, traced: true } });
  turn.steer({ intent: undefined });
}

/** `executionId` is absent where the workflow saves no successful executions. */
export async function takeSuccess(turn: Turn, executionId?: string): Promise<void> {
  const how = jobOf(turn.item).flight?.replay ? 'replay' : 'retry';
  const reply = { executionId: executionId ?? null };
  const isOwn = await endFlight(turn, { outcome: 'succeeded', status: 200, reply });
  if (isOwn) {
    await creditRepairs(turn);
    await confirmFix(turn);
  } else turn.note('elsewhere', 'Someone else has retried it, so it does not count as healed.');
  const where = executionId ? `, as execution ${executionId}` : '';
  const reason = isOwn ? `The ${how} succeeded in n8n${where}.` : `It has succeeded in n8n without Reprise${where}.`;
  await succeed(turn, reason, { body: stringifyJson(reply) });
}

async function confirmFix(turn: Turn): Promise<void> {
  const { fix } = jobOf(turn.item);
  if (!fix?.applied) return;
  await moveFix(turn.db, fix.id, { from: ['applying'], to: 'verified' }, turn.now);
  changeJob(turn, { fix: undefined });
  turn.note('fix', `The retry has verified ${fix.id}. To undo it: reprise n8n rollback ${fix.id}`);
}

async function takeFailure(turn: Turn, run: FailedRun): Promise<void> {
  const { item, ledger, now } = turn;
  const { failure: before, flight, imported } = jobOf(item);
  changeJob(turn, { watch: undefined });
  if (before?.executionId === run.executionId && !flight) return advance(turn);

  await linkExecutions(turn.db, item.id, executionsIn(run.report.n8n));
  const error = maskError(run.report.error, [...ledger.config.secrets, ...secretValues(run.items)]);
  const verdict = verdictOn(turn, error, now);
  if (before) changeJob(turn, { asked: undefined, doubt: undefined, replay: undefined });
  else if (imported && run.hidesSuccess) changeJob(turn, { doubt: DOUBTS.unsaved });
  else if (run.report.n8n?.mode === 'integrated') changeJob(turn, { doubt: DOUBTS.called });
  changeJob(turn, { risk: undefined });

  if (flight) {
    const { outcome, category } = verdict;
    await endFlight(turn, { outcome, category, error, status: error.status, reply: { executionId: run.executionId } });
    turn.steer({ attempts: turn.course.attempts + 1 });
    if (flight.replay && hasRepairFailed(turn, run, error, verdict)) return returnToError(turn);
    await releaseTrials(turn);
  }
  await adopt(turn, run);
  if (before || run.executionId !== item.details.n8n?.executionId) await diagnose(turn, error, verdict, now);
  await advance(turn);
}

function hasRepairFailed(turn: Turn, run: FailedRun, error: FailureError, { action }: Verdict): boolean {
  const { item, course } = turn;
  const repair = course.repairs?.at(-1);
  if (!repair || action !== 'patch' || run.report.n8n?.node !== jobOf(item).failure?.node) return false;
  return isSameFault(turn, repair, error) && isCurrentPayload(item, inputOf(run));
}

/** The replay's execution holds the failed repair, so the one to go on from is still the one before it. */
async function returnToError(turn: Turn): Promise<void> {
  await failRepair(turn);
  await rediagnose(turn, turn.now);
  await advance(turn);
}

/** The failed item, or all of the node's input where n8n does not say which one failed. */
export function inputOf({ item, items }: FailedRun): Json | undefined {
  return item !== undefined || items.length === 0 ? item : items;
}

function isCurrentPayload(item: Item, input: Json | undefined): boolean {
  return sameJson(input, tryParseJson(currentPayload(item) ?? ''));
}

/** Makes this the execution to go on from, and its failed input the item's payload. */
async function adopt(turn: Turn, run: FailedRun): Promise<void> {
  const input = inputOf(run);
  if (!isCurrentPayload(turn.item, input)) {
    const text = input === undefined ? undefined : stringifyJson(input);
    const fits = text !== undefined && Buffer.byteLength(text) <= MAX_ITEM_BYTES && tryParseJson(text) !== undefined;
    await releaseTrials(turn);
    turn.update({ payload: fits ? text : undefined, patchedPayload: undefined });
    turn.steer({ repairs: undefined });
    await saveOrigin(turn.db, turn.item);
  }
  turn.update({ details: { ...turn.item.details, payloadDoubt: undefined } });
  const { executionId, hidesSuccess, cannotRetry } = run;
  const payload = currentPayload(turn.item);
  const facts = {
    node: run.report.n8n?.node,
    input: payload && payloadDigest(payload),
    repeats: describeRepeats(run.repeats),
    otherNodes: describeRepeats(beyondFailedNode(run.repeats)),
  };
  changeJob(turn, { failure: { executionId, hidesSuccess, cannotRetry, ...facts } });
}
