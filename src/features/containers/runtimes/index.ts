import type { Containers, DockerSettings } from '../config.js';
import type { BasePlan, Runtime } from '../rules/remedies/runtime.js';
import type { Workload } from '../rules/remedies/workload.js';
import { dockerRuntime } from './docker/runtime.js';
import { kubernetesRuntime } from './kubernetes/runtime.js';

/** For a Deployment or a Docker container. Give it only that workload, and plans that were made for it. */
export function runtimeOf({ docker, kubernetes }: Containers, workload: Workload): Runtime<Workload, BasePlan> {
  return workload.runtime === 'docker' ? dockerRuntime(docker as DockerSettings) : kubernetesRuntime(kubernetes);
}
