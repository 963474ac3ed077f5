import type { Difference } from '../../../../domain/repair/diff.js';
import type { Node, Workflow } from '../workflow.js';
import type { Callout } from './callouts.js';

export type FixState =
  | 'drafting'
  /** There is no fix to propose. */
  | 'declined'
  | 'proposed'
  /** Approved: it is being saved, published and verified. */
  | 'applying'
  | 'verified'
  /** Approved, but nothing was written. */
  | 'not_applied'
  | 'rolling_back'
  | 'rolled_back'
  /** It may still be in the workflow, and a rollback can be asked for again. */
  | 'not_rolled_back';

/** What an operator is shown. Secrets are masked. */
export interface FixDraft {
  explanation: string;
  diff: Difference[];
  callouts: Callout[];
}

/** Plain JSON. The nodes hold whatever secrets were typed into them, so it is for the ledger alone. */
export interface FixPlan {
  workflowId: string;
  wasPublished: boolean;
  /** n8n prunes its own history, so this is what a rollback restores. */
  backup: Pick<Workflow, 'nodes' | 'connections'> & { versionId: string };
  fixedNodes: Node[];
}

declare module '../../../../domain/recovery/proposal.js' {
  interface ProposalExtras {
    fix?: FixDraft & { id: string };
  }
}
