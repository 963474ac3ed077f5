/** Causes come before their effects: of several classes in one entry, the first here is reported. */
export const FAULT_CLASSES = [
  'image_pull',
  'evicted',
  'oom_killed',
  'scheduling_blocked',
  'node_not_ready',
  'probe_failure',
  'crash_loop',
  'replica_mismatch',
  'high_latency',
] as const;
export type FaultClass = (typeof FAULT_CLASSES)[number];

/** What a symptom says it is about. These are claims: they can pick a configured workload, and never reach an API. */
export interface Subject {
  namespace?: string;
  deployment?: string;
  pod?: string;
  container?: string;
  node?: string;
}

export interface Symptom {
  class: FaultClass;
  /** The name of the pattern or check that found it. */
  rule: string;
  /** Not yet masked or shortened. */
  evidence: string;
  subject: Subject;
  /** Whether the subject was read from an object's fields, or out of a sentence that anyone may have written. */
  namedIn: 'fields' | 'text';
  /** Epoch milliseconds, where the symptom has a time with a zone. */
  occurredAt?: number;
  /** For an alert, which is sent again and again: when it began to fire. */
  firingSince?: number;
}

/** An operator's row. With a null class it silences what it matches. */
export interface OperatorPattern {
  name: string;
  class: FaultClass | null;
  /** Phrases in lower case, of which one must occur. */
  contains?: string[];
  matches?: RegExp;
  /** Phrases in lower case, of which none may occur. */
  unless?: string[];
}

export const SKIP_REASONS = ['binary', 'too_long', 'broken_json'] as const;
export type SkipReason = (typeof SKIP_REASONS)[number];

export function rootCause(symptoms: readonly Symptom[]): Symptom | undefined {
  const rank = (symptom: Symptom): number => FAULT_CLASSES.indexOf(symptom.class);
  return symptoms.reduce<Symptom | undefined>(
    (best, next) => (best && rank(best) <= rank(next) ? best : next),
    undefined,
  );
}
