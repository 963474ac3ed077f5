import type { Config } from '../../../config/schema.js';
import { DockerApi } from '../runtimes/docker/api.js';
import { DeploymentApi } from '../runtimes/kubernetes/deployment.js';

/** Reads each workload as a remedy would, and changes nothing. Those behind targets are checked as targets. */
export function workloadChecks({ containers }: Config): [name: string, check: () => Promise<string>][] {
  if (!containers) return [];
  const { kubernetes, docker, workloads } = containers;
  return [...workloads.values()].flatMap((workload): [string, () => Promise<string>][] => {
    const name = `workload ${workload.name}`;
    if (workload.runtime === 'kubernetes')
      return [[name, () => checkDeployment(new DeploymentApi(kubernetes, workload), workload.container)]];
    if (workload.runtime === 'http' || !docker) return [];
    return [[name, () => checkContainer(new DockerApi(docker), workload.container)]];
  });
}

async function checkDeployment(api: DeploymentApi, container: string | undefined): Promise<string> {
  const deployment = await api.read();
  const { spec, status } = deployment;
  if (!spec?.template) throw new Error(`What came back for ${api.label} is no Deployment.`);
  if (container && !spec.template.spec.containers.some(({ name }) => name === container))
    throw new Error(`${api.label} has no container named ${container}.`);
  await api.pods(deployment, await api.replicaSets(deployment));
  return `${api.label} can be read: ${status?.availableReplicas ?? 0} of ${spec.replicas} replicas available`;
}

async function checkContainer(api: DockerApi, container: string): Promise<string> {
  const { Name, Id, State } = await api.inspect(container);
  if (Name !== `/${container}` && Id !== container) throw new Error(`Docker has no container named ${container}.`);
  return `${container} is ${State.Status}`;
}
