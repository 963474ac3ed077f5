import { raisedMemory, raisedReplicas } from '../../rules/remedies/amounts.js';
import { RemedyRefused } from '../../rules/remedies/errors.js';
import { formatMemory, parseMemory } from '../../rules/remedies/memory.js';
import type { BasePlan } from '../../rules/remedies/runtime.js';
import type { DeploymentRef, Remedy, Workload } from '../../rules/remedies/workload.js';
import type { DeploymentApi } from './deployment.js';
import { type Container, type Deployment, type Pod, revisionOf, wasOomKilled } from './objects.js';
import { lastGoodRevision, RESTARTED_AT, templateId, templateOf } from './revisions.js';

/** One value of the Deployment, before and after. */
export type Change =
  | { remedy: 'raise_memory'; container: string; from: number; to: number }
  | { remedy: 'restart'; from: string | null; to: string }
  | { remedy: 'scale_out'; from: number; to: number }
  | { remedy: 'roll_back'; from: string; to: string };

type Step = (Change | { remedy: 'replace_pod'; pods: { name: string; uid: string }[] }) & { summary: string };

export type KubernetesPlan = BasePlan &
  Step & { runtime: 'kubernetes'; namespace: string; deployment: string; uid: string };

interface Context {
  api: DeploymentApi;
  deployment: Deployment;
  workload: Workload & DeploymentRef;
  now: number;
}

/** A node under pressure can leave thousands of evicted pods, and one remedy should end in good time. */
const MOST_PODS = 100;

const PLANNERS: Record<Remedy, (context: Context) => Step | Promise<Step>> = {
  raise_memory: planMemory,
  restart: planRestart,
  scale_out: planScale,
  roll_back: planRollBack,
  replace_pod: planReplacement,
};

export async function planRemedy(
  api: DeploymentApi,
  workload: Workload & DeploymentRef,
  remedy: Remedy,
  now: number,
): Promise<KubernetesPlan> {
  const deployment = await api.read();
  if (!deployment.spec?.template)
    throw new RemedyRefused(`What came back for ${api.label} is no Deployment. Check containers.kubernetes.url.`);
  refuseIfHeld(api, deployment);
  const step = await PLANNERS[remedy]({ api, deployment, workload, now });
  return {
    runtime: 'kubernetes',
    namespace: workload.namespace,
    deployment: workload.deployment,
    uid: deployment.metadata.uid,
    ...step,
  };
}

/** Pausing and scaling to zero are what a person does to say "hands off". */
export function refuseIfHeld({ label }: DeploymentApi, { spec }: Deployment): void {
  if (spec.paused) throw new RemedyRefused(`${label} is paused. Resume it first.`);
  if (spec.replicas === 0) throw new RemedyRefused(`${label} is scaled to zero.`);
}

async function planMemory(context: Context): Promise<Step> {
  const { name, resources } = await starvedContainer(context);
  const from = parseMemory(resources?.limits?.memory ?? '') ?? 0;
  const to = raisedMemory(from, context.workload);
  const summary = `Raise the memory limit of ${name} in ${context.api.label} from ${formatMemory(from)} to ${formatMemory(to)}.`;
  return { remedy: 'raise_memory', container: name, from, to, summary };
}

/** The configured container, or the only one, or the one that the cluster says was killed. */
async function starvedContainer(context: Context): Promise<Container> {
  const { api, deployment, workload } = context;
  let { containers } = deployment.spec.template.spec;
  if (workload.container) containers = containers.filter(({ name }) => name === workload.container);
  if (containers.length > 1) {
    const killed = (await allPods(context))
      .flatMap(({ status }) => status?.containerStatuses ?? [])
      .filter(wasOomKilled);
    containers = containers.filter(({ name }) => killed.some((status) => status.name === name));
  }
  const [only, rival] = containers;
  if (only && !rival) return only;
  throw new RemedyRefused(
    workload.container
      ? `${api.label} has no container named ${workload.container}.`
      : `It is not clear which container of ${api.label} needs memory. Name it in the workload's config.`,
  );
}

function planRestart({ api, deployment, now }: Context): Step {
  const from = deployment.spec.template.metadata?.annotations?.[RESTARTED_AT] ?? null;
  return {
    remedy: 'restart',
    from,
    to: new Date(now).toISOString(),
    summary: `Restart the pods of ${api.label} with a new rollout.`,
  };
}

function planScale({ api, deployment, workload }: Context): Step {
  const from = deployment.spec.replicas;
  const to = raisedReplicas(from, workload);
  return { remedy: 'scale_out', from, to, summary: `Scale ${api.label} from ${from} to ${to} replicas.` };
}

async function planRollBack({ api, deployment }: Context): Promise<Step> {
  const good = lastGoodRevision(deployment, await api.replicaSets(deployment));
  if (!good) throw new RemedyRefused(`${api.label} has no earlier release to go back to.`);
  const template = templateOf(good);
  const images = template.spec.containers.map(({ image }) => image).join(', ');
  const summary = `Roll ${api.label} back from revision ${revisionOf(deployment)} to ${revisionOf(good)} (${images}).`;
  return { remedy: 'roll_back', from: templateId(deployment.spec.template), to: templateId(template), summary };
}

/** The pods come from the cluster and never from the symptom, so a running pod cannot be named for deletion. */
async function planReplacement(context: Context): Promise<Step> {
  const evicted = (await allPods(context)).filter(
    ({ status }) => status?.phase === 'Failed' && status.reason === 'Evicted',
  );
  const pods = evicted.slice(0, MOST_PODS).map(({ metadata: { name, uid } }) => ({ name, uid }));
  const clearing =
    pods.length > 0
      ? `Delete ${pods.length} evicted ${pods.length === 1 ? 'pod' : 'pods'} and check`
      : 'No evicted pod is left. Check';
  return { remedy: 'replace_pod', pods, summary: `${clearing} that ${context.api.label} has all its replicas again.` };
}

async function allPods({ api, deployment }: Context): Promise<Pod[]> {
  return api.pods(deployment, await api.replicaSets(deployment));
}
