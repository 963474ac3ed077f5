import type { KubernetesSettings } from '../../config.js';
import { hasStatus } from '../../rules/remedies/errors.js';
import { type Body, callKubernetes } from './api.js';
import { type Deployment, isOwnedBy, type Pod, type ReplicaSet, revisionOf, type Selector } from './objects.js';

export interface Patch extends Body {
  subresource?: '/scale';
}

/** Every request that Reprise makes, all within one Deployment. deploy/kubernetes/rbac.yaml grants these and no more. */
export class DeploymentApi {
  readonly label: string;
  private readonly path: string;

  constructor(
    private readonly settings: KubernetesSettings,
    private readonly ref: { namespace: string; deployment: string },
  ) {
    this.label = `${ref.namespace}/${ref.deployment}`;
    this.path = `/apis/apps/v1/namespaces/${ref.namespace}/deployments/${ref.deployment}`;
  }

  read(): Promise<Deployment> {
    return callKubernetes(this.settings, 'GET', this.path);
  }

  async patch(patch: Patch): Promise<void> {
    await callKubernetes(this.settings, 'PATCH', `${this.path}${patch.subresource ?? ''}?fieldManager=reprise`, patch);
  }

  /** Newest first. Labels can be shared, so only what the Deployment owns counts. */
  async replicaSets(deployment: Deployment): Promise<ReplicaSet[]> {
    const sets = await this.list<ReplicaSet>('/apis/apps/v1', 'replicasets', deployment);
    return sets.filter((set) => isOwnedBy(set, [deployment])).sort((a, b) => revisionOf(b) - revisionOf(a));
  }

  async pods(deployment: Deployment, owners: readonly ReplicaSet[]): Promise<Pod[]> {
    return (await this.list<Pod>('/api/v1', 'pods', deployment)).filter((pod) => isOwnedBy(pod, owners));
  }

  /** Done too where the pod is gone, or its name now belongs to another. */
  async deletePod({ name, uid }: { name: string; uid: string }): Promise<void> {
    const path = `/api/v1/namespaces/${this.ref.namespace}/pods/${encodeURIComponent(name)}`;
    try {
      await callKubernetes(this.settings, 'DELETE', path, {
        type: 'json',
        value: { propagationPolicy: 'Background', preconditions: { uid } },
      });
    } catch (error) {
      if (!hasStatus(error, 404, 409)) throw error;
    }
  }

  private async list<T>(group: string, kind: string, { spec }: Deployment): Promise<T[]> {
    const query = new URLSearchParams({ labelSelector: selectorText(spec.selector) });
    const { items } = await callKubernetes<{ items?: T[] }>(
      this.settings,
      'GET',
      `${group}/namespaces/${this.ref.namespace}/${kind}?${query}`,
    );
    return items ?? [];
  }
}

function selectorText({ matchLabels = {}, matchExpressions = [] }: Selector): string {
  const expressions = matchExpressions.map(
    ({ key, operator, values = [] }) =>
      ({ In: `${key} in (${values})`, NotIn: `${key} notin (${values})`, Exists: key, DoesNotExist: `!${key}` })[
        operator
      ],
  );
  return [...Object.entries(matchLabels).map(([key, value]) => `${key}=${value}`), ...expressions].join(',');
}
