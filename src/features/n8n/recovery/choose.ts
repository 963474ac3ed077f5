import { currentPayload, type Item } from '../../../domain/recovery/item.js';
import { type Plan, plan, planPatch, type Situation, type TargetRules } from '../../../domain/recovery/policy.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { follow, situationOf } from '../../../recovery/lifecycle/advance.js';
import { propose } from '../../../recovery/lifecycle/propose.js';
import { applyRepair } from '../../../recovery/repairs/apply.js';
import { chooseRepair } from '../../../recovery/repairs/choose.js';
import { nodeSettings, statedIdempotency } from '../node-config.js';
import { abandonFlight } from './flight.js';
import { changedPayload, changeJob, jobOf, type ReplayCheck, schedule } from './job.js';

/** What could be repeated depends on the execution, so the policy is told of it as a concern and not by a rule. */
const AS_A_TARGET: TargetRules = {
  route: { origin: '', address: '', keyHeader: '', idempotency: 'safe', keyLifetime: 0 },
  timeout: 0,
};

const RESEND =
  "The webhook's caller was told of the failure, and may send it again. If its callers never do, set n8n.callersResend: false for the source.";

const NO_EXECUTION = {
  trigger:
    'The trigger itself failed, so there is no execution to run again. Mend the trigger in n8n, then dismiss this.',
  other: 'The report names no execution, so there is nothing to run again. n8n may not have saved it.',
};

export function missingExecution({ details: { n8n } }: Item): string | undefined {
  if (n8n?.report === 'trigger') return NO_EXECUTION.trigger;
  return n8n?.executionId && n8n.workflowId ? undefined : NO_EXECUTION.other;
}

/** Sets the item's next step from what is known of its execution. */
export async function choose(txn: ItemTransaction): Promise<void> {
  const { failure, flight, watch, asked, fix } = jobOf(txn.item);
  const stuck = txn.progress.stuck ?? missingExecution(txn.item);
  if (stuck) return handOver(txn, stuck);
  if (!failure || flight || watch) return schedule(txn, 'look');
  if (fix && !asked) return handOver(txn, 'The retry failed with the fix too.');

  const payload = changedPayload(txn.item);
  const replay = payload === undefined ? undefined : checkedReplay(txn, payload);
  if (payload !== undefined && !replay) return;
  const obstacle = replay ? replay.obstacle : failure.cannotRetry;
  if (obstacle) return handOver(txn, obstacle);

  const concern = weighRisk(txn, replay);
  if (asked && !concern) return scheduleRun(txn, txn.now);
  if (fix) return handOver(txn, 'The execution has changed since the fix was approved.');
  if (asked) return propose(txn, { kind: 'retry', reason: concern as string });
  if (txn.item.verdict?.action === 'refresh' && txn.progress.attempts > 0)
    return handOver(txn, "The node's token is still refused. Renew its credential in n8n, then retry.");
  const next = plan(situationIn(txn, concern));
  return next.kind === 'repair' ? repair(txn) : carryOut(txn, next);
}

function situationIn(txn: ItemTransaction, concern?: string): Situation {
  return { ...situationOf(txn), target: AS_A_TARGET, concern };
}

async function carryOut(txn: ItemTransaction, next: Plan): Promise<void> {
  if (next.kind === 'deliver') return scheduleRun(txn, next.notBefore);
  if (next.kind === 'patch') {
    await applyRepair(txn, next.offer);
    return scheduleRun(txn, txn.now);
  }
  if (next.kind !== 'propose' || next.proposal.kind !== 'escalate') return follow(txn, next);
  // Whoever answers with a retry accepts the mark, and must have been told what it stands for.
  const { risk } = jobOf(txn.item);
  return propose(txn, { ...next.proposal, reason: [next.proposal.reason, risk ?? []].flat().join(' ') });
}

function scheduleRun(txn: ItemTransaction, notBefore: number): void {
  const what = changedPayload(txn.item) === undefined ? 'retry the execution' : 'replay the webhook';
  const attempt = `attempt ${txn.progress.attempts + 1} of ${txn.settings.retry.maxAttempts}`;
  schedule(txn, 'run', notBefore, `${what} in n8n: ${attempt}`);
}

