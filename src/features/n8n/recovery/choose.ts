import { currentPayload, type Item } from '../../../domain/recovery/item.js';
import { type Plan, plan, planPatch, type Situation, type TargetRules } from '../../../domain/recovery/policy.js';
import type { Turn } from '../../../recovery/item-transaction.js';
import { follow, situationOf } from '../../../recovery/lifecycle/advance.js';
import { propose } from '../../../recovery/lifecycle/propose.js';
import { applyRepair } from '../../../recovery/repairs/apply.js';
import { chooseRepair } from '../../../recovery/repairs/choose.js';
import { abandonFlight } from './flight.js';
import { changedPayload, changeJob, jobOf, n8nOf, type ReplayCheck, schedule } from './job.js';

/** What could be repeated depends on the execution, so the policy is told of it as a concern and not by a rule. */
const AS_A_TARGET: TargetRules = {
  route: { origin: '', address: '', keyHeader: '', idempotency: 'safe', keyLifetime: 0 },
  timeout: 0,
};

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
export async function choose(turn: Turn): Promise<void> {
  const { failure, flight, watch, asked, fix } = jobOf(turn.item);
  const stuck = turn.course.stuck ?? missingExecution(turn.item);
  if (stuck) return handOver(turn, stuck);
  if (!failure || flight || watch) return schedule(turn, 'look');
  if (fix && !asked) return handOver(turn, 'The retry failed with the fix too.');

  const payload = changedPayload(turn.item);
  const replay = payload === undefined ? undefined : checkedReplay(turn, payload);
  if (payload !== undefined && !replay) return;
  const obstacle = replay ? replay.obstacle : failure.cannotRetry;
  if (obstacle) return handOver(turn, obstacle);

  const concern = weighRisk(turn, replay);
  if (asked && !concern) return scheduleRun(turn, turn.now);
  if (fix) return handOver(turn, 'The execution has changed since the fix was approved.');
  if (asked) return propose(turn, { kind: 'retry', reason: concern as string });
  if (turn.item.verdict?.action === 'refresh' && turn.course.attempts > 0)
    return handOver(turn, "The node's token is still refused. Renew its credential in n8n, then retry.");
  const next = plan(situationIn(turn, concern));
  return next.kind === 'repair' ? repair(turn) : carryOut(turn, next);
}

function situationIn(turn: Turn, concern?: string): Situation {
  return { ...situationOf(turn), target: AS_A_TARGET, concern };
}

async function carryOut(turn: Turn, next: Plan): Promise<void> {
  if (next.kind === 'deliver') return scheduleRun(turn, next.notBefore);
  if (next.kind === 'patch') {
    await applyRepair(turn, next.offer);
    return scheduleRun(turn, turn.now);
  }
  if (next.kind !== 'propose' || next.proposal.kind !== 'escalate') return follow(turn, next);
  // Whoever answers with a retry accepts the mark, and must have been told what it stands for.
  const { risk } = jobOf(turn.item);
  return propose(turn, { ...next.proposal, reason: [next.proposal.reason, risk ?? []].flat().join(' ') });
}

function scheduleRun(turn: Turn, notBefore: number): void {
  const what = changedPayload(turn.item) === undefined ? 'retry the execution' : 'replay the webhook';
  const attempt = `attempt ${turn.course.attempts + 1} of ${turn.settings.retry.maxAttempts}`;
  schedule(turn, 'run', notBefore, `${what} in n8n: ${attempt}`);
}

async function repair(turn: Turn): Promise<void> {
  const choice = await chooseRepair(turn);
  if (!choice) {
    if (situationOf(turn).canConsult) return follow(turn, { kind: 'analyse' });
    return handOver(turn, "The node's data was refused, and no repair is left that invents nothing.");
  }
  const replay = checkedReplay(turn, choice.offer.payload);
  if (!replay) return;
  if (replay.obstacle) return handOver(turn, `There is a repair, but no way to send it. ${replay.obstacle}`);
  return carryOut(turn, planPatch(situationIn(turn, weighRisk(turn, replay)), choice.offer, choice.doubts));
}

/** Gives nothing where n8n has to be asked first, which is then the next step. */
function checkedReplay(turn: Turn, payload: string): ReplayCheck | undefined {
  const { replay } = jobOf(turn.item);
  if (replay?.payload === payload && (replay.obstacle || replay.ready)) return replay;
  changeJob(turn, { replay: { payload } });
  schedule(turn, 'prepare');
  return undefined;
}

/** Marks the item with what a retry, or this replay, could repeat. Gives that unless a person has accepted it. */
export function weighRisk(turn: Turn, replay?: ReplayCheck): string | undefined {
  const { failure, doubt, risk: earlier } = jobOf(turn.item);
  const own = turn.ledger.config.sources.get(turn.item.source)?.n8n?.idempotency;
  // `safe` speaks for the failed node. It does not for the earlier ones, nor for a run that may have gone to its end.
  const isSafe = (own ?? n8nOf(turn.ledger).idempotency) === 'safe';
  const onRetry = failure?.[isSafe ? 'otherNodes' : 'repeats'];
  const repeats = replay ? replay.ready?.[isSafe ? 'earlierNodes' : 'repeats'] : onRetry;
  const lead = replay ? 'A replay runs the whole workflow again.' : 'A retry could repeat an effect.';
  const risk = [repeats && `${lead} ${repeats}`, doubt].filter(Boolean).join(' ') || undefined;
  if (risk !== earlier || Boolean(risk) !== Boolean(turn.course.mark)) {
    changeJob(turn, { risk });
    // The execution is the evidence, so what it shows now takes the place of what was in doubt before.
    turn.doubt({ kind: 'resolved' });
    if (risk) turn.doubt({ kind: 'outcome_unknown', at: turn.now });
  }
  return turn.course.mark?.accepted ? undefined : risk;
}

/** Nothing automatic is left to try. A fix that has not been verified comes out first. */
async function handOver(turn: Turn, reason: string): Promise<void> {
  await abandonFlight(turn);
  const { fix, failure, flight } = jobOf(turn.item);
  changeJob(turn, { asked: undefined });
  if (fix) {
    changeJob(turn, { fix: { ...fix, failed: reason } });
    turn.steer({ stuck: undefined, attempts: 0 });
    return schedule(turn, 'revert');
  }
  turn.steer({ stuck: reason });
  // What has been accepted was for a run that is not to be made, so the next decision accepts it anew.
  if (failure && !flight) {
    changeJob(turn, { risk: undefined });
    weighRisk(turn, replayInPlace(turn.item));
  }
  await carryOut(turn, plan(situationIn(turn)));
}

function replayInPlace(item: Item): ReplayCheck | undefined {
  const { replay } = jobOf(item);
  return replay?.ready && changedPayload(item) !== undefined && replay.payload === currentPayload(item)
    ? replay
    : undefined;
}
