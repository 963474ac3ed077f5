import { maskText } from '../../domain/mask/mask.js';
import type { DecisionRequest } from '../../domain/recovery/decision.js';
import { proposalOf } from '../../domain/recovery/item.js';
import type { Terms } from '../../domain/recovery/standing.js';
import { addApproval, endStreak, extendStreak, firstProposals } from '../../store/approvals.js';
import type { Db } from '../../store/database.js';
import { newId } from '../../store/ids.js';
import { findItem } from '../../store/items.js';
import { type Deps, Refusal } from '../deps.js';
import { ItemTransaction } from '../item-transaction.js';
import { openTerms } from './terms.js';

export type Grant = Pick<DecisionRequest, 'by' | 'note' | 'always'>;

/** As many as a confirmation shows of a decision on many items. */
const MOST_LOOKED_AT = 20;

/** Call it in a transaction. Returns the standing approval's id. */
export async function giveApproval(deps: Deps, db: Db, terms: Terms, { by, note, always }: Grant): Promise<string> {
  const [id, givenAt] = [newId('approval'), deps.now()];
  const limits = { maxItems: always?.maxItems, expiresAt: always?.for && givenAt + always.for };
  const masked = note && maskText(note, deps.config.secrets);
  await addApproval(db, { ...terms, ...limits, id, givenBy: by, givenAt, note: masked });
  return id;
}

/** What a person's decision on an open proposal means for later ones like it. Call it before the item is changed. */
export async function learnFrom(txn: ItemTransaction, request: DecisionRequest, decidedAt: number): Promise<void> {
  const terms = openTerms(txn);
  if ('obstacle' in terms) {
    if (request.always) throw refusal(terms.obstacle);
    return;
  }
  if (request.always) {
    const id = await giveApproval(txn.deps, txn.db, terms, request);
    txn.note('standing', `The standing approval ${id} covers later proposals like this one.`);
  }
  await (agrees(request, terms) ? extendStreak(txn.db, terms, txn.item.id, decidedAt) : endStreak(txn.db, terms.terms));
}

/** A retry with no change and no finding does what approving a retry does. */
function agrees(
  { decision, payload, target, happened, doneByHand, undo, repair }: DecisionRequest,
  of: Terms,
): boolean {
  const isPlain = [payload, target, happened, doneByHand, undo, repair].every((given) => given === undefined);
  return decision === 'approve' || (decision === 'retry' && of.scope.kind === 'retry' && isPlain);
}

/** The different terms among the first proposals of many. Throws a Refusal where none can be made standing. */
export async function termsAmong(deps: Deps, db: Db, of: Parameters<typeof firstProposals>[1]): Promise<Terms[]> {
  const found = new Map<string, Terms>();
  let obstacle: string | undefined;
  for (const { id, proposalId } of await firstProposals(db, of, MOST_LOOKED_AT)) {
    const item = await findItem(db, id);
    if (!item || proposalOf(item)?.id !== proposalId) continue;
    const terms = openTerms(new ItemTransaction(deps, db, item));
    if ('obstacle' in terms) obstacle ??= terms.obstacle;
    else found.set(terms.terms, terms);
  }
  if (obstacle && found.size === 0) throw refusal(obstacle);
  // In one order, since each is locked as it is given.
  return [...found.values()].sort((a, b) => a.terms.localeCompare(b.terms));
}

function refusal(obstacle: string): Refusal {
  return new Refusal(409, `This cannot be a standing approval, and nothing was approved. ${obstacle}`, 'always');
}