async function repair(txn: ItemTransaction): Promise<void> {
  const choice = await chooseRepair(txn);
  if (!choice) {
    if (situationOf(txn).canConsult) return follow(txn, { kind: 'analyse' });
    return handOver(txn, "The node's data was refused, and no repair is left that invents nothing.");
  }
  const replay = checkedReplay(txn, choice.offer.payload);
  if (!replay) return;
  if (replay.obstacle) return handOver(txn, `There is a repair, but no way to send it. ${replay.obstacle}`);
  return carryOut(txn, planPatch(situationIn(txn, weighRisk(txn, replay)), choice.offer, choice.doubts));
}

/** Gives nothing where n8n has to be asked first, which is then the next step. */
function checkedReplay(txn: ItemTransaction, payload: string): ReplayCheck | undefined {
  const { replay } = jobOf(txn.item);
  if (replay?.payload === payload && (replay.obstacle || replay.ready)) return replay;
  changeJob(txn, { replay: { payload } });
  schedule(txn, 'prepare');
  return undefined;
}

/** Marks the item with what a retry, or this replay, could repeat. Gives that unless a person has accepted it. */
export function weighRisk(txn: ItemTransaction, replay?: ReplayCheck): string | undefined {
  const { failure, doubt, overtaken, risk: earlier } = jobOf(txn.item);
  // `safe` speaks for the failed node. It does not for the earlier ones, nor for a run that may have gone to its end.
  const isSafe = isNodeSafe(txn, replay !== undefined);
  const adding = failure?.addedOnResend?.filter((node) => !isSafe || node !== failure.node) ?? [];
  const mayResend = adding.length > 0 && txn.deps.config.sources.get(txn.item.source)?.n8n?.callersResend !== false;
  const onRetry = failure?.[isSafe ? 'otherNodes' : 'repeats'];
  const repeats = replay ? replay.ready?.[isSafe ? 'earlierNodes' : 'repeats'] : onRetry;
  const lead = replay ? 'A replay runs the whole workflow again.' : 'A retry could repeat an effect.';
  const risk =
    [repeats && `${lead} ${repeats}`, doubt, overtaken, mayResend && RESEND].filter(Boolean).join(' ') || undefined;
  if (risk !== earlier || Boolean(risk) !== Boolean(txn.progress.mark)) {
    changeJob(txn, { risk });
    // The execution is the evidence, so what it shows now takes the place of what was in doubt before.
    txn.doubt({ kind: 'resolved' });
    if (risk) txn.doubt({ kind: 'outcome_unknown', at: txn.now });
  }
  return txn.progress.mark?.accepted ? undefined : risk;
}

/** A key protects a retry, which sends it with the same data, for as long as the service keeps it. */
function isNodeSafe({ item, deps: { config }, now }: ItemTransaction, isReplay: boolean): boolean {
  const { node, hasKey } = jobOf(item).failure ?? {};
  const stated = statedIdempotency(config, item.source, node);
  const isKept = now < (item.occurredAt ?? item.receivedAt) + 0.9 * nodeSettings(config, item.source, node).keyLifetime;
  return stated === 'safe' || (stated === 'key' && hasKey === true && !isReplay && isKept);
}

/** Nothing automatic is left to try. A fix that has not been verified comes out first. */
async function handOver(txn: ItemTransaction, reason: string): Promise<void> {
  await abandonFlight(txn);
  const { fix, failure, flight } = jobOf(txn.item);
  changeJob(txn, { asked: undefined });
  if (fix) {
    changeJob(txn, { fix: { ...fix, failed: reason } });
    txn.setProgress({ stuck: undefined, attempts: 0 });
    return schedule(txn, 'revert');
  }
  txn.setProgress({ stuck: reason });
  // What has been accepted was for a run that is not to be made, so the next decision accepts it anew.
  if (failure && !flight) {
    changeJob(txn, { risk: undefined });
    weighRisk(txn, replayInPlace(txn.item));
  }
  await carryOut(txn, plan(situationIn(txn)));
}

function replayInPlace(item: Item): ReplayCheck | undefined {
  const { replay } = jobOf(item);
  return replay?.ready && changedPayload(item) !== undefined && replay.payload === currentPayload(item)
    ? replay
    : undefined;
}
