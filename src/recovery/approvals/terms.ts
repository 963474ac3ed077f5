import { proposalOf } from '../../domain/recovery/item.js';
import { type Terms, termsOf } from '../../domain/recovery/standing.js';
import { lacksPayload } from '../calls/input.js';
import type { ItemTransaction } from '../item-transaction.js';

/** The terms of the item's open proposal, or why no standing approval can cover it. */
export function openTerms({ item, deps, settings, target }: ItemTransaction): Terms | { obstacle: string } {
  const proposal = proposalOf(item);
  if (!proposal) return { obstacle: 'It has no proposal.' };
  const sagaRoutes = item.progress.saga?.steps
    .flatMap((step) => [step.target, step.undo])
    .map((name) => deps.config.target(name, item)?.route);
  const under = { settings, route: target?.route, sagaRoutes, lacksPayload: lacksPayload(item, target) };
  return termsOf(item, proposal, under);
}
