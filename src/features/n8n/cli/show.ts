import type { ProposalView } from '../../../recovery/views/failure.js';
import type { FixView } from '../views/fix.js';

export function fixLine({ id, state, problem }: FixView): string {
  return `${id}, ${state.replaceAll('_', ' ')}${problem ? `: ${problem}` : ''}`;
}

export function explainProposal({ fix }: ProposalView): string[] {
  return fix ? [`Claude: ${fix.explanation}`] : [];
}
