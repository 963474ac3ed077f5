import type { Json } from '../json/value.js';
import type { RepairStep } from '../repair/steps.js';
import type { Decision } from '../words.js';
import { type Item, proposalOf } from './item.js';
import type { ApprovalLimits } from './standing.js';

export interface DecisionRequest {
  decision: Decision;
  proposalId?: string;
  /** The item's version as the person saw it. */
  version?: number;
  note?: string;
  by: string;
  /** The way it came in: `api`, `temporal`, `slack`... */
  via: string;
  /** With `approve`: later proposals like this one are approved too. */
  always?: ApprovalLimits;
  /** The rest go with `retry` only. */
  payload?: Json;
  target?: string;
  /** What the person has found out about a call of unknown outcome, and what it returned. */
  happened?: boolean;
  /** The person has done the current call's work themselves. */
  doneByHand?: boolean;
  result?: Json;
  /** Turn the saga back instead of going on. */
  undo?: boolean;
  repair?: { steps: RepairStep[]; remember: boolean };
}

export const RETRY_KINDS = ['happened', 'done_by_hand', 'undo', 'not_happened'] as const;
export type RetryKind = (typeof RETRY_KINDS)[number];

/** What a `retry` says, where that is not just to send it again. */
export function retryKindOf({ decision, happened, doneByHand, undo }: DecisionRequest): RetryKind | undefined {
  if (decision !== 'retry') return undefined;
  if (happened) return 'happened';
  if (doneByHand) return 'done_by_hand';
  if (undo) return 'undo';
  return happened === false ? 'not_happened' : undefined;
}

/** Why a decision does not apply to an item as it stands, or nothing where it does. */
export function objection(item: Item, { decision, proposalId, version }: DecisionRequest): string | undefined {
  const { status } = item;
  const proposal = proposalOf(item);
  if (version !== undefined && version !== item.turn) {
    return `It has changed since version ${version}, and is now ${status}. Look at the item again.`;
  }
  if (status === 'queued' || status === 'recovering') {
    if (item.progress.intent) return 'A call for it is under way. Decide once that has ended.';
    if (decision === 'approve' || decision === 'reject') return `It is ${status}, and is not waiting for a decision.`;
  } else if (status !== 'awaiting_approval' && status !== 'dead_lettered') return `It is already ${status}.`;
  if (proposalId !== undefined && proposalId !== proposal?.id) {
    return `That proposal is no longer open${proposal ? `; the current one is ${proposal.id}` : ''}. Look at the item again.`;
  }
  if (status === 'dead_lettered' && (decision === 'approve' || decision === 'reject')) {
    return 'It is a dead letter, and has no proposal. Use retry to replay it, or dismiss.';
  }
  if (decision === 'approve' && !proposal) return `It has no proposal: it is ${item.progress.hold?.reason}.`;
  return undefined;
}
