import type { FixView } from '../views/fix.js';

export function fixLine({ id, state, problem }: FixView): string {
  return `${id}, ${state.replaceAll('_', ' ')}${problem ? `: ${problem}` : ''}`;
}
