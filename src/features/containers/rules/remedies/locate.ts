import type { Subject, Symptom } from '../detection/symptom.js';
import type { Workload } from './workload.js';

export type Location =
  /** An untrusted name can bring a proposal, and never an automatic remedy. */
  { workload: Workload; isTrusted: boolean } | { workload?: undefined; reason: string };

export interface Fleet {
  workloads: ReadonlyMap<string, Workload>;
  trustNamesInText: boolean;
}

/** After a Deployment's name: its ReplicaSet's hash, which is no plain word, and the pod's own five characters. */
const POD_SUFFIX = /^(?:(?=[a-z]*\d)[a-z0-9]{5,10}|[b-df-hj-np-tv-z]{5,10})-[a-z0-9]{5}$/;

/**
 * Which configured workload a symptom is about. Where the sender has said whose stream it is, that is the only one
 * possible. Otherwise the symptom's names must fit exactly one.
 */
export function locateWorkload(
  { subject, namedIn }: Pick<Symptom, 'subject' | 'namedIn'>,
  fleet: Fleet,
  sentFor?: string,
): Location {
  if (sentFor !== undefined) {
    const workload = fleet.workloads.get(sentFor);
    if (!workload) return { reason: `The config has no workload "${sentFor}".` };
    const isAboutAnother = hasName(subject, workload) && !fits(subject, workload);
    return isAboutAnother
      ? { reason: `The signal came from ${sentFor} but is about ${describeSubject(subject)}.` }
      : { workload, isTrusted: true };
  }
  const [workload, rival] = [...fleet.workloads.values()].filter((candidate) => fits(subject, candidate));
  if (workload && !rival) return { workload, isTrusted: namedIn === 'fields' || fleet.trustNamesInText };
  if (workload && rival) return { reason: `The signal fits both ${workload.name} and ${rival.name}.` };
  const about = describeSubject(subject);
  return {
    reason: about ? `No configured workload is ${about}.` : 'The signal names no workload, and was sent for none.',
  };
}

/** The same whichever of a workload's pods a symptom comes from. A class and a place make one fault. */
export function placeOf(subject: Subject, { workload }: Pick<Location, 'workload'>): string {
  if (workload) return `workload ${workload.name}`;
  const { namespace, deployment, pod, container, node } = subject;
  const owner = deployment ?? (pod && (ownerOf(pod) ?? pod));
  return `unlisted ${owner ? [namespace, owner].filter(Boolean).join('/') : (container ?? node ?? 'source')}`;
}

function hasName({ deployment, pod, container }: Subject, workload: Workload): boolean {
  return Boolean(deployment ?? pod ?? (workload.runtime === 'docker' ? container : undefined));
}

function fits({ namespace, deployment, pod, container }: Subject, workload: Workload): boolean {
  if (workload.runtime === 'docker') return !deployment && !pod && !namespace && container === workload.container;
  if (workload.runtime === 'http') return (deployment ?? (pod ? ownerOf(pod) : container)) === workload.service;
  if (namespace !== undefined && namespace !== workload.namespace) return false;
  return (deployment ?? (pod && ownerOf(pod))) === workload.deployment;
}

function ownerOf(pod: string): string | undefined {
  const parts = pod.split('-');
  return parts.length > 2 && POD_SUFFIX.test(parts.slice(-2).join('-')) ? parts.slice(0, -2).join('-') : undefined;
}

function describeSubject({ namespace, deployment, pod, container, node }: Subject): string {
  const [kind, name] = Object.entries({ deployment, pod, container, node }).find(([, given]) => given) ?? [];
  return kind ? `${kind} ${name}${namespace ? ` in ${namespace}` : ''}` : '';
}
