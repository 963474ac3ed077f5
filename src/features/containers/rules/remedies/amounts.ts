import { RemedyRefused } from './errors.js';
import { formatMemory, MEBIBYTE } from './memory.js';
import type { Workload } from './workload.js';

/** The next memory limit in bytes: whole mebibytes, and never past the cap. */
export function raisedMemory(current: number | undefined, { name, policy }: Workload): number {
  if (!current)
    throw new RemedyRefused(`${name} has no memory limit to raise, so it is the machine that is short of memory.`);
  if (current >= policy.maxMemory)
    throw new RemedyRefused(
      `${name} has ${formatMemory(current)} already, and its maxMemory is ${formatMemory(policy.maxMemory)}.`,
    );
  return Math.min(Math.ceil((current * policy.memoryFactor) / MEBIBYTE) * MEBIBYTE, policy.maxMemory);
}

export function raisedReplicas(current: number, { name, policy }: Workload): number {
  if (current >= policy.maxReplicas)
    throw new RemedyRefused(`${name} has ${current} replicas already, and its maxReplicas is ${policy.maxReplicas}.`);
  return Math.min(current + policy.scaleStep, policy.maxReplicas);
}
