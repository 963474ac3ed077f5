import { inferSteps } from '../../domain/edits/infer-steps.js';
import { stringifyJson } from '../../domain/json/text.js';
import type { Json } from '../../domain/json/value.js';
import { MASK } from '../../domain/mask/mask.js';
import { currentPayload, currentTarget, type Item } from '../../domain/recovery/item.js';
import { type Difference, sameJson } from '../../domain/repair/diff.js';
import { describeStep, MAX_STEPS, type RepairStep } from '../../domain/repair/steps.js';
import { findItem, undecidedItems } from '../../store/items.js';
import { type ListedRepair, listRepairs } from '../../store/repairs.js';
import { type Deps, notFound, Refusal } from '../deps.js';
import { judge, repairContext } from '../repairs/judge.js';
import { giveWay } from '../share.js';
import { iso, masked, maskedDiff, withMasks } from './shown.js';

export type RepairView = Pick<
  ListedRepair,
  | 'id'
  | 'incidentId'
  | 'source'
  | 'target'
  | 'title'
  | 'steps'
  | 'author'
  | 'remember'
  | 'state'
  | 'successes'
  | 'failures'
  | 'revokedBy'
> & { description: string; lastUsedAt: string | null };

export async function viewRepairs({ db }: Deps, fingerprint?: string): Promise<RepairView[]> {
  return (await listRepairs(db, fingerprint)).map((repair) => {
    const {
      fingerprint: _,
      trialHolder: _holder,
      trialUntil: _until,
      createdAt: _createdAt,
      lastUsedAt,
      ...shown
    } = repair;
    return { ...shown, description: repair.steps.map(describeStep).join('; '), lastUsedAt: iso(lastUsedAt) };
  });
}

export type Preview = { id: string } & ({ diff: Difference[] } | { refused: string[] });

const PREVIEWED = 20;

/** What an operator's steps would do to the first items of an incident. Changes nothing. */
export async function previewRepair(deps: Deps, incidentId: string, steps: RepairStep[]): Promise<Preview[]> {
  const previews: Preview[] = [];
  for (const item of await undecidedItems(deps.db, incidentId, PREVIEWED)) {
    await giveWay();
    previews.push(await previewOf(deps, item, steps));
  }
  return previews;
}

export async function previewOf(deps: Deps, item: Item, steps: RepairStep[]): Promise<Preview> {
  const context = repairContext(item, deps.config.target(currentTarget(item), item));
  const judgement = judge(steps, context, 'operator');
  if (judgement.verdict === 'refuse') return { id: item.id, refused: judgement.reasons };
  const payloads = [currentPayload(item), judgement.payload] as const;
  return { id: item.id, diff: maskedDiff(await withMasks(deps, payloads), ...payloads) };
}

/** The steps that make a person's edit of one item. They are worked out on what the person saw, so they hold no secret. */
export async function stepsFromEdit(deps: Deps, id: string, edited: Json): Promise<RepairStep[]> {
  const item = await findItem(deps.db, id);
  if (!item) throw notFound('failure', id);
  const payload = currentPayload(item);
  const before = masked(await withMasks(deps, [payload]), payload);
  const refusal = (why: string): Refusal => new Refusal(400, why, 'payload');
  if (sameJson(before, edited)) throw refusal('Nothing is changed yet. Edit it into what the target should get.');
  const steps = inferSteps(before, edited, deps.config.target(currentTarget(item), item)?.region);
  if (!steps) throw refusal(`No list of up to ${MAX_STEPS} steps makes that edit. Change fewer fields at a time.`);
  if (stringifyJson(steps).includes(MASK))
    throw refusal(`A value with ${MASK} in it cannot be written. Leave it as it is.`);
  return steps;
}
