import type { Json } from '../../../domain/json/value.js';
import { maskText } from '../../../domain/mask/mask.js';
import type { Item } from '../../../domain/recovery/item.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import type { ContainerFault, Job } from '../rules/remedies/job.js';
import type { Workload } from '../rules/remedies/workload.js';

export function faultOf({ details }: Item): ContainerFault {
  return details.fault as ContainerFault;
}

export function jobOf({ progress }: Item): Job {
  return (progress.job as Job | undefined) ?? { phase: 'choose', round: 0 };
}

export function changeJob(txn: ItemTransaction, change: Partial<Job>): void {
  txn.setProgress({ job: { ...jobOf(txn.item), ...change } as unknown as Json });
}

/** The id of the item's latest remedy, which is also its idempotency key. */
export function remedyId(item: Item): string {
  return `${item.id}-remedy${jobOf(item).round}`;
}

/** Absent where it has been taken out of the config. */
export function workloadOf({ item, deps }: ItemTransaction): Workload | undefined {
  return deps.config.containers?.workloads.get(jobOf(item).workload ?? '');
}

/** The label enters Temporal, so it is made of names from the config. */
export function workAt(txn: ItemTransaction, notBefore: number, label: string): void {
  txn.setNext({ kind: 'work', notBefore, label });
}

/** Keeps what an outside system or a symptom said, for the person who may have to look. */
export function noteProblem(txn: ItemTransaction, text: string | undefined): void {
  const problem = text && maskText(text, txn.deps.config.secrets);
  if (!problem || problem === jobOf(txn.item).problem) return;
  changeJob(txn, { problem });
  txn.note('problem', problem);
}
