import type { Category } from '../../domain/words.js';
import { type ShadowTally, tallyShadow } from '../../store/decisions.js';
import type { Deps } from '../deps.js';

export interface ShadowRow {
  source: string;
  category: Category;
  /** What Reprise would have done unasked, or `ask`. */
  would: string;
  items: number;
  agreed: number;
  disagreed: number;
  undecided: number;
}

/** Shadow mode's proposals beside what people then chose. */
export async function viewShadow({ db }: Deps, since: number): Promise<ShadowRow[]> {
  const rows = new Map<string, ShadowRow>();
  for (const tally of await tallyShadow(db, since)) {
    const { source, category = 'unknown', shadow, proposalKind, items } = tally;
    const would = shadow === 'would_act' ? proposalKind : `ask: ${proposalKind}`;
    const key = JSON.stringify([source, category, would]);
    const row = rows.get(key) ?? { source, category, would, items: 0, agreed: 0, disagreed: 0, undecided: 0 };
    rows.set(key, row);
    row.items += items;
    row[judge(tally)] += items;
  }
  return [...rows.values()];
}

/** A proposal to escalate says that trying again as it is will not help, so only a plain retry contradicts it. */
function judge({ decision, proposalKind, edited }: ShadowTally): 'agreed' | 'disagreed' | 'undecided' {
  if (!decision) return 'undecided';
  const isPlainRetry = decision === 'retry' && !edited;
  const agrees =
    proposalKind === 'escalate' ? !isPlainRetry : decision === 'approve' || (proposalKind === 'retry' && isPlainRetry);
  return agrees ? 'agreed' : 'disagreed';
}
