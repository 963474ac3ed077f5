import { FEATURES } from '../features.js';
import { spoken } from '../lib/format.js';
import { useIsOperator } from '../lib/hooks.js';
import type { Decision, Markup, ProposalKind } from '../types.js';

export type Choice =
  'check' | 'approve' | 'escalate' | 'retry' | 'replay' | 'hurry' | 'edit' | 'undo' | 'reject' | 'dismiss';

interface Wording {
  decision: Decision;
  key?: string;
  /** Before a number of items. */
  verb: string;
  /** On the button for one item, and on that for many. */
  one: string;
  all: string;
  effect: string;
}

const AS_IT_IS = "Sends it again with no change, at the target's pace.";

export const CHOICES: Record<Choice, Wording> = {
  check: {
    decision: 'retry',
    key: 'r',
    verb: 'Send',
    one: 'Did it take effect?',
    all: 'Did they take effect?',
    effect: '',
  },
  approve: {
    decision: 'approve',
    key: 'a',
    verb: 'Approve',
    one: 'Approve',
    all: 'Approve all',
    effect: 'Carries out the proposal.',
  },
  escalate: {
    decision: 'approve',
    verb: 'Escalate',
    one: 'Escalate as a dead letter',
    all: 'Escalate all as dead letters',
    effect: 'Sends nothing. It makes a dead letter, and raises an alert for it.',
  },
  retry: {
    decision: 'retry',
    key: 'r',
    verb: 'Retry',
    one: 'Retry unchanged',
    all: 'Retry all unchanged',
    effect: AS_IT_IS,
  },
  replay: { decision: 'retry', key: 'r', verb: 'Replay', one: 'Replay', all: 'Replay all', effect: AS_IT_IS },
  hurry: {
    decision: 'retry',
    key: 'r',
    verb: 'Try',
    one: 'Try now',
    all: 'Try all now',
    effect:
      "Ends its wait, at the target's pace. No risk is accepted: a call that could repeat an effect still needs a decision.",
  },
  edit: {
    decision: 'retry',
    key: 'e',
    verb: 'Edit',
    one: 'Edit and retry',
    all: 'Edit all',
    effect: 'Sends the payload below instead.',
  },
  undo: {
    decision: 'retry',
    verb: 'Undo',
    one: 'Undo the completed steps',
    all: 'Undo all',
    effect: 'Turns the saga back, and undoes its completed steps, latest first.',
  },
  reject: {
    decision: 'reject',
    key: 'x',
    verb: 'Reject',
    one: 'Reject to dead letters',
    all: 'Reject all to dead letters',
    effect: 'Sends nothing. It makes a dead letter, which can be replayed later, and pages nobody.',
  },
  dismiss: {
    decision: 'dismiss',
    key: 'd',
    verb: 'Dismiss',
    one: 'Dismiss for good',
    all: 'Dismiss all for good',
    effect: 'Sends nothing, and closes for good. No replay is possible afterwards.',
  },
};

const PROPOSALS: Partial<Record<ProposalKind, string>> = {
  retry: 'send it again',
  patch: 'repair the payload and send it',
  compensate: 'undo the completed steps',
  escalate: 'escalate it as a dead letter',
};

const APPROVED: Record<ProposalKind, string> = {
  retry: 'retry',
  patch: 'repair',
  compensate: 'undo',
  fix_workflow: 'fix',
  remediate: 'remedy',
  escalate: 'escalation',
};

/** What approving does. */
export function proposalWording(kind: ProposalKind): string {
  return PROPOSALS[kind] ?? FEATURES.map((each) => each.proposalWording?.[kind]).find(Boolean) ?? spoken(kind);
}

/** `proposal` is the kind that all the items have, if they agree. */
export function labelOf(choice: Choice, count: 'one' | 'all', proposal?: ProposalKind): string {
  if (choice !== 'approve' || !proposal) return CHOICES[choice][count];
  return `Approve the ${APPROVED[proposal]}${count === 'all' ? ' for all' : ''}`;
}

export interface Situation {
  waits: boolean;
  isDead: boolean;
  /** A call may have taken effect. */
  marked: boolean;
  canEdit?: boolean;
  isBetweenCalls?: boolean;
  canUndo?: boolean;
  proposals: ProposalKind[];
}

/** The first is the main one. Where a call is in doubt, that is never to send it again. */
export function choicesFor({
  waits,
  isDead,
  marked,
  canEdit,
  isBetweenCalls,
  canUndo,
  proposals,
}: Situation): Choice[] {
  if (isBetweenCalls) return ['hurry', 'dismiss'];
  if (!waits && !isDead) return [];
  const mends = proposals.some((kind) => kind !== 'escalate' && !(marked && kind === 'retry'));
  const choices: (Choice | false | undefined)[] = [
    marked && 'check',
    mends && 'approve',
    !marked && (waits ? 'retry' : 'replay'),
    canEdit && 'edit',
    canUndo && !marked && !proposals.includes('compensate') && 'undo',
    proposals.length > 0 && proposals.every((kind) => kind === 'escalate') && 'escalate',
    waits && 'reject',
    'dismiss',
  ];
  return choices.filter((choice) => typeof choice === 'string');
}

export function ChoiceButtons({
  choices,
  count,
  proposal,
  onChoose,
}: {
  choices: Choice[];
  count: 'one' | 'all';
  proposal?: ProposalKind;
  onChoose(choice: Choice): void;
}): Markup {
  if (!useIsOperator() || choices.length === 0) return null;
  return (
    <div class="line choices">
      {choices.map((choice, index) => (
        <button
          key={choice}
          class={index === 0 && choice !== 'dismiss' && choice !== 'retry' ? 'primary' : ''}
          aria-keyshortcuts={CHOICES[choice].key}
          onClick={() => onChoose(choice)}
        >
          {labelOf(choice, count, proposal)}
        </button>
      ))}
    </div>
  );
}
