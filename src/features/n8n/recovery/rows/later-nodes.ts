import { stringifyJson, tryParseJson } from '../../../../domain/json/text.js';
import { isObject, type Json } from '../../../../domain/json/value.js';
import type { Item } from '../../../../domain/recovery/item.js';
import type { Delivery } from '../../../../domain/recovery/progress.js';
import type { Step, Ticket } from '../../../../domain/recovery/step.js';
import { beginAttempt, finishAttempt, type OutsideWork, workOutside } from '../../../../recovery/calls/attempt.js';
import { timeLeft } from '../../../../recovery/calls/deadline.js';
import { keepParked, notYet, type Wait } from '../../../../recovery/calls/slot.js';
import type { Deps } from '../../../../recovery/deps.js';
import type { ItemTransaction } from '../../../../recovery/item-transaction.js';
import { close } from '../../../../recovery/lifecycle/close.js';
import { N8nApi } from '../../api/api.js';
import { type Start, startRun } from '../../api/companions.js';
import { orMissing } from '../../api/errors.js';
import { checkLaterRuns } from '../../api/later-runs.js';
import { outputOf } from '../../rules/lineage.js';
import { CALLS, type Order } from '../../rules/protect/companion.js';
import { needsOutput, orderOf } from '../../rules/protect/scene.js';
import { writesOf } from '../../rules/records.js';
import { n8nOf } from '../job.js';
import { followUp, lookAtRun, type RunNews, takeNews } from './follow-up.js';
import { giveWayTo, putOff, waitsForN8n } from './hindrance.js';
import { rowOf } from './intake.js';
import { type Hindrance, inTurn, lookAtRow, orTrouble, type Ready } from './look.js';
import { changeRest, restOf, workOnRest } from './rest.js';

/** Once a row has got through its node, the nodes after it are run for it. Only then is it recovered. */

type Planned = (Ready & { output: Json[] }) | Hindrance | { kind: 'none' };
interface Cleared {
  item: Item;
  plan: Ready & { output: Json[] };
}

const START_MS = 60_000;
const OUTAGE_PAUSE_MS = 10_000;
const NO_OUTPUT =
  'The call took effect, but the later nodes need what the node would have put out. Give that with `reprise retry --result`.';

export async function goOnToLaterNodes(txn: ItemTransaction, how: string, { ref, body }: Delivery): Promise<boolean> {
  if (!txn.item.details.n8nRow) return false;
  changeRest(txn, { how, ref, output: ref === undefined ? body : undefined });
  txn.setProgress({ stuck: undefined, parkedSince: undefined });
  workOnRest(txn);
  return true;
}

export function runLaterNodes(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  return workOutside(deps, ticket, signal, clear);
}

async function clear(txn: ItemTransaction, found: unknown): Promise<OutsideWork | Wait | undefined> {
  const { deps, item, now } = txn;
  const { next } = txn.progress;
  if (next.kind !== 'work') return undefined;
  if (now < next.notBefore) return notYet(txn, next.notBefore);
  const { run, successors, how } = restOf(item);
  if (successors) return followUp(txn, successors);
  if (!run && (await waitsForN8n(txn))) return undefined;
  const api = new N8nApi(n8nOf(deps));
  if (!found)
    return { wait: () => orTrouble<RunNews | Planned>(run ? lookAtRun(deps, api, item, run) : plan(deps, api, item)) };

  const seen = found as RunNews | Planned;
  if (seen.kind === 'news') return takeNews(txn, seen);
  if (seen.kind === 'none') {
    changeRest(txn, { isDone: true });
    return void (await close(txn, 'recovered', how));
  }
  if (seen.kind !== 'ready') return hinder(txn, seen);
  // This voids the ticket, so an activity that Temporal runs again can only look for the run, and never start another.
  const intent = await beginAttempt(txn, {
    kind: 'deliver',
    target: txn.targetName as string,
    step: 'later nodes',
    probe: false,
    timeoutMs: START_MS,
  });
  changeRest(txn, {
    run: {
      attemptId: intent.attemptId,
      workflowId: seen.hook.workflowId,
      startedAt: now,
      until: intent.deadline + n8nOf(deps).timeout,
    },
  });
  txn.setProgress({ parkedSince: undefined });
  txn.setIntent(intent);
  const cleared = { item: txn.item, plan: seen };
  return {
    async run() {
      const started = await orTrouble(start(deps, cleared));
      return (after) => record(after, started);
    },
  };
}

