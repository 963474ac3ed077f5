import type { RetryKind } from './recovery/decision.js';
/** How the dashboard and the CLI word what is stored in the contract's terms. */

export const NO_WORKER = 'No worker is running, so nothing is classified, sent or undone.';

export function spoken(word: string): string {
  return word.replaceAll('_', ' ');
}

/** An incident's title has a placeholder wherever its items' messages differ. */
export function readableTitle(title: string): string {
  return title.replace(/^<n>:? (?=\p{Lu})/u, '').replace(/<(?:n|id|date|email|path|value)>/g, '…');
}

const STEP_WORDS = {
  done: 'Done',
  pending: 'Not done',
  undone: 'Undone',
  no_undo: 'Done, and has no undo',
  unreported: 'Not reported',
  failed: 'Failed',
  in_doubt: 'May have taken effect',
  undo_failed: 'Undo failed: still in effect',
  undo_in_doubt: 'Undo may have taken effect',
};

export type StepStanding = keyof typeof STEP_WORDS;

export function stepWording({ state, trouble }: { state: StepStanding; trouble?: StepStanding }): string {
  return STEP_WORDS[trouble ?? state];
}

const RETRIES: Record<RetryKind, string> = {
  happened: 'it took effect, so do not send it again',
  done_by_hand: 'done by hand, so do not send it',
  undo: 'undo the completed steps',
  not_happened: 'it did not take effect, so send it',
};

export function decisionWording({ decision, retryKind }: { decision: string; retryKind?: RetryKind }): string {
  return retryKind ? RETRIES[retryKind] : decision;
}
