import type { FaultClass } from '../detection/symptom.js';

export const REMEDIES = ['raise_memory', 'restart', 'scale_out', 'roll_back', 'replace_pod'] as const;
export type Remedy = (typeof REMEDIES)[number];

export interface Limits {
  memoryFactor: number;
  /** Bytes. */
  maxMemory: number;
  scaleStep: number;
  maxReplicas: number;
}

/** Durations are milliseconds. */
export interface RemedyPolicy extends Limits {
  remedies: Record<FaultClass, Remedy | 'escalate'>;
  automatic: Remedy[];
  cooldown: number;
  hourlyBudget: number;
  /** A symptom older than this is history. */
  maxSignalAge: number;
  verifyTimeout: number;
  stableFor: number;
}

export interface DeploymentRef {
  runtime: 'kubernetes';
  namespace: string;
  deployment: string;
  container?: string;
}

export interface ContainerRef {
  runtime: 'docker';
  container: string;
}

/** Anything else that runs: each remedy is a call to a target, and another target says whether it is well. */
export interface ServiceRef {
  runtime: 'http';
  /** What symptoms call it. */
  service: string;
  health: string;
  calls: Partial<Record<Remedy, { target: string; undo?: string }>>;
}

export type Workload = { name: string; policy: RemedyPolicy } & (DeploymentRef | ContainerRef | ServiceRef);

export const DEFAULT_POLICY: RemedyPolicy = {
  remedies: {
    oom_killed: 'raise_memory',
    crash_loop: 'restart',
    probe_failure: 'restart',
    high_latency: 'scale_out',
    image_pull: 'roll_back',
    replica_mismatch: 'restart',
    evicted: 'replace_pod',
    // Nothing done to a workload brings a node back or makes room on one.
    scheduling_blocked: 'escalate',
    node_not_ready: 'escalate',
  },
  automatic: [],
  memoryFactor: 1.5,
  maxMemory: 2 * 2 ** 30,
  scaleStep: 1,
  maxReplicas: 5,
  cooldown: 10 * 60_000,
  hourlyBudget: 3,
  maxSignalAge: 15 * 60_000,
  verifyTimeout: 5 * 60_000,
  stableFor: 30_000,
};

/** Why the workload cannot have this remedy, or nothing where it can. */
export function whyImpossible(remedy: Remedy, workload: Workload): string | undefined {
  if (workload.runtime === 'http')
    return workload.calls[remedy] ? undefined : `${remedy} has no target under http.calls of ${workload.name}`;
  const isPossible = workload.runtime === 'kubernetes' || remedy === 'raise_memory' || remedy === 'restart';
  return isPossible ? undefined : `${remedy} cannot be done on docker`;
}
