import type { Remedy, Workload } from './workload.js';

/** Plain JSON with absolute values and no credential. It is made once, stored, and never worked out again. */
export interface BasePlan {
  runtime: Workload['runtime'];
  remedy: Remedy;
  /** One sentence for whoever approves it. */
  summary: string;
}

export type Health =
  /** `run` changes whenever a container restarts, which shows a crash between two checks. */
  { state: 'healthy'; run: string } | { state: 'pending'; reason: string } | { state: 'failed'; reason: string };

export interface Undoing {
  /** False where there was nothing to take back. */
  undone: boolean;
  note: string;
}

/** Each method may throw `RemedyRefused` or `RuntimeUnavailable`, and is safe to call again. */
export interface Runtime<W extends Workload, Plan extends BasePlan> {
  /** Only reads. */
  plan(workload: W, remedy: Remedy, now: number): Promise<Plan>;
  /** Refuses where someone else has changed the same thing since the plan was made. */
  apply(plan: Plan): Promise<void>;
  /** One look, with no waiting. */
  check(plan: Plan): Promise<Health>;
  undo(plan: Plan): Promise<Undoing>;
}
