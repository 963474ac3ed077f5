import { anyOf, regex, type Wording } from './pattern.js';

const SET_UP =
  /(?:load(?:ed|ing)|register(?:ed|ing)|creat(?:ed|ing)|add(?:ed|ing)|updat(?:ed|ing)|evaluat(?:ed|ing)|silenc(?:ed|ing))/;
const WRITTEN_ABOUT = /(?:fix(?:es|ed)?|patch|runbook|post-?mortem|ticket|article|guide) (?:for|on|about)/;
const TOPIC = /(?:oom|crash|imagepull|errimage|evict|out of|high lat|nodenot)/;

/** The entry as a whole reports no fault, whatever words it holds. `^` is its start, unless the row has the `m` flag. */
export const HARMLESS_ENTRIES: Wording[] = [
  { text: /\[resolved[\]:]/, example: '[RESOLVED] cart is crash looping' },
  { text: /\b(?:status|state)\W{1,4}resolved\b/, example: 'status=resolved cart is crash looping' },
  { text: /\balert resolved\b/, example: 'Alert resolved - cart is crash looping' },
  { text: /(?:^|\] |: )resolved[: ]/, example: 'Resolved: cart is crash looping' },
  { text: /health check cleared: /, example: 'Health check cleared: 2 slow ops' },
  { text: /^\[(?:ok|recovered)\] /, example: '[Recovered] cart is crash looping' },
  { text: /^ok: "/, example: 'OK: "cart high latency"' },
  { text: /alertstate="pending"/, example: 'ALERTS{alertname="CartCrashLoop",alertstate="pending"}' },
  { text: /\(0 active\)/, example: 'CartRolloutStuck (0 active)' },
  { text: /\balert \S+ is (?:inactive|normal|ok)\b/, example: 'Alert CartCrashLoop is inactive' },
  { text: /\bstate=(?:normal|inactive)\b/, example: 'alertname=CartCrashLoop state=Normal' },
  // An alerting rule, whose annotations describe what has not happened.
  { text: /^(?:- )?expr: /m, example: 'summary: cart is crash looping\nexpr: restarts > 3' },
  { text: /\{\{ ?\$(?:labels|value)/, example: '{{ $labels.pod }} is crash looping' },
];

/** A line that only mentions a fault. */
export const HARMLESS_LINES: Wording[] = [
  // Commands, queries, rule files and the help text of metrics.
  {
    text: /^(?:\$ ?|# (?:help|type) |(?:kubectl|grep|helm|oc|journalctl|dmesg) (?!error|fail)|- (?:alert|record): )/,
    example: '$ explain CrashLoopBackOff',
  },
  { text: /\| ?grep /, example: 'cat events | grep OOMKilled' },
  // A metric at zero, and any metric but those that state a condition or count kills.
  { text: /^[a-z_:][\w:]*(?:\{.*\})? 0(?:\.0+)?(?: \d{13})?$/, example: 'kube_pod_status_reason{reason="Evicted"} 0' },
  {
    text: /^(?!kube_\w+_status_|\w{0,40}oom)(?=[a-z]+_)[\w:]+(?:\{.*\})? [\d.e+-]+(?: \d{13})?$/,
    example: 'shop_events_total{reason="OOMKilled"} 4',
  },
  // A query over metrics, and source code that holds a message.
  {
    text: /^(?:(?:sum|rate|increase|count|max|min|avg|histogram_quantile)(?:_over_time| by| without)? ?\()/,
    example: 'sum(restarts{reason="OOMKilled"})',
  },
  { text: /^[a-z]+_\w+\{.*\} ?(?:==|>|\[\d|$)/, example: 'shop_events{reason="OOMKilled"} > 0' },
  { text: /^(?:\/\/ |if .*[{:]$|case .*:$|(?:return|const|func|def|import|assert) )/, example: 'case "OOMKilled":' },
  { text: /(?:printf|errorf|infof|warningf)\(/, example: 'log.Errorf("%s was OOMKilled", name)' },
  // An access log: the words are a visitor's.
  {
    text: /"(?:get|head|post|put|patch|delete|options) \S+ http\/[\d.]+" [1-4]\d\d\b/,
    example: '"GET /cart HTTP/1.1" 200 9 "OOMKilled"',
  },
  {
    text: regex`\b${SET_UP} (?:\w+ )?(?:alert(?:ing)? )?(?:rule|dashboard|runbook|silence)s?\b`,
    example: 'Loaded alerting rule CartCrashLoop',
  },
  // Talk about a fault: a search, a ticket, a fix.
  {
    text: regex`\b(?:search(?:ed|ing)? for|${WRITTEN_ABOUT}|how to (?:fix|debug))\W{1,3}(?:\w+ ){0,2}${TOPIC}`,
    example: 'See the runbook for OOMKilled',
  },
  // The names of tests, comments in a config, and the help text of flags.
  { text: /^(?:--- )?pass\b/, example: '--- PASS: reports OOMKilled' },
  { text: /^[✓✔] /, example: '✓ reports OOMKilled' },
  { text: /\[sig-[a-z-]+\] /, example: '[sig-node] reports OOMKilled' },
  { text: /^=== run /, example: '=== RUN reports OOMKilled' },
  {
    text: /^#+ (?!query_time|.{0,60}(?:outofmemory|insufficient memory|out of memory error|memory allocation))/,
    example: '# raise the limit once cart is OOMKilled',
  },
  {
    text: /(?:^|: )--[a-z][\w-]+ (?:string|strings|int|int32|int64|uint|duration|float|float32|bool|map\w+) [a-z]/,
    example: '--notify string   Whom to tell of OOMKilled pods',
  },
];

/** What the phrases below call a fault. */
export const FAULT_NAMES: Wording[] = [
  { text: /oom[-_ ]?kill\w{0,20}/, example: 'no OOMKilled containers' },
  { text: /oom\b/, example: 'no OOM detected' },
  { text: /out[- ]of[- ]memory/, example: 'cart is not out of memory' },
  { text: /outofmemory\w{0,20}/, example: 'no OutOfMemoryError' },
  { text: /crash[-_ ]?loop\w{0,20}/, example: 'no CrashLoopBackOff' },
  { text: /imagepull(?:backoff|fail\w{0,10})/, example: 'no ImagePullBackOff' },
  { text: /errimagepull/, example: 'no ErrImagePull' },
  { text: /evict\w{1,20}/, example: 'no evicted pods' },
  { text: /unschedulable/, example: 'pods checked, no unschedulable ones' },
  { text: /unhealthy/, example: 'no unhealthy container' },
  { text: /(?:node ?)?not[-_ ]?ready/, example: 'no NodeNotReady events' },
  { text: /failedscheduling/, example: 'no FailedScheduling events' },
  { text: /high[-_ ]latency/, example: 'no high latency' },
  { text: /latency spikes?/, example: 'no latency spikes' },
  { text: /slow[-_ ]?(?:quer|request|op)\w{0,3}/, example: 'no slow requests' },
  { text: /(?:\b\w{1,20} )?(?:probe|check)s? fail\w+/, example: 'no liveness probe failures' },
  { text: /failed (?:\w+ ){1,2}?(?:probe|check)s?/, example: 'no failed health checks' },
  { text: /replicas?[-_ ]?mismatch\w*/, example: 'no replica mismatch' },
  { text: /image pull \w+/, example: 'no image pull errors' },
];
const FAULT = regex`(?:${anyOf(FAULT_NAMES)})`;
const FAULT_IN_NAME = /(?:crash-?loop(?:backoff|ing)?|oom-?kill(?:ed|er)?|evicted|imagepullbackoff|unschedulable)/;
const GUARD = /detect(?:or|ion)|monitor\w*|watcher|handler|protection|prevention|polic(?:y|ies)/;
const THRESHOLD = /thresholds?(?:count|ms)?(?! (?:have been |was )?met)/;
const SETTING = /disable\w*|enabled|period|socket|max|timeout|toleration\w*|decay/;
const NOTHING = /(?:false|0|no|none|null|\[\])/;
const NO = /(?<![\w/.:=-])(?:no|zero|0|without|never|no longer)/;
const AVERTED = /recover(?:ed|y) from|cleared|left|(?:avoid|prevent)(?:s|ed|ing)?/;
const FEARED = /risk of|in case of|(?:check|watch|scann?|look|monitor)(?:ing|ed|s)? for/;

/** Taken out of a line, whose other words are still read. Each list is one pass over the line, in this order. */
export const HARMLESS_PHRASES: Wording[][] = [
  // Links and paths, and flags and settings that are named after a fault.
  [
    {
      text: /\bhttps?:\/\/(?![\w.:-]{1,100}\/v2\/[\w./-]{1,200}\/manifests\/)\S+/,
      example: 'See https://wiki.example/OOMKilled',
    },
  ],
  [
    {
      text: /\b(?:get|post|put|delete|path=|url=|uri=) ?"?\/(?!\S{0,40}(?:health|ready|live|images\/create))\S+/,
      example: 'served path=/help/OOMKilled',
    },
  ],
  [
    { text: /\b(?:echo|printf) (?:"[^"\n]{0,200}"|'[^'\n]{0,200}')/, example: 'check || echo "cart is crash looping"' },
    { text: /\(was:? [^)\n]{0,200}\)/, example: 'cart is Running (was: CrashLoopBackOff)' },
  ],
  [
    {
      text: /\b(?:query|expr|filter|pattern|regex|search)="(?:\\.|[^"\\]){0,400}"/,
      example: 'filter="reason is OOMKilled"',
    },
  ],
  // Pods and images that are named after a fault.
  [{ text: regex`${FAULT_IN_NAME}-(?!back|loop|event)(?=[a-z0-9])`, example: 'started crashloop-demo' }],
  [
    {
      text: /(?:\b(?:pods?|apps|batch|deployment|default)\/|\bname[:=] ?"?)(?:[a-z0-9-]{0,60}-)?(?:crashloop|oomkilled|evicted)\b/,
      example: 'started pod/demo-crashloop',
    },
  ],
  [{ text: /(?<!\S)(?:--[a-z]|-xx:|-d(?=[a-z]+\.))\S+/, example: 'started with --notify=OOMKilled' }],
  [
    { text: /out[- ]of[- ]memory \(oom\) killer/, example: 'Started Out-Of-Memory (OOM) Killer' },
    { text: /\b(?:if|when|unless)\b[a-z ]{1,40} out of memory/, example: 'cart exits when it runs out of memory' },
  ],
  [{ text: /\w{0,40}on_?out_?of_?memory\w*/, example: 'exit_on_out_of_memory is set' }],
  [{ text: /\bslow[-_ ]query[-_ ](?:log(?:ging)?|threshold|time)\b\S*/, example: 'slow_query_log is on' }],
  [{ text: regex`${FAULT}[-_ ]?(?:${GUARD}|${THRESHOLD}|${SETTING})\b`, example: 'Started the crash loop detector' }],
  // Denied, counted at zero, over, or only feared.
  [
    {
      text: regex`${FAULT}(?:[-_ ]?(?:count|total|events?|pods|containers|nodes))?["']? ?[:=] ?["']?${NOTHING}(?![\w./])`,
      example: 'OOMKilled: false',
    },
  ],
  [
    {
      text: regex`${NO} (?:(?!node|such|space)[a-z]+ ){0,4}?${FAULT}(?:,? (?:or |and |nor )?${FAULT}){0,4}`,
      example: '0 pods in CrashLoopBackOff',
    },
  ],
  [{ text: regex`(?:\bnot|n't) (?:be |been |being |in |an? ){0,2}${FAULT}`, example: 'cart was not OOMKilled' }],
  [
    {
      text: regex`\b(?:${AVERTED}|${FEARED}|(?:may|might|could|can|would) (?:\w+ ){1,3}?) ?(?:[a-z]+ ){0,3}?${FAULT}`,
      example: 'cart recovered from CrashLoopBackOff',
    },
  ],
  [
    {
      text: regex`${FAULT}(?: \w+){0,2}? (?:cleared|resolved|has ended|is over)\b`,
      example: 'The crash loop has ended',
    },
  ],
  [
    {
      text: /\bslow[-_ ]?(?:request|query|sql|operation)s?[-_ ]?(?:log(?:ging|ger)?|enabled|disabled)\b/,
      example: 'slow request logging is on',
    },
  ],
  [{ text: /not ?ready (?:->|=>|→|to) ready\b/, example: 'node worker-2: NotReady -> Ready' }],
  [
    {
      text: regex`${FAULT}["']? (?:-+>|=>|→|to) ["']?(?:running|ready|healthy|normal)\b`,
      example: 'cart: CrashLoopBackOff -> Running',
    },
    {
      text: regex`\b(?:ready|running|healthy)\W{1,3}(?:was|after being) ${FAULT}`,
      example: 'cart is Running, was OOMKilled',
    },
  ],
  [
    {
      text: /(?:\bnot|n't|\bnever|\bno longer) (?:exceed|breach|violat|above|over\b)\w*/,
      example: 'latency did not exceed the threshold',
    },
  ],
  [
    {
      text: /\b(?:reached|exceeded|failed|killed|evicted) 0 (?:times|pods)\b/,
      example: 'worker-2: pods evicted 0 times',
    },
  ],
];
