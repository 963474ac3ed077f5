import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import { parseAllDocuments } from 'yaml';
import { json, type Received, serve } from '../../services/loopback.js';

// biome-ignore lint/suspicious/noExplicitAny: patches make objects of any shape
type Loose = any;
type Reply = [status: number, body: object];

const REVISION = 'deployment.kubernetes.io/revision';
const ROUTE = /^\/(?:api\/v1|apis\/(apps)\/v1)\/namespaces\/([^/]+)\/(\w+)(?:\/([^/]+))?(\/scale)?$/;
const role = parseAllDocuments(readFileSync(new URL('../../../deploy/kubernetes/rbac.yaml', import.meta.url), 'utf8'))
  .map((document) => document.toJS())
  .find(({ kind }) => kind === 'Role');

const refusal = (code: number, message: string): Reply => [code, { kind: 'Status', status: 'Failure', message, code }];
const mebibytes = (quantity = '0Mi') => Number.parseFloat(quantity) * (quantity.endsWith('Gi') ? 1024 : 1);

/**
 * An API server with one Deployment, shop/web, that allows only what the shipped Role does. Its controller acts when
 * `reconcile` is called, and `fate` says what becomes of the pods of a template.
 */
export class FakeCluster {
  url = '';
  token = 'first-token';
  requests: Received[] = [];
  replicaSets: Loose[] = [];
  pods: Loose[] = [];
  fate: (template: Loose) => 'ready' | 'starting' | 'OOMKilled' | 'CrashLoopBackOff' | 'ImagePullBackOff' = () =>
    'ready';
  /** Runs before each write. `lose` carries the write out and drops the connection, and a pair refuses it. */
  beforeWrite?: () => 'lose' | [status: number, message: string] | undefined;
  deployment: Loose = {
    metadata: { name: 'web', uid: randomUUID(), resourceVersion: '1', generation: 1, annotations: { team: 'shop' } },
    spec: {
      replicas: 2,
      selector: { matchLabels: { app: 'web' } },
      template: {
        metadata: { labels: { app: 'web' } },
        spec: {
          containers: [
            {
              name: 'app',
              image: 'web:1',
              env: [{ name: 'DB_PASSWORD', value: 'hunter2-hunter2' }],
              resources: { requests: { memory: '128Mi' }, limits: { memory: '256Mi', cpu: '1' } },
            },
          ],
        },
      },
    },
  };

  /** Under another name, it is granted what the Role grants for web. */
  constructor(readonly name = 'web') {
    const { metadata, spec } = this.deployment;
    metadata.name = spec.selector.matchLabels.app = spec.template.metadata.labels.app = name;
    this.reconcile();
  }

  static async start() {
    const cluster = new FakeCluster();
    cluster.url = (await serve((response, request) => cluster.respond(response, request))).url;
    return cluster;
  }

  respond(response: ServerResponse, request: Received) {
    this.requests.push(request);
    const mishap = request.method === 'GET' ? undefined : this.beforeWrite?.();
    const [status, body] = Array.isArray(mishap) ? refusal(...mishap) : this.answer(request);
    if (mishap === 'lose') response.destroy();
    else json(status, body)(response, request);
  }

  get app() {
    return this.deployment.spec.template.spec.containers[0];
  }

  get writes() {
    return this.requests.filter(({ method }) => method !== 'GET');
  }

  /** Someone else's change, which the controller then acts on. */
  edit(change: (spec: Loose) => void) {
    const next = structuredClone(this.deployment);
    change(next.spec);
    this.store(next);
    this.reconcile();
  }

  reconcile() {
    const { metadata, spec } = this.deployment;
    const current = this.currentSet();
    const fate = this.fate(spec.template);
    const live = (set: Loose) =>
      this.pods.filter(
        (pod) => pod.metadata.ownerReferences[0].uid === set.metadata.uid && pod.status.phase !== 'Failed',
      );
    const drop = (pods: Loose[]) => {
      this.pods = this.pods.filter((pod) => !pods.includes(pod));
    };
    drop(live(current).slice(spec.replicas));
    while (live(current).length < spec.replicas) this.pods.push(newPod(current));
    for (const pod of live(current)) pod.status = podStatus(spec.template, fate);
    current.status = fate === 'ready' ? { availableReplicas: spec.replicas } : {};
    for (const old of this.replicaSets.filter((set) => set !== current && fate === 'ready')) {
      drop(live(old));
      old.status = {};
    }
    const available = this.replicaSets.reduce((sum, set) => sum + (set.status.availableReplicas ?? 0), 0);
    const replicas = this.replicaSets.flatMap(live).length;
    this.deployment.status = {
      observedGeneration: metadata.generation,
      replicas,
      updatedReplicas: spec.replicas,
      availableReplicas: available || undefined,
    };
    metadata.resourceVersion = String(Number(metadata.resourceVersion) + 1);
  }

  /** A template that has run before gets its old ReplicaSet back, under a new revision. */
  private currentSet() {
    const { metadata, spec } = this.deployment;
    const withHash = (hash: string) => merge(spec.template, { metadata: { labels: { 'pod-template-hash': hash } } });
    let set = this.replicaSets.find((one) =>
      isDeepStrictEqual(one.spec.template, withHash(one.metadata.labels['pod-template-hash'])),
    );
    if (!set) {
      const hash = `7${randomUUID().slice(0, 8)}`;
      const template = withHash(hash);
      const owned = {
        name: `${this.name}-${hash}`,
        uid: randomUUID(),
        labels: template.metadata.labels,
        ownerReferences: [{ uid: metadata.uid }],
      };
      set = { metadata: owned, spec: { template } };
      this.replicaSets.push(set);
    }
    const newest = Number(metadata.annotations[REVISION] ?? 0);
    if (Number(set.metadata.annotations?.[REVISION]) !== newest)
      set.metadata.annotations = { [REVISION]: String(newest + 1) };
    metadata.annotations[REVISION] = set.metadata.annotations[REVISION];
    return set;
  }

