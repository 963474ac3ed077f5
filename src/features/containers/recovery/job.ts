import type { Json } from '../../../domain/json/value.js';
import { maskText } from '../../../domain/mask/mask.js';
import type { Item } from '../../../domain/recovery/item.js';
import type { Turn } from '../../../recovery/item-transaction.js';
import type { ContainerFault, Job } from '../rules/remedies/job.js';
import type { Workload } from '../rules/remedies/workload.js';

export function faultOf({ details }: Item): ContainerFault {
  return details.fault as ContainerFault;
}

export function jobOf({ course }: Item): Job {
  return (course.job as Job | undefined) ?? { phase: 'choose', round: 0 };
}

export function changeJob(turn: Turn, change: Partial<Job>): void {
  turn.steer({ job: { ...jobOf(turn.item), ...change } as unknown as Json });
}

/** The id of the item's latest remedy, which is also its idempotency key. */
export function remedyId(item: Item): string {
  return `${item.id}-remedy${jobOf(item).round}`;
}

/** Absent where it has been taken out of the config. */
export function workloadOf({ item, ledger }: Turn): Workload | undefined {
  return ledger.config.containers?.workloads.get(jobOf(item).workload ?? '');
}

/** The label enters Temporal, so it is made of names from the config. */
export function workAt(turn: Turn, notBefore: number, label: string): void {
  turn.steer({ next: { kind: 'work', notBefore, label }, hold: undefined });
}

/** Keeps what an outside system or a signal said, for the person who may have to look. */
export function noteProblem(turn: Turn, text: string | undefined): void {
  const problem = text && maskText(text, turn.ledger.config.secrets);
  if (!problem || problem === jobOf(turn.item).problem) return;
  changeJob(turn, { problem });
  turn.note('problem', problem);
}
