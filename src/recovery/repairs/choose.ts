import { planPatch } from '../../domain/recovery/policy.js';
import type { RepairOffer } from '../../domain/recovery/proposal.js';
import type { RepairContext } from '../../domain/repair/context.js';
import { deriveSteps } from '../../domain/repair/derive.js';
import { findIncident } from '../../store/incidents.js';
import { findRepair, learnedRepairs } from '../../store/repairs.js';
import type { ItemTransaction } from '../item-transaction.js';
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
export async function repair(txn: ItemTransaction): Promise<void> {
  const choice = await chooseRepair(txn);
  const situation = situationOf(txn);
  if (choice) return follow(txn, planPatch(situation, choice.offer, choice.doubts));
  if (situation.canConsult) return follow(txn, { kind: 'analyse' });
  await giveUp(txn, 'The target refused the data, and no repair is left that invents nothing.');
}

/** The first repair that needs no approval, or else the first that a person may approve. */
export async function chooseRepair(txn: ItemTransaction): Promise<Choice | undefined> {
  const { item, progress } = txn;
  const context = repairContext(item, txn.target);
  if (!context) return undefined;
  let doubtful: Choice | undefined;
  for await (const { steps, author, doubt, madeFor } of candidates(txn, context)) {
    const judgement = judge(steps, context, author);
    if (judgement.verdict === 'refuse' || (!judgement.reusable && madeFor !== item.id)) continue;
    const { payload } = judgement;
    if (progress.triedRepairs?.includes(payloadDigest(payload)) || (await isRuledOut(txn, steps))) continue;
    const offer = { steps, author, payload, reusable: judgement.reusable, remember: true };
    const reasons =
      judgement.verdict === 'propose' ? [`The repair is uncertain: ${judgement.reasons.join('; ')}.`] : [];
    const doubts = doubt ? [...reasons, doubt] : reasons;
    if (doubts.length === 0) return { offer, doubts };
    doubtful ??= { offer, doubts };
  }
  return doubtful;
}

async function* candidates({ db, item, deps }: ItemTransaction, context: RepairContext): AsyncGenerator<Candidate> {
  yield* await learnedRepairs(db, item.progress.fault?.fingerprint ?? '', item.details.tenant);
  yield { steps: deriveSteps(context), author: 'rules', madeFor: item.id };
  const analysis = (await findIncident(db, item.incidentId ?? ''))?.analysis;
  if (analysis?.by !== 'claude') return;
  const doubt = analysis.confidence < deps.config.claude.minConfidence ? 'Claude is not sure of it.' : undefined;
  yield { steps: analysis.steps, author: 'claude', doubt, madeFor: analysis.failureId };
}

async function isRuledOut({ db, item }: ItemTransaction, steps: RepairOffer['steps']): Promise<boolean> {
  const known = await findRepair(db, repairId(item.progress.fault?.fingerprint ?? '', steps, item.details.tenant));
  if (known?.state === 'failed' || known?.state === 'retired') return known.incidentId === item.incidentId;
  return known?.state === 'revoked';
}
