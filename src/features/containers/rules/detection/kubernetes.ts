import { isObject, type JsonObject } from '../../../../domain/json/value.js';
import { firstText, numberAt, objectsAt, sentence, textAt, timeIn } from './fields.js';
import { matchOwn, matchText } from './match.js';
import { MANY_RESTARTS } from './patterns/restarts.js';
import { merged } from './subject.js';
import { type FaultClass, type OperatorPattern, rootCause, type Subject, type Symptom } from './symptom.js';

/** The reasons of container states and pods. */
const REASONS = new Map<string, FaultClass>([
  ['oomkilled', 'oom_killed'],
  ['crashloopbackoff', 'crash_loop'],
  ['imagepullbackoff', 'image_pull'],
  ['errimagepull', 'image_pull'],
  ['errimageneverpull', 'image_pull'],
  ['invalidimagename', 'image_pull'],
  ['imageinspecterror', 'image_pull'],
  ['registryunavailable', 'image_pull'],
  ['signaturevalidationfailed', 'image_pull'],
  ['evicted', 'evicted'],
  ['nodelost', 'node_not_ready'],
  ['outofcpu', 'scheduling_blocked'],
  ['outofmemory', 'scheduling_blocked'],
  ['outofpods', 'scheduling_blocked'],
  ['unschedulable', 'scheduling_blocked'],
]);

/** Each is tested on `type=status reason`. A pod has a Ready condition too, so a node's is known by more than that. */
const CONDITIONS: [FaultClass, RegExp][] = [
  ['scheduling_blocked', /^podscheduled=false (?!schedulinggated)/],
  ['evicted', /^disruptiontarget=true terminationbykubelet .*(?:low on resource|ephemeral|emptydir)/],
  ['evicted', /^disruptiontarget=true deletionbytaintmanager/],
  [
    'node_not_ready',
    /^ready=unknown {2}|^node ready=unknown |^\w+=unknown nodestatus|^ready=false (?:kubelet|node)|^node ready=false /,
  ],
  ['replica_mismatch', /^available=false .*(?:replica|minimum availability)|^progressing=false |^replicafailure=true /],
];

/** Any other condition's message is read only while it is amiss, since an old message may stay on after a recovery. */
const AMISS =
  /^(?:\w*(?:degraded|fail\w{0,64}|error|stalled)=true|\w*(?:ready|available|healthy|succeeded)=(?:false|unknown)) /i;

const SUBJECT_KINDS = new Map<string, keyof Subject>([
  ['Pod', 'pod'],
  ['Deployment', 'deployment'],
  ['Node', 'node'],
]);

const STATUS_FIELDS = [
  'containerStatuses',
  'initContainerStatuses',
  'conditions',
  'lastState',
  'waiting',
  'terminated',
  'termination',
  'desiredNumberScheduled',
  'unavailableReplicas',
  'availableReplicas',
  'readyReplicas',
];

const READY_COUNTS = ['availableReplicas', 'readyReplicas', 'numberAvailable', 'numberReady'];

export function isEvent(object: JsonObject): boolean {
  return object.kind === 'Event' || isObject(object.involvedObject) || isObject(object.regarding);
}

/** A whole object, or the part of one that `kubectl -o jsonpath` or `jq` has cut out. */
export function isResource(object: JsonObject): boolean {
  const holdsStatus = (part: unknown): boolean => isObject(part) && STATUS_FIELDS.some((field) => field in part);
  if (firstText(object, ['msg', 'level'])) return false;
  return (
    (typeof object.kind === 'string' && isObject(object.metadata)) ||
    holdsStatus(object) ||
    holdsStatus(object.status) ||
    holdsStatus(object.state) ||
    isCondition(object) ||
    'timeAdded' in object
  );
}

export function readEvent(event: JsonObject, own: readonly OperatorPattern[]): Symptom[] {
  const evidence =
    `${textAt(event, 'type') ?? ''} reason: ${sentence(textAt(event, 'reason'), firstText(event, ['message', 'note']))}`.trim();
  const match = matchText(evidence, own);
  if (!match?.class) return [];
  const about = event.involvedObject ?? event.regarding;
  const container = /\{([^{}]+)\}/.exec(textAt(about, 'fieldPath') ?? '')?.[1];
  const namespace = textAt(about, 'namespace') ?? textAt(event, 'metadata', 'namespace');
  const subject = merged(named(textAt(about, 'kind'), textAt(about, 'name')), { namespace, container });
  const occurredAt = timeIn(
    textAt(event, 'series', 'lastObservedTime') ?? firstText(event, ['lastTimestamp', 'eventTime']),
  );
  return [{ class: match.class, rule: match.rule, evidence, subject, namedIn: 'fields', occurredAt }];
}

/** Only the status and a node's taints are read: a spec's tolerations and annotations name faults that have not happened. */
export function readResource(object: JsonObject, own: readonly OperatorPattern[]): Symptom[] {
  // The containers of a pod that is being deleted are killed on purpose.
  if (textAt(object, 'metadata', 'deletionTimestamp')) return [];
  const kind = textAt(object, 'kind');
  const status = isObject(object.status) ? object.status : object;
  const containers = [...objectsAt(status, 'initContainerStatuses'), ...objectsAt(status, 'containerStatuses'), status];
  const conditions = isCondition(object) ? [object] : objectsAt(status, 'conditions');
  const symptoms = [
    ...readState(status, {}),
    ...containers.flatMap(readContainer),
    ...conditions.flatMap((condition) => readCondition(condition, kind)),
    ...readReplicas(object, status),
    ...[object, ...objectsAt(object, 'spec', 'taints')].flatMap(readTaint),
  ];
  const cause = rootCause(symptoms.filter(({ evidence }) => matchOwn(evidence.toLowerCase(), own)?.class !== null));
  if (!cause) return [];
  const owner = named(kind ?? 'Pod', textAt(object, 'metadata', 'name'));
  return [{ ...cause, subject: merged(owner, cause.subject, { namespace: textAt(object, 'metadata', 'namespace') }) }];
}

