import type { FaultClass } from '../symptom.js';

/** Parts of alert names in lower case with no separators, as the common rule sets and their variants spell them. */
export const ALERT_NAMES: [FaultClass, RegExp][] = [
  ['image_pull', /imagepull|errimage|pull(?:ing)?image/],
  ['evicted', /pods?(?:is|was)?evict|evictedpod|(?:node|kubelet)eviction/],
  ['oom_killed', /oom(?:kill|event|error)|^oom|(?:container|pod)(?:oom|outofmemory)|outofmemory(?:kill|error)/],
  [
    'scheduling_blocked',
    /unschedulable(?:pod|$)|pods?unschedul|(?<!daemonset)notscheduled|podsnotschedulable|failedscheduling|schedulingfail|pods?(?:stuck)?(?:in)?pending|pendingpod/,
  ],
  [
    'node_not_ready',
    /nodes?(?:status)?(?:notready|unready|unreachable|down|readinessflapping)|notreadynode|kubelet(?:is)?(?:down|notready|unreachable)|nodes?(?:lost|offline)|(?:unready|unreachable)node/,
  ],
  [
    'probe_failure',
    /probes?(?:http)?fail|(?:container|pod|target)s?unhealthy|unhealthy(?:container|pod|target|host)|(?:healthcheck|liveness|readiness)s?fail/,
  ],
  [
    'crash_loop',
    /crashloop|restartloop|(?:pod|container)s?(?:is|keeps|frequent(?:ly)?|high|toomany)?(?:restart|crashing)|restarting(?:pod|container)|(?:high|many|frequent|excessive)restart|restart(?:s|ing)?too/,
  ],
  [
    'replica_mismatch',
    /replicas?(?:set)?mismatch|generationmismatch|rolloutstuck|daemonset(?:notscheduled|notready|unavailable)|replicas?(?:low|below)|deploymentreplicas|replicas?(?:unavailable|not(?:updated|ready|available)|missing)|(?:no|missing|unavailable|insufficient)(?:available)?replicas|(?:deployment|statefulset)(?:down|unavailable|degraded|notready)/,
  ],
  [
    'high_latency',
    /latenc|slow(?:request|response|quer|http|probe|ops|api|disk)|slow$|(?:request|response|quer(?:y|ie))s?(?:too)?slow|responsetime|high(?!job)[a-z]{0,20}durations?|highrequesttime|durations?(?:is|too)?high/,
  ],
];

/** Where a text gives an alert's name: as a label, after a word that announces it, or in a notification's title. */
export const NAMED_ALERT =
  /\b(?:alert|alarm)[_ ]?name\W{1,6}([\w-]+)|\[(?:firing|alerting)[:\d ]*\]:? ((?:\S{1,80} ?){1,4})|^\W?(?:alert|alarm|firing)\W{1,3}(\w[\w-]{7,80})(?:"| - |$)|\b(?:alert|alarm) "?(\w{8,80})"? (?:is )?(?:firing|fired|triggered)\b/;

/** A word on its own is read as a name only if it says that something is wrong: settings and metrics look the same. */
export const BARE_ALERT =
  /^(?=[a-z0-9]{0,60}(?:high|slow|fail|mismatch|stuck|down|notready|unre|unsched|notsched|notrolled|unhealthy|unavail|evict|kill|looping|flapping|pending|toomany|frequent))([a-z0-9]{10,80})(?<!polic(?:y|ies)|threshold|seconds|period|timeout|able[d]|disable|config|count|total|hard|soft|max|limit|handler|manager)(?: \(\d+ active\)| (?:is )?firing)?$/;
