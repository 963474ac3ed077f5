import type { KubernetesSettings } from '../../config.js';
import type { Runtime } from '../../rules/remedies/runtime.js';
import type { DeploymentRef, Workload } from '../../rules/remedies/workload.js';
import { moveTo } from './change.js';
import { DeploymentApi } from './deployment.js';
import { checkHealth } from './health.js';
import { type KubernetesPlan, planRemedy } from './plan.js';

export type { KubernetesPlan };

export function kubernetesRuntime(settings: KubernetesSettings): Runtime<Workload & DeploymentRef, KubernetesPlan> {
  return {
    plan: (workload, remedy, now) => planRemedy(new DeploymentApi(settings, workload), workload, remedy, now),

    async apply(plan) {
      const api = new DeploymentApi(settings, plan);
      if (plan.remedy !== 'replace_pod') return moveTo('to', plan, api);
      for (const pod of plan.pods) await api.deletePod(pod);
    },

    check: (plan) => checkHealth(plan, new DeploymentApi(settings, plan)),

    async undo(plan) {
      if (plan.remedy === 'replace_pod')
        return { undone: false, note: 'Only pods that had already stopped were deleted.' };
      const api = new DeploymentApi(settings, plan);
      await moveTo('from', plan, api);
      return { undone: true, note: `${api.label} is set as it was before the remedy.` };
    },
  };
}