function named(kind: string | undefined, name: string | undefined): Subject {
  if (kind === 'ReplicaSet') return { deployment: name?.replace(/-[a-z0-9]+$/, '') };
  const key = SUBJECT_KINDS.get(kind ?? '');
  // Any other kind keeps its name in a form that no workload can have, so it is not taken for a symptom about nothing.
  return key ? { [key]: name } : { deployment: name && `${kind}/${name}` };
}

function isCondition(object: JsonObject): boolean {
  return typeof object.type === 'string' && /^(?:true|false|unknown)$/i.test(textAt(object, 'status') ?? '');
}

function found(faultClass: FaultClass, rule: string, evidence: string, more: Partial<Symptom> = {}): Symptom[] {
  return [{ class: faultClass, rule, evidence, subject: {}, namedIn: 'fields', ...more }];
}

/** By its reason, or else by its message, which for a container is the last thing that it or the runtime said. */
function readState(state: JsonObject, subject: Subject): Symptom[] {
  const [reason, message] = [textAt(state, 'reason'), textAt(state, 'message')];
  const stated = REASONS.get(reason?.toLowerCase().replace(/[^a-z]/g, '') ?? '');
  const more = { subject, occurredAt: timeIn(textAt(state, 'finishedAt')) };
  if (stated) return found(stated, 'status-reason', sentence(reason, message), more);
  if (!message || isCondition(state) || state.exitCode === 0) return [];
  return byWords(sentence(reason, message), more);
}

function byWords(evidence: string, more: Partial<Symptom> = {}): Symptom[] {
  const match = matchText(evidence, []);
  return match?.class ? found(match.class, match.rule, evidence, more) : [];
}

function readContainer(container: JsonObject): Symptom[] {
  const subject = { container: textAt(container, 'name') };
  const states = [container, container.state, container.lastState].filter(isObject);
  const symptoms = states
    .flatMap(({ waiting, terminated, termination }) => [waiting, terminated, termination].filter(isObject))
    .flatMap((state) => readState(state, subject))
    .concat(readRestarts(container, subject));
  // A container that is still backing off is failing now, however long ago its last kill was.
  return textAt(container, 'state', 'waiting', 'reason')
    ? symptoms.map((symptom) => ({ ...symptom, occurredAt: undefined }))
    : symptoms;
}

/** Between two back-offs a container that loops is only a terminated one, with a count. */
function readRestarts(container: JsonObject, subject: Subject): Symptom[] {
  const restarts = numberAt(container, 'restartCount') ?? 0;
  const exits = ['state', 'lastState'].map((state) => numberAt(container, state, 'terminated', 'exitCode'));
  if (restarts < MANY_RESTARTS || !exits.every(Boolean)) return [];
  const occurredAt = timeIn(textAt(container, 'state', 'terminated', 'finishedAt'));
  return found('crash_loop', 'status-restarts', `Failed again after ${restarts} restarts`, { subject, occurredAt });
}

function readCondition(condition: JsonObject, kind: string | undefined): Symptom[] {
  const part = (name: string): string => textAt(condition, name) ?? '';
  const evidence = `${part('type')}=${part('status')} ${part('reason')} ${part('message')}`;
  const isNode = kind === 'Node' || 'lastHeartbeatTime' in condition;
  const spellings = [evidence.toLowerCase(), ...(isNode ? [`node ${evidence.toLowerCase()}`] : [])];
  const row = CONDITIONS.find(([, pattern]) => spellings.some((spelling) => pattern.test(spelling)));
  if (row) return found(row[0], 'status-condition', evidence.trim());
  return AMISS.test(evidence) ? byWords(evidence.trim()) : [];
}

function readTaint(taint: JsonObject): Symptom[] {
  const key = textAt(taint, 'key') ?? '';
  return /^node\.kubernetes\.io\/(?:not-ready|unreachable)$/.test(key)
    ? found('node_not_ready', 'node-taint', key)
    : [];
}

/** Fewer replicas than wanted, with no rollout under way to explain it. Zero counts are left out of a status. */
function readReplicas(object: JsonObject, status: JsonObject): Symptom[] {
  const wanted =
    numberAt(object, 'spec', 'replicas') ?? numberAt(status, 'replicas') ?? numberAt(status, 'desiredNumberScheduled');
  const ready = READY_COUNTS.map((field) => numberAt(status, field)).find((count) => count !== undefined) ?? 0;
  const isUnseen = (numberAt(status, 'observedGeneration') ?? 0) < (numberAt(object, 'metadata', 'generation') ?? 0);
  const isRolling = objectsAt(status, 'conditions').some(
    ({ type, reason }) => type === 'Progressing' && reason !== 'NewReplicaSetAvailable',
  );
  const counts = [...READY_COUNTS, 'unavailableReplicas'].some((field) => field in status);
  if (!counts || wanted === undefined || ready >= wanted || isUnseen || isRolling) return [];
  return found('replica_mismatch', 'status-replicas', `${ready} of ${wanted} replicas are available`);
}
