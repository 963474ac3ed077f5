import type { Item } from '../../domain/recovery/item.js';
import { iso } from '../../recovery/views/shown.js';
import type { Db } from '../../store/database.js';
import { jobOf } from './recovery/job.js';
import type { FaultClass, Subject } from './rules/detection/symptom.js';
import { type RemedyOutcome, type Times, timesOf } from './rules/remedies/job.js';
import type { Remedy } from './rules/remedies/workload.js';
import { sightingsOf } from './store/faults.js';

export interface FaultView {
  class: FaultClass;
  rule: string;
  workload: string | null;
  subject: Subject;
  signals: number;
  occurredAt: string;
  lastSignalAt: string;
  remedy: Remedy | null;
  plan: string | null;
  outcome: RemedyOutcome | null;
  /** What the runtime last objected, or why no workload fits. */
  problem: string | null;
  times: Times;
}

declare module '../../recovery/views/failure.js' {
  interface FailureView {
    fault: FaultView | null;
  }
}

/** Null for an item that is no container fault. */
export async function viewFault(db: Db, item: Item): Promise<FaultView | null> {
  const { fault } = item.details;
  if (!fault) return null;
  const job = jobOf(item);
  const { signals, lastSignalAt } = await sightingsOf(db, item.id);
  return {
    class: fault.class,
    rule: fault.rule,
    workload: job.workload ?? fault.workload ?? null,
    subject: fault.subject,
    signals,
    occurredAt: iso(fault.occurredAt),
    lastSignalAt: iso(lastSignalAt),
    remedy: job.remedy ?? null,
    plan: job.plan?.summary ?? null,
    outcome: job.outcome ?? null,
    problem: job.problem ?? null,
    times: timesOf(fault, item.receivedAt, job),
  };
}
