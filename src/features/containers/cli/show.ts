import { printSection } from '../../../clients/cli/show/sections.js';
import type { Times } from '../rules/remedies/job.js';
import type { FaultView } from '../view.js';

const STAGES: Record<keyof Times, string> = {
  detectMs: 'detect',
  decideMs: 'decide',
  waitMs: 'wait',
  actMs: 'act',
  verifyMs: 'verify',
};

export function printFault(fault: FaultView): void {
  const { remedy, plan, outcome, problem } = fault;
  const times = Object.entries(STAGES).flatMap(([key, stage]) => {
    const ms = fault.times[key as keyof Times];
    return ms === null ? [] : `${stage} ${ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`}`;
  });
  const lines = [
    `Signals: ${fault.signals}, the last at ${fault.lastSignalAt}`,
    remedy && `Remedy: ${remedy}${outcome ? `, ${outcome.replace('_', ' ')}` : ''}. ${plan ?? ''}`,
    problem && `Problem: ${problem}`,
    `Times: ${times.join(', ')}`,
  ];
  printSection(
    `Fault: ${fault.class} on ${fault.workload ?? 'no listed workload'}`,
    lines.flatMap((line) => line || []),
  );
}
