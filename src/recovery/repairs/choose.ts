import type { RepairOffer } from '../../domain/recovery/item.js';
import { planPatch } from '../../domain/recovery/policy.js';
import type { RepairContext } from '../../domain/repair/context.js';
import { deriveSteps } from '../../domain/repair/derive.js';
import { findIncident } from '../../store/incidents.js';
import { findRepair, learnedRepairs } from '../../store/repairs.js';
import type { Turn } from '../item-transaction.js';
import { follow, giveUp, situationOf } from '../lifecycle/advance.js';
import { payloadDigest, repairId } from './apply.js';
import { judge, repairContext } from './judge.js';

interface Candidate extends Pick<RepairOffer, 'steps' | 'author'> {
  doubt?: string;
  /** The item whose values the steps may hold. */
  madeFor?: string;
}

export interface Choice {
  offer: RepairOffer;
  doubts: string[];
}

/** Finds a repair for the item's current error, and goes on as the policy says. */
export async function repair(turn: Turn): Promise<void> {
  const choice = await chooseRepair(turn);
  const situation = situationOf(turn);
  if (choice) return follow(turn, planPatch(situation, choice.offer, choice.doubts));
  if (situation.canConsult) return follow(turn, { kind: 'analyse' });
  await giveUp(turn, 'The target refused the data, and no repair is left that invents nothing.');
}

/** The first repair that needs no approval, or else the first that a person may approve. */
export async function chooseRepair(turn: Turn): Promise<Choice | undefined> {
  const { item, course } = turn;
  const context = repairContext(item, turn.target);
  if (!context) return undefined;
  let doubtful: Choice | undefined;
  for await (const { steps, author, doubt, madeFor } of candidates(turn, context)) {
    const judgement = judge(steps, context, author);
    if (judgement.verdict === 'refuse' || (!judgement.reusable && madeFor !== item.id)) continue;
    const { payload } = judgement;
    if (course.triedRepairs?.includes(payloadDigest(payload)) || (await isRuledOut(turn, steps))) continue;
    const offer = { steps, author, payload, reusable: judgement.reusable, remember: true };
    const reasons =
      judgement.verdict === 'propose' ? [`The repair is uncertain: ${judgement.reasons.join('; ')}.`] : [];
    const doubts = doubt ? [...reasons, doubt] : reasons;
    if (doubts.length === 0) return { offer, doubts };
    doubtful ??= { offer, doubts };
  }
  return doubtful;
}

async function* candidates({ db, item, ledger }: Turn, context: RepairContext): AsyncGenerator<Candidate> {
  yield* await learnedRepairs(db, item.course.fault?.fingerprint ?? '');
  yield { steps: deriveSteps(context), author: 'rules', madeFor: item.id };
  const analysis = (await findIncident(db, item.incidentId ?? ''))?.analysis;
  if (analysis?.by !== 'claude') return;
  const doubt = analysis.confidence < ledger.config.claude.minConfidence ? 'Claude is not sure of it.' : undefined;
  yield { steps: analysis.steps, author: 'claude', doubt, madeFor: analysis.failureId };
}

async function isRuledOut({ db, item }: Turn, steps: RepairOffer['steps']): Promise<boolean> {
  const known = await findRepair(db, repairId(item.course.fault?.fingerprint ?? '', steps));
  if (known?.state === 'failed' || known?.state === 'retired') return known.incidentId === item.incidentId;
  return known?.state === 'revoked';
}
