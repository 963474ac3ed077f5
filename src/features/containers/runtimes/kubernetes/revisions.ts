import { digest } from '../../../../domain/digest.js';
import { isObject } from '../../../../domain/json/value.js';
import type { Deployment, ReplicaSet, Template } from './objects.js';

export const RESTARTED_AT = 'kubectl.kubernetes.io/restartedAt';
/** On the Deployment: the releases that were rolled back, so that "the one before" never leads back to them. */
const ROLLED_BACK = 'reprise/rolled-back';
const MOST_REMEMBERED = 10;

/** A ReplicaSet's template as its Deployment had it. */
export function templateOf({ spec }: ReplicaSet): Template {
  const template = structuredClone(spec.template);
  delete template.metadata?.labels?.['pod-template-hash'];
  return template;
}

/** Plans hold this and never the template, whose environment may hold credentials. */
export function templateId(template: Template): string {
  return digest(canonical(template)).slice(0, 16);
}

/** A restart and a new memory limit each make a revision, but the release that runs stays the same. */
function releaseId(template: Template): string {
  const release = structuredClone(template);
  delete release.metadata?.annotations?.[RESTARTED_AT];
  for (const container of release.spec.containers) delete container.resources?.limits?.memory;
  return templateId(release);
}

/** Of the other releases, the one that still serves, or else the newest. `sets` are newest first. */
export function lastGoodRevision(deployment: Deployment, sets: readonly ReplicaSet[]): ReplicaSet | undefined {
  const bad = [releaseId(deployment.spec.template), ...rolledBack(deployment)];
  const others = sets.filter((set) => !bad.includes(releaseId(templateOf(set))));
  return others.find(({ status }) => status?.availableReplicas) ?? others[0];
}

/** The Deployment's annotations once it has left its release for `template`. An undo thus blames the one that it leaves. */
export function annotationsAfter(deployment: Deployment, template: Template): Record<string, string> {
  const bad = new Set([...rolledBack(deployment), releaseId(deployment.spec.template)]);
  bad.delete(releaseId(template));
  return { ...deployment.metadata.annotations, [ROLLED_BACK]: [...bad].slice(-MOST_REMEMBERED).join(',') };
}

function rolledBack({ metadata }: Deployment): string[] {
  return metadata.annotations?.[ROLLED_BACK]?.split(',').filter(Boolean) ?? [];
}

/** Keys in order, and an empty map the same as none. */
function canonical(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(canonical);
  if (!isObject(value)) return value;
  const members = Object.keys(value)
    .sort()
    .map((key) => [key, canonical(value[key])])
    .filter(([, member]) => member !== null);
  return members.length > 0 ? Object.fromEntries(members) : null;
}
