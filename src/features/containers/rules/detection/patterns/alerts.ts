import type { FaultClass } from '../symptom.js';
import { regex, type Wording } from './pattern.js';

/** Parts of alert names in lower case with no separators, as the common rule sets and their variants spell them. */
export const ALERT_NAMES: { class: FaultClass; wordings: Wording[] }[] = [
  {
    class: 'image_pull',
    wordings: [
      { text: /imagepull/, example: 'CartImagePullStuck' },
      { text: /errimage/, example: 'CartErrImage' },
      { text: /pull(?:ing)?image/, example: 'CartStuckPullingImage' },
    ],
  },
  {
    class: 'evicted',
    wordings: [
      { text: /pods?(?:is|was)?evict/, example: 'CartPodEvicted' },
      { text: /evictedpod/, example: 'TooManyEvictedPods' },
      { text: /(?:node|kubelet)eviction/, example: 'KubeletEvictions' },
    ],
  },
  {
    class: 'oom_killed',
    wordings: [
      { text: /oom(?:kill|event|error)/, example: 'CartOomKilled' },
      { text: /^oom/, example: 'OomInCart' },
      { text: /(?:container|pod)(?:oom|outofmemory)/, example: 'ContainerOutOfMemory' },
      { text: /outofmemory(?:kill|error)/, example: 'HostOutOfMemoryKill' },
    ],
  },
  {
    class: 'scheduling_blocked',
    wordings: [
      { text: /unschedulable(?:pod|$)/, example: 'CartUnschedulable' },
      { text: /pods?unschedul/, example: 'PodsUnschedulableTooLong' },
      { text: /(?<!daemonset)notscheduled/, example: 'CartNotScheduled' },
      { text: /podsnotschedulable/, example: 'PodsNotSchedulable' },
      { text: /failedscheduling/, example: 'CartFailedScheduling' },
      { text: /schedulingfail/, example: 'CartSchedulingFailure' },
      { text: /pods?(?:stuck)?(?:in)?pending/, example: 'PodStuckInPending' },
      { text: /pendingpod/, example: 'TooManyPendingPods' },
    ],
  },
  {
    class: 'node_not_ready',
    wordings: [
      {
        text: /nodes?(?:status)?(?:notready|unready|unreachable|down|readinessflapping)/,
        example: 'KubeNodeUnreachable',
      },
      { text: /notreadynode/, example: 'TooManyNotReadyNodes' },
      { text: /kubelet(?:is)?(?:down|notready|unreachable)/, example: 'KubeletDown' },
      { text: /nodes?(?:lost|offline)/, example: 'NodeOffline' },
      { text: /(?:unready|unreachable)node/, example: 'UnreachableNodes' },
    ],
  },
  {
    class: 'probe_failure',
    wordings: [
      { text: /probes?(?:http)?fail/, example: 'BlackboxProbeFailed' },
      { text: /(?:container|pod|target)s?unhealthy/, example: 'ContainerUnhealthy' },
      { text: /unhealthy(?:container|pod|target|host)/, example: 'UnhealthyHostCount' },
      { text: /(?:healthcheck|liveness|readiness)s?fail/, example: 'HealthCheckFailing' },
    ],
  },
  {
    class: 'crash_loop',
    wordings: [
      { text: /crashloop/, example: 'KubePodCrashLooping' },
      { text: /restartloop/, example: 'CartRestartLoop' },
      {
        text: /(?:pod|container)s?(?:is|keeps|frequent(?:ly)?|high|toomany)?(?:restart|crashing)/,
        example: 'PodFrequentlyRestarting',
      },
      { text: /restarting(?:pod|container)/, example: 'RestartingContainers' },
      { text: /(?:high|many|frequent|excessive)restart/, example: 'ExcessiveRestarts' },
      { text: /restart(?:s|ing)?too/, example: 'CartRestartsTooOften' },
    ],
  },
  {
    class: 'replica_mismatch',
    wordings: [
      { text: /replicas?(?:set)?mismatch/, example: 'KubeDeploymentReplicasMismatch' },
      { text: /generationmismatch/, example: 'KubeDeploymentGenerationMismatch' },
      { text: /rolloutstuck/, example: 'KubeDaemonSetRolloutStuck' },
      { text: /daemonset(?:notscheduled|notready|unavailable)/, example: 'KubeDaemonSetNotScheduled' },
      { text: /replicas?(?:low|below)/, example: 'CartReplicasLow' },
      { text: /deploymentreplicas/, example: 'CartDeploymentReplicas' },
      { text: /replicas?(?:unavailable|not(?:updated|ready|available)|missing)/, example: 'CartReplicasMissing' },
      { text: /(?:no|missing|unavailable|insufficient)(?:available)?replicas/, example: 'NoAvailableReplicas' },
      { text: /(?:deployment|statefulset)(?:down|unavailable|degraded|notready)/, example: 'StatefulSetDown' },
    ],
  },
  {
    class: 'high_latency',
    wordings: [
      { text: /latenc/, example: 'CartLatency' },
      { text: /slow(?:request|response|quer|http|probe|ops|api|disk)/, example: 'LedgerSlowQueries' },
      { text: /slow$/, example: 'CheckoutSlow' },
      { text: /(?:request|response|quer(?:y|ie))s?(?:too)?slow/, example: 'RequestsTooSlowInCart' },
      { text: /responsetime/, example: 'CartResponseTime' },
      { text: /high(?!job)[a-z]{0,20}durations?/, example: 'EtcdHighFsyncDurations' },
      { text: /highrequesttime/, example: 'CartHighRequestTime' },
      { text: /durations?(?:is|too)?high/, example: 'CommitDurationTooHigh' },
    ],
  },
];

/** Where a text gives an alert's name: as a label, after a word that announces it, or in a notification's title. */
export const NAMED_ALERTS: Wording[] = [
  { text: /\b(?:alert|alarm)[_ ]?name\W{1,6}([\w-]+)/, example: 'alertname="CartRolloutStuck"' },
  { text: /\[(?:firing|alerting)[:\d ]*\]:? ((?:\S{1,80} ?){1,4})/, example: '[FIRING:1] prod CartRolloutStuck' },
  { text: /^\W?(?:alert|alarm|firing)\W{1,3}(\w[\w-]{7,80})(?:"| - |$)/, example: 'Alert: CartRolloutStuck' },
  {
    text: /\b(?:alert|alarm) "?(\w{8,80})"? (?:is )?(?:firing|fired|triggered)\b/,
    example: 'The alarm CartRolloutStuck is firing',
  },
];

const AMISS = /high|slow|fail|mismatch|stuck|down|notready|unre|unsched|notsched|notrolled|unhealthy|unavail/;
const FAILING = /evict|kill|looping|flapping|pending|toomany|frequent/;
const SETTING = /polic(?:y|ies)|threshold|seconds|period|timeout|able[d]|disable|config/;
const METRIC_OR_PART = /count|total|hard|soft|max|limit|handler|manager/;
const NAME = regex`(?=[a-z0-9]{0,60}(?:${AMISS}|${FAILING}))([a-z0-9]{10,80})(?<!${SETTING}|${METRIC_OR_PART})`;

/** A word on its own is read as a name only if it says that something is wrong: settings and metrics look the same. */
export const BARE_ALERT = regex`^${NAME}(?: \(\d+ active\)| (?:is )?firing)?$`;