  private answer({ method, url, headers, body }: Received): Reply {
    if (headers.authorization !== `Bearer ${this.token}`) return refusal(401, 'Unauthorized');
    const { pathname, searchParams } = new URL(url, 'http://cluster');
    const [, group = '', namespace, kind, name, scale = ''] = ROUTE.exec(pathname) ?? [];
    const verb = method === 'GET' && !name ? 'list' : method.toLowerCase();
    const grants = (rule: Loose) =>
      rule.apiGroups.includes(group) &&
      rule.resources.includes(kind + scale) &&
      rule.verbs.includes(verb) &&
      (rule.resourceNames?.includes(name === this.name ? 'web' : name) ?? true);
    if (namespace !== role.metadata.namespace || !role.rules.some(grants))
      return refusal(403, `${kind} "${name}" is forbidden: cannot ${verb}`);
    if (verb === 'get') return [200, this.deployment];
    if (verb === 'patch') return this.patch(String(headers['content-type']), JSON.parse(body), scale !== '');
    if (verb === 'delete') return this.deletePod(name, JSON.parse(body));
    const wanted = (searchParams.get('labelSelector') ?? '').split(',').map((pair) => pair.split('='));
    const all = kind === 'pods' ? this.pods : this.replicaSets;
    return [
      200,
      { items: all.filter(({ metadata }) => wanted.every(([key, value]) => metadata.labels[key] === value)) },
    ];
  }

  private patch(type: string, patch: Loose, isScale: boolean): Reply {
    let next = structuredClone(this.deployment);
    if (type === 'application/json-patch+json') {
      for (const { op, path, value } of patch) {
        const [, section, key] = path.split('/');
        if (op === 'replace' && !(key in next[section])) return refusal(422, `${path} is missing`);
        next[section][key] = value;
      }
    } else if (/^application\/(strategic-)?merge-patch\+json$/.test(type)) {
      next = merge(
        next,
        isScale ? { metadata: patch.metadata ?? {}, spec: { replicas: patch.spec.replicas } } : patch,
        type.includes('strategic'),
      );
    } else return refusal(415, `${type} is not a patch type`);

    if (next.metadata.resourceVersion !== this.deployment.metadata.resourceVersion)
      return refusal(409, 'the object has been modified');
    for (const { image, resources } of next.spec.template.spec.containers) {
      if (!image) return refusal(422, 'image: Required value');
      if (mebibytes(resources?.requests?.memory) > mebibytes(resources?.limits?.memory))
        return refusal(422, 'requests must be at most the limit');
    }
    this.store(next);
    return [200, next];
  }

  private store(next: Loose) {
    if (!isDeepStrictEqual(next.spec, this.deployment.spec)) next.metadata.generation++;
    next.metadata.resourceVersion = String(Number(next.metadata.resourceVersion) + 1);
    this.deployment = next;
  }

  private deletePod(name: string, { preconditions }: Loose): Reply {
    const pod = this.pods.find(({ metadata }) => metadata.name === name);
    if (!pod) return refusal(404, `pods "${name}" not found`);
    if (preconditions && preconditions.uid !== pod.metadata.uid) return refusal(409, 'Precondition failed: UID');
    this.pods = this.pods.filter((other) => other !== pod);
    return [200, pod];
  }
}

/** Only a strategic patch merges a list by name. A null removes a member, and an emptied map is left out. */
function merge(target: Loose, patch: Loose, isStrategic = false): Loose {
  if (Array.isArray(patch) && isStrategic) {
    const added = patch.filter((one) => !target.some(({ name }: Loose) => name === one.name));
    return [
      ...target.map((one: Loose) => merge(one, patch.find(({ name }) => name === one.name) ?? {}, true)),
      ...added,
    ];
  }
  if (typeof patch !== 'object' || Array.isArray(patch)) return patch;
  const merged = structuredClone(target ?? {});
  for (const [key, value] of Object.entries(patch)) {
    merged[key] = value === null ? {} : merge(merged[key], value, isStrategic);
    if (isDeepStrictEqual(merged[key], {})) delete merged[key];
  }
  return merged;
}

function newPod({ metadata: { name, uid, labels } }: Loose) {
  return {
    metadata: { name: `${name}-${randomUUID().slice(0, 5)}`, uid: randomUUID(), labels, ownerReferences: [{ uid }] },
    status: {},
  };
}

function podStatus(template: Loose, fate: string) {
  const crashing = { state: { waiting: { reason: 'CrashLoopBackOff' } }, restartCount: 3 };
  const first = {
    ready: {},
    starting: { state: { waiting: { reason: 'ContainerCreating' } } },
    ImagePullBackOff: { state: { waiting: { reason: fate } } },
    CrashLoopBackOff: crashing,
    OOMKilled: { ...crashing, lastState: { terminated: { reason: fate, exitCode: 137 } } },
  }[fate];
  const statusOf = ({ name }: Loose, index: number) => ({
    name,
    restartCount: 0,
    state: { running: {} },
    ...(index === 0 && first),
  });
  return { phase: 'Running', containerStatuses: template.spec.containers.map(statusOf) };
}
