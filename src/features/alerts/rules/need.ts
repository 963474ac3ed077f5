import { digest } from '../../../domain/digest.js';
import { type Item, isMarked, proposalOf } from '../../../domain/recovery/item.js';
import { isUndoing } from '../../../domain/recovery/policy.js';
import type { Mode } from '../../../domain/words.js';
import { CANARY_SOURCE } from '../../../domain/words.js';

export interface Need {
  /** Changes when the item needs a person anew. */
  key: string;
  /** Shared by the items of which the same is asked, at the same risk. */
  ask: string;
  escalated: boolean;
}

/** What an item that waits for a decision, or has been escalated, needs. Nothing where it is to alert no one. */
export function needOf(item: Item, mode: Mode): Need | undefined {
  const { next } = item.progress;
  const proposal = proposalOf(item);
  const escalated = next.kind === 'done';
  // Only a person begins an undo in shadow mode, and one that fails leaves real effects half undone.
  const isShadow = proposal?.shadow !== undefined || (mode === 'shadow' && !(escalated && isUndoing(item)));
  if (isShadow || item.source === CANARY_SOURCE || item.incidentId === undefined) return undefined;
  // A repair's reasons may quote the item, so it is the steps that say what would be done.
  const what = proposal?.repair?.steps ?? reasonOf(item);
  return {
    key: digest([item.incidentId, item.generation, next.kind, proposal?.id]).slice(0, 16),
    ask: digest([next.kind, proposal?.kind, what, isMarked(item.progress), item.details.payloadDoubt]).slice(0, 16),
    escalated,
  };
}

export function reasonOf({ progress: { next, hold } }: Item): string {
  if (next.kind === 'ask') return next.proposal.reason;
  return next.kind === 'done' ? next.reason : `It is ${hold?.reason ?? 'waiting for a person'}.`;
}