async function hinder(txn: ItemTransaction, hindrance: Hindrance): Promise<undefined> {
  if (hindrance.kind !== 'trouble' || !hindrance.error.isOutage) return giveWayTo(txn, hindrance);
  return (await keepParked(txn)) ? putOff(txn, OUTAGE_PAUSE_MS) : undefined;
}

async function plan(deps: Deps, api: N8nApi, item: Item): Promise<Planned> {
  const ready = await lookAtRow(deps, api, item);
  if (ready.kind !== 'ready') return ready;
  if (ready.site.later.length === 0) return { kind: 'none' };
  const output = await outputFor(api, item);
  if (output?.length === 0) return { kind: 'none' };
  return output || !needsOutput(ready.site)
    ? { ...ready, output: output ?? [{ json: {} }] }
    : { kind: 'stuck', reason: NO_OUTPUT };
}

/** What the node put out, or else what a verify request or a person has found in its place. */
async function outputFor(api: N8nApi, item: Item): Promise<Json[] | undefined> {
  const { ref, output } = restOf(item);
  const given = tryParseJson(output ?? '');
  if (given !== undefined) return [given].flat().map((json) => ({ json: isObject(json) ? json : { data: json } }));
  const execution = ref && (await orMissing(api.execution(ref)));
  return execution ? Object.values(CALLS).flatMap((name) => outputOf(execution, name)) : undefined;
}

/** Rows whose later nodes overwrite take turns, so that each sees what the one before it has started. */
async function start(deps: Deps, { item, plan: { site, scene, hook, output } }: Cleared): Promise<Start | Hindrance> {
  const row = rowOf(item);
  const { attemptId, deadline } = item.progress.intent as NonNullable<Item['progress']['intent']>;
  const api = new N8nApi({ ...n8nOf(deps), mayLeave: timeLeft(deps, deadline, START_MS).mayLeave });
  const order: Order = {
    ...orderOf(scene, site, row),
    step: 'later',
    output,
    isChanged: item.patchedPayload !== undefined,
  };
  const scenes = output.map((one) => ({
    row: one,
    earlier: { ...scene.earlier, [site.node.name]: { item: one }, '': { item: scene.row } },
  }));
  const writes = item.progress.mayOverwrite ? [] : writesOf(site.graph, site.later, site.node, scenes);
  const checked = async (): Promise<Start | Hindrance> => {
    const question = {
      workflowId: row.workflow.id,
      since: order.since,
      writes,
      row: { node: site.node.name, place: order.place },
    };
    const answer = await checkLaterRuns(api, question);
    if (answer.kind === 'doubt')
      return { kind: 'ask', risk: 'overwrite', reason: `The node's call took effect. ${answer.reason}` };
    return answer.kind === 'busy' ? answer : startRun(api, hook, order, attemptId);
  };
  return writes.length === 0 ? checked() : inTurn(deps, `n8n later nodes ${row.workflow.id}`, checked);
}

async function record(txn: ItemTransaction, started: Start | Hindrance): Promise<void> {
  const { run } = restOf(txn.item);
  if (!run) return;
  if (started.kind === 'unknown') return workOnRest(txn);
  txn.setIntent(undefined);
  if (started.kind === 'started') return changeRest(txn, { run: { ...run, executionId: started.executionId } });
  const hindrance: Hindrance = started.kind === 'not_started' ? { kind: 'trouble', error: started.error } : started;
  const message =
    'error' in hindrance ? hindrance.error.message : 'Not run, since a later run may have sent the same record';
  await finishAttempt(txn, run.attemptId, { outcome: 'not_performed', error: { message } });
  changeRest(txn, { run: undefined });
  await hinder(txn, hindrance);
}

export function giveOutput(txn: ItemTransaction, result: Json): void {
  changeRest(txn, { output: stringifyJson(result) });
}
