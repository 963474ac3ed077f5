import { currentPayload, currentTarget, type Item } from '../../domain/recovery/item.js';
import type { Difference } from '../../domain/repair/diff.js';
import { describeStep, type RepairStep } from '../../domain/repair/steps.js';
import { undecidedItems } from '../../store/items.js';
import { type ListedRepair, listRepairs } from '../../store/repairs.js';
import type { Deps } from '../deps.js';
import { judge, repairContext } from '../repairs/judge.js';
import { giveWay } from '../share.js';
import { iso, maskedDiff, withMasks } from './shown.js';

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

async function previewOf(deps: Deps, item: Item, steps: RepairStep[]): Promise<Preview> {
  const context = repairContext(item, deps.config.target(currentTarget(item), item));
  const judgement = judge(steps, context, 'operator');
  if (judgement.verdict === 'refuse') return { id: item.id, refused: judgement.reasons };
  const payloads = [currentPayload(item), judgement.payload] as const;
  return { id: item.id, diff: maskedDiff(await withMasks(deps, payloads), ...payloads) };
}
