import type { RepairStep } from '../repair/steps.js';
import type { ProposalKind } from '../words.js';

export interface RepairOffer {
  steps: RepairStep[];
  author: 'rules' | 'claude' | 'operator';
  /** Whether other items may be given the same steps, and whether later ones are given them unasked. */
  reusable: boolean;
  remember: boolean;
  payload: string;
}

/** What a feature's proposals hold. It adds its own member by declaration merging, and the item's view shows it. */
// biome-ignore lint/suspicious/noEmptyInterface: features extend it
export interface ProposalExtras {}

export type Proposal = ProposalDraft & { id: string; expiresAt: number };

export type ProposalDraft = Offer &
  ProposalExtras & {
    /** Plain words that hold none of the user's data, since they are shown in Temporal too. */
    reason: string;
    /** Made in shadow mode: what Reprise would have done unasked, or that it would have asked anyway. */
    shadow?: 'would_act' | 'would_ask';
    /** It is asked only because the config that was adopted at that time lacks this target. */
    lacksTarget?: { name: string; at: number };
  };

/**
 * What an approval does. Only one that makes a call has a `risk`: the one that its reason tells of, which the approval
 * accepts. `notBefore` is the earliest time that the target allows.
 */
export type Offer =
  | { kind: 'retry'; risk?: 'repeat' | 'overwrite'; notBefore?: number; repair?: never }
  | { kind: 'patch'; risk?: 'repeat'; notBefore?: never; repair: RepairOffer }
  | { kind: Exclude<ProposalKind, 'retry' | 'patch'>; risk?: never; notBefore?: never; repair?: never };
