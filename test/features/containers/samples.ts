/** Entries written for these tests in the formats of real programs, and labelled by a model. */

const pod = (status: object, more = {}) =>
  JSON.stringify({ kind: 'Pod', metadata: { name: 'web-7c9f6d5b8-x2x4z', namespace: 'shop', ...more }, status });
const waiting = (reason: string, more = {}) => ({ name: 'app', state: { waiting: { reason } }, ...more });
const deployment = (status: object) =>
  JSON.stringify({ kind: 'Deployment', metadata: { name: 'web' }, spec: { replicas: 3 }, status });

export const FAULTS: [faultClass: string, entry: string][] = [
  ['oom_killed', 'kernel: [88.1] Memory cgroup out of memory: Killed process 71 (ruby) total-vm:90kB'],
  ['oom_killed', '2026-03-01T10:00:00.1Z stderr F java.lang.OutOfMemoryError: Metaspace'],
  ['oom_killed', '{"log":"fatal error: runtime: out of memory\\n","stream":"stderr"}'],
  [
    'oom_killed',
    pod({ containerStatuses: [waiting('CrashLoopBackOff', { lastState: { terminated: { reason: 'OOMKilled' } } })] }),
  ],
  ['oom_killed', '{"Type":"container","Action":"oom","Actor":{"Attributes":{"name":"cache"}}}'],
  ['oom_killed', 'shop-api-1 exited with code 137'],
  ['crash_loop', 'api-0   0/1   \x1b[31mCrashLoopBackOff\x1b[0m   9   20m'],
  ['oom_killed', 'ERROR worker used too much memory and was terminated'],
  ['crash_loop', 'api-7c9f6d5b8-x2x4z   0/1   Error   6 (2m ago)   9m'],
  ['crash_loop', '{"status":"firing","labels":{"alertname":"TooManyRestarts"}}'],
  ['probe_failure', 'Server shop/api2 is DOWN, reason: Layer7 wrong status, code: 503'],
  ['high_latency', 'WARN Thread loop-3 has been blocked for 4100 ms'],
  ['image_pull', 'Error response from daemon: Head "https://registry.example/v2/web/manifests/3": unauthorized'],
  ['replica_mismatch', 'api   1/3   3   1   5d'],
  ['crash_loop', 'api.service: Start request repeated too quickly.'],
  ['crash_loop', '{"State":{"Status":"restarting","Restarting":true,"OOMKilled":false,"ExitCode":2}}'],
  ['probe_failure', 'Warning  Unhealthy  9s  kubelet  Startup probe failed: connection refused'],
  ['probe_failure', '{"msg":"Probe failed","probeType":"Readiness","pod":"shop/web-0"}'],
  ['probe_failure', 'task: non-zero exit (137): unhealthy container'],
  ['high_latency', 'WARN p99 latency 2400ms (threshold 800ms)'],
  ['high_latency', '{"level":"warn","msg":"request served","latency_ms":4100}'],
  ['high_latency', 'commit took [41s] which is above the warn threshold of [30s]'],
  ['image_pull', 'Normal  BackOff  kubelet  Back-off pulling image "shop/web:nope"'],
  ['image_pull', pod({ initContainerStatuses: [waiting('ErrImagePull')] })],
  ['scheduling_blocked', '0/4 nodes are available: 4 node(s) had untolerated taint {node.kubernetes.io/not-ready: }.'],
  ['scheduling_blocked', pod({ conditions: [{ type: 'PodScheduled', status: 'False', reason: 'Unschedulable' }] })],
  ['node_not_ready', 'worker-3   NotReady   <none>   12d   v1.33.0'],
  ['node_not_ready', '{"type":"DiskPressure","status":"Unknown","reason":"NodeStatusUnknown"}'],
  [
    'node_not_ready',
    '{"type":"MODIFIED","object":{"kind":"Node","metadata":{"name":"n"},"status":{"conditions":[{"type":"Ready","status":"False"}]}}}',
  ],
  ['replica_mismatch', 'Replicas:  4 desired | 4 updated | 4 total | 1 available | 3 unavailable'],
  ['replica_mismatch', deployment({ replicas: 3, unavailableReplicas: 3 })],
  ['replica_mismatch', '[FIRING:2] KubeStatefulSetReplicasMismatch shop'],
  ['evicted', 'Pod ephemeral local storage usage exceeds the total limit of containers 1Gi.'],
  [
    'evicted',
    pod({
      phase: 'Failed',
      reason: 'Evicted',
      containerStatuses: [{ state: { terminated: { reason: 'OOMKilled' } } }],
    }),
  ],
];

export const HEALTHY: string[] = [
  'Picked up JAVA_TOOL_OPTIONS: -XX:+ExitOnOutOfMemoryError',
  'systemd[1]: Started Userspace Out-Of-Memory (OOM) Killer.',
  '"OOMKilled": false,',
  'INFO no OOMKilled or evicted pods in the last hour',
  'INFO 0 pods in CrashLoopBackOff',
  'INFO web recovered from CrashLoopBackOff',
  'INFO deployed the fix for CrashLoopBackOff',
  '[INFO] cache evicted 120 entries due to memory pressure',
  'evicting pod shop/web-0',
  'api   1/3   3   1   20s',
  'usb 1-1: probe failed with error -110',
  'INFO max restart count: 5',
  'Node worker-1 went from NotReady to Ready',
  'Tolerations:  node.kubernetes.io/not-ready:NoExecute op=Exists for 300s',
  'Liveness:  http-get http://:80/live delay=0s timeout=1s #success=1 #failure=3',
  'Replicas:  3 desired | 3 updated | 3 total | 3 available | 0 unavailable',
  'Waiting for deployment "web" rollout to finish: 1 of 3 updated replicas are available...',
  'INFO p99 latency 120ms (threshold 500ms)',
  'INFO export finished, took 95s',
  'Gracefully stopping: shop-api-1 exited with code 137',
  '[RESOLVED] KubePodCrashLooping shop',
  'kube_pod_container_status_waiting_reason{reason="ImagePullBackOff"} 0',
  '192.0.2.1 - - [01/Mar/2026:10:00:00 +0000] "GET /?q=OOMKilled HTTP/1.1" 200 5 "-" "CrashLoopBackOff"',
  '{"level":"info","msg":"ticket saved","title":"pod is OOMKilled","data":{"reason":"OOMKilled"}}',
  '{"status":"resolved","labels":{"alertname":"KubePodCrashLooping"}}',
  pod({
    conditions: [{ type: 'Ready', status: 'False', reason: 'ContainersNotReady' }],
    containerStatuses: [waiting('ContainerCreating')],
  }),
  pod({ containerStatuses: [waiting('CrashLoopBackOff')] }, { deletionTimestamp: '2026-03-01T10:00:00Z' }),
  deployment({
    availableReplicas: 2,
    conditions: [{ type: 'Progressing', status: 'True', reason: 'ReplicaSetUpdated' }],
  }),
];

/** A fault in every tenth place, in an order that the seed fixes. */
export function* noisyStream(length: number, seed = 1): Generator<[faultClass: string | null, entry: string]> {
  let state = seed;
  const pick = <T>(from: T[]): T => {
    state = (state * 48_271) % 2_147_483_647;
    return from[state % from.length] as T;
  };
  for (let line = 0; line < length; line++) yield line % 10 === 9 ? pick(FAULTS) : [null, pick(HEALTHY)];
}
