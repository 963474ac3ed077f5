/** The parts of Kubernetes objects that remedies read. The API leaves out zero counts and empty lists. */

export interface Metadata {
  name: string;
  uid: string;
  resourceVersion: string;
  generation?: number;
  deletionTimestamp?: string;
  annotations?: Record<string, string>;
  ownerReferences?: { uid: string }[];
}

export interface Container {
  name: string;
  image?: string;
  resources?: { limits?: { memory?: string } };
}

export interface Template {
  metadata?: { labels?: Record<string, string>; annotations?: Record<string, string> };
  spec: { containers: Container[] };
}

export interface Selector {
  matchLabels?: Record<string, string>;
  matchExpressions?: { key: string; operator: 'In' | 'NotIn' | 'Exists' | 'DoesNotExist'; values?: string[] }[];
}

export interface Deployment {
  metadata: Metadata;
  spec: { replicas: number; paused?: boolean; selector: Selector; template: Template };
  status?: {
    observedGeneration?: number;
    replicas?: number;
    updatedReplicas?: number;
    availableReplicas?: number;
    conditions?: { type: string; reason?: string; message?: string }[];
  };
}

export interface ReplicaSet {
  metadata: Metadata;
  spec: { template: Template };
  status?: { availableReplicas?: number };
}

interface ContainerState {
  waiting?: { reason?: string };
  terminated?: { reason?: string };
}

export interface ContainerStatus {
  name: string;
  restartCount?: number;
  state?: ContainerState;
  lastState?: ContainerState;
}

export interface Pod {
  metadata: Metadata;
  status?: {
    phase?: string;
    reason?: string;
    containerStatuses?: ContainerStatus[];
    initContainerStatuses?: ContainerStatus[];
  };
}

export function revisionOf({ metadata }: Deployment | ReplicaSet): number {
  return Number(metadata.annotations?.['deployment.kubernetes.io/revision'] ?? 0);
}

export function wasOomKilled({ state, lastState }: ContainerStatus): boolean {
  return [state, lastState].some((one) => one?.terminated?.reason === 'OOMKilled');
}

export function isOwnedBy({ metadata }: { metadata: Metadata }, owners: readonly { metadata: Metadata }[]): boolean {
  return owners.some((owner) => metadata.ownerReferences?.some(({ uid }) => uid === owner.metadata.uid));
}
