import { FEATURES } from '../features.js';
import { spoken } from '../lib/format.js';
import { useIsOperator } from '../lib/hooks.js';
import type { Decision, Markup, ProposalKind } from '../types.js';

export type Choice = 'approve' | 'retry' | 'replay' | 'hurry' | 'edit' | 'reject' | 'dismiss';

export const CHOICES: Record<Choice, { label: string; key: string; decision: Decision; effect: string }> = {
  approve: { label: 'Approve', key: 'a', decision: 'approve', effect: 'Carries out the proposal.' },
  retry: { label: 'Retry', key: 'r', decision: 'retry', effect: "Tries again with no change, at the target's pace." },
  replay: { label: 'Replay', key: 'r', decision: 'retry', effect: "Tries again with no change, at the target's pace." },
  hurry: {
    label: 'Try now',
    key: 'r',
    decision: 'retry',
    effect:
      "Ends its wait, at the target's pace. No risk is accepted: a call that could repeat an effect still needs a decision.",
  },
  edit: { label: 'Edit and retry', key: 'e', decision: 'retry', effect: 'Sends the payload below instead.' },
  reject: { label: 'Reject', key: 'x', decision: 'reject', effect: 'Makes a dead letter, and pages nobody.' },
  dismiss: {
    label: 'Dismiss',
    key: 'd',
    decision: 'dismiss',
    effect: 'Closes for good. No replay is possible afterwards.',
  },
};

const PROPOSALS: Partial<Record<ProposalKind, string>> = {
  retry: 'send it again',
  patch: 'repair the payload and send it',
  compensate: 'undo the completed steps',
  escalate: 'escalate it as a dead letter',
};

/** What approving does. */
export function proposalWording(kind: ProposalKind): string {
  return PROPOSALS[kind] ?? FEATURES.map((each) => each.proposalWording?.[kind]).find(Boolean) ?? spoken(kind);
}

/** Approving an escalation mends nothing, so it is not put first. */
export function choicesFor({
  waits,
  isDead,
  isBetweenCalls,
  proposal,
}: {
  waits: boolean;
  isDead: boolean;
  isBetweenCalls?: boolean;
  proposal?: ProposalKind;
}): Choice[] {
  if (isBetweenCalls) return ['hurry', 'dismiss'];
  if (!waits) return isDead ? ['replay', 'edit', 'dismiss'] : [];
  if (!proposal) return ['retry', 'edit', 'reject', 'dismiss'];
  return proposal === 'escalate'
    ? ['retry', 'edit', 'approve', 'reject', 'dismiss']
    : ['approve', 'retry', 'edit', 'reject', 'dismiss'];
}

export function ChoiceButtons({
  choices,
  suffix = '',
  onChoose,
}: {
  choices: Choice[];
  suffix?: string;
  onChoose(choice: Choice): void;
}): Markup {
  if (!useIsOperator() || choices.length === 0) return null;
  return (
    <div class="line choices">
      {choices.map((choice, index) => {
        const { label, key } = CHOICES[choice];
        return (
          <button
            key={choice}
            class={index === 0 ? 'primary' : ''}
            aria-keyshortcuts={key}
            onClick={() => onChoose(choice)}
          >
            {label}
            {suffix}
          </button>
        );
      })}
    </div>
  );
}
