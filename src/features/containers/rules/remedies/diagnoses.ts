import type { Advice } from '../../../../domain/classify/advice.js';
import type { Category, Severity } from '../../../../domain/words.js';
import { FAULT_CLASSES, type FaultClass } from '../detection/symptom.js';

/** How each class of fault is filed among the other failures, and what a person is told about it. */
export const DIAGNOSES: Record<FaultClass, Advice & { category: Category; severity: Severity }> = {
  image_pull: {
    category: 'configuration',
    severity: 'high',
    cause: 'The image cannot be pulled: its name or tag is wrong, or the registry is refusing or down.',
    nextStep: 'Check that the tag was pushed and that the pull secret is valid, or go back to the release before.',
  },
  evicted: {
    category: 'resource',
    severity: 'medium',
    cause: 'A pod was evicted, because its node ran short of memory or disk or it passed its own storage limit.',
    nextStep: 'Set requests that match what it uses, and see what is filling the node.',
  },
  oom_killed: {
    category: 'resource',
    severity: 'high',
    cause: 'The process needed more memory than it may have.',
    nextStep: 'Compare its use with its limit and its heap setting. Use that grows with uptime is a leak.',
  },
  scheduling_blocked: {
    category: 'resource',
    severity: 'high',
    cause: 'No node has the room, the labels or the volumes that a pod asks for.',
    nextStep: "Read the scheduler's reasons in the signal, then add capacity or ask for less.",
  },
  node_not_ready: {
    category: 'resource',
    severity: 'critical',
    cause: 'A node has stopped reporting, or reports that it cannot run pods.',
    nextStep: 'Look at its kubelet, disk and network. Drain and replace it if it does not come back.',
  },
  probe_failure: {
    category: 'server_error',
    severity: 'medium',
    cause: 'The container does not pass its health check.',
    nextStep: "Read its log and check what it depends on. A slow starter needs more time in the check's settings.",
  },
  crash_loop: {
    category: 'code_error',
    severity: 'high',
    cause: 'The process exits soon after each start.',
    nextStep: 'Read the log of its last run, and look for a recent change of release, config or secret.',
  },
  replica_mismatch: {
    category: 'server_error',
    severity: 'medium',
    cause: 'Fewer replicas are available than are wanted.',
    nextStep: 'See why the missing pods are not created or not ready: a quota, a stuck rollout, a failing check.',
  },
  high_latency: {
    category: 'timeout',
    severity: 'medium',
    cause: 'The service answers more slowly than it should.',
    nextStep: 'See whether it is short of capacity or waiting for something else. More replicas help only the first.',
  },
};

export function ruleOf(faultClass: FaultClass): string {
  return `container-${faultClass}`;
}

export function adviceOnFault(rule: string | undefined): Advice | undefined {
  const faultClass = FAULT_CLASSES.find((each) => ruleOf(each) === rule);
  return faultClass && { cause: DIAGNOSES[faultClass].cause, nextStep: DIAGNOSES[faultClass].nextStep };
}
