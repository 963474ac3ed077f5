import { digest } from '../../../../domain/digest.js';
import type { Health } from '../../rules/remedies/runtime.js';
import { presentValue } from './change.js';
import type { DeploymentApi } from './deployment.js';
import { type ContainerStatus, type Deployment, type Pod, wasOomKilled } from './objects.js';
import type { KubernetesPlan } from './plan.js';

/** Waiting would not end these. One failed pull or one crash is left to the kubelet's next try. */
const STUCK = new Set(['CrashLoopBackOff', 'ImagePullBackOff', 'InvalidImageName', 'ErrImageNeverPull']);
const FEWEST_CRASHES = 2;

export async function checkHealth(plan: KubernetesPlan, api: DeploymentApi): Promise<Health> {
  const deployment = await api.read();
  const { metadata, status } = deployment;
  if (metadata.uid !== plan.uid || (plan.remedy !== 'replace_pod' && presentValue(plan, deployment) !== plan.to))
    return {
      state: 'failed',
      reason: `The change to ${api.label} is not in place. An autoscaler, a deployment tool or a person may have overridden it.`,
    };
  if ((status?.observedGeneration ?? 0) < (metadata.generation ?? 0))
    return { state: 'pending', reason: 'The controller has not seen the change yet.' };
  const stalled = status?.conditions?.find(
    ({ type, reason }) => type === 'Progressing' && reason === 'ProgressDeadlineExceeded',
  );
  if (stalled) return { state: 'failed', reason: `The rollout of ${api.label} has passed its deadline.` };

  const newest = (await api.replicaSets(deployment)).slice(0, 1);
  const pods = (await api.pods(deployment, newest)).filter(
    (pod) => !pod.metadata.deletionTimestamp && pod.status?.phase !== 'Failed',
  );
  // After these two every pod is new, so any kill that it remembers came after the remedy.
  const areNew = plan.remedy === 'raise_memory' || plan.remedy === 'restart';
  const [trouble] = pods.flatMap((pod) => troubleIn(pod, areNew));
  if (trouble) return { state: 'failed', reason: trouble };
  const shortfall = shortfallOf(deployment);
  if (shortfall) return { state: 'pending', reason: shortfall };
  const runs = pods.map((pod) => `${pod.metadata.uid} ${containersOf(pod).map(({ restartCount }) => restartCount)}`);
  return { state: 'healthy', run: digest(runs.sort()).slice(0, 16) };
}

function containersOf({ status }: Pod): ContainerStatus[] {
  return [...(status?.initContainerStatuses ?? []), ...(status?.containerStatuses ?? [])];
}

function troubleIn(pod: Pod, isNew: boolean): string[] {
  return containersOf(pod).flatMap((container) => {
    const place = `${container.name} in ${pod.metadata.name}`;
    if (isNew && wasOomKilled(container)) return [`${place} has run out of memory.`];
    const reason = container.state?.waiting?.reason ?? '';
    const isEarly = reason === 'CrashLoopBackOff' && (container.restartCount ?? 0) < FEWEST_CRASHES;
    return STUCK.has(reason) && !isEarly ? [`${place} is in ${reason}.`] : [];
  });
}

function shortfallOf({ spec, status }: Deployment): string | undefined {
  const { replicas = 0, updatedReplicas = 0, availableReplicas = 0 } = status ?? {};
  if (spec.replicas === 0) return 'It is scaled to zero.';
  if (updatedReplicas < spec.replicas) return `${updatedReplicas} of ${spec.replicas} replicas are up to date.`;
  if (replicas > updatedReplicas) return `${replicas - updatedReplicas} of the old replicas still run.`;
  return availableReplicas < updatedReplicas
    ? `${availableReplicas} of ${updatedReplicas} replicas are available.`
    : undefined;
}
