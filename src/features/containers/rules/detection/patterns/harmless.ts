/** The entry as a whole reports no fault, whatever words it holds. */
export const HARMLESS_ENTRIES: RegExp[] = [
  /\[resolved[\]:]|\b(?:status|state)\W{1,4}resolved\b|\balert resolved\b|(?:^|\] |: )resolved[: ]/,
  /health check cleared: |^\[(?:ok|recovered)\] |^ok: "|alertstate="pending"|\(0 active\)|\balert \S+ is (?:inactive|normal|ok)\b|\bstate=(?:normal|inactive)\b/,
  // An alerting rule, whose annotations describe what has not happened.
  /^(?:- )?expr: |\{\{ ?\$(?:labels|value)/m,
];

/** A line that only mentions a fault. */
export const HARMLESS_LINES: RegExp[] = [
  // Commands, queries, rule files and the help text of metrics.
  /^(?:\$ ?|# (?:help|type) |(?:kubectl|grep|helm|oc|journalctl|dmesg) (?!error|fail)|- (?:alert|record): )|\| ?grep /,
  // A metric at zero, and any metric but those that state a condition or count kills.
  /^[a-z_:][\w:]*(?:\{.*\})? 0(?:\.0+)?(?: \d{13})?$/,
  /^(?!kube_\w+_status_|\w{0,40}oom)(?=[a-z]+_)[\w:]+(?:\{.*\})? [\d.e+-]+(?: \d{13})?$/,
  // A query over metrics, and source code that holds a message.
  /^(?:(?:sum|rate|increase|count|max|min|avg|histogram_quantile)(?:_over_time| by| without)? ?\()|^[a-z]+_\w+\{.*\} ?(?:==|>|\[\d|$)/,
  /^(?:\/\/ |if .*[{:]$|case .*:$|(?:return|const|func|def|import|assert) )|(?:printf|errorf|infof|warningf)\(/,
  // An access log: the words are a visitor's.
  /"(?:get|head|post|put|patch|delete|options) \S+ http\/[\d.]+" [1-4]\d\d\b/,
  /\b(?:load(?:ed|ing)|register(?:ed|ing)|creat(?:ed|ing)|add(?:ed|ing)|updat(?:ed|ing)|evaluat(?:ed|ing)|silenc(?:ed|ing)) (?:\w+ )?(?:alert(?:ing)? )?(?:rule|dashboard|runbook|silence)s?\b/,
  // Talk about a fault: a search, a ticket, a fix.
  /\b(?:search(?:ed|ing)? for|(?:fix(?:es|ed)?|patch|runbook|post-?mortem|ticket|article|guide) (?:for|on|about)|how to (?:fix|debug))\W{1,3}(?:\w+ ){0,2}(?:oom|crash|imagepull|errimage|evict|out of|high lat|nodenot)/,
  // The names of tests, comments in a config, and the help text of flags.
  /^(?:--- )?pass\b|^[✓✔] |\[sig-[a-z-]+\] |^=== run /,
  /^#+ (?!query_time|.{0,60}(?:outofmemory|insufficient memory|out of memory error|memory allocation))/,
  /(?:^|: )--[a-z][\w-]+ (?:string|strings|int|int32|int64|uint|duration|float|float32|bool|map\w+) [a-z]/,
];

const FAULT =
  '(?:oom[-_ ]?kill\\w{0,20}|oom\\b|out[- ]of[- ]memory|outofmemory\\w{0,20}|crash[-_ ]?loop\\w{0,20}|imagepull(?:backoff|fail\\w{0,10})|errimagepull|evict\\w{1,20}|unschedulable|unhealthy|(?:node ?)?not[-_ ]?ready|failedscheduling|high[-_ ]latency|latency spikes?|slow[-_ ]?(?:quer|request|op)\\w{0,3}|(?:\\b\\w{1,20} )?(?:probe|check)s? fail\\w+|failed (?:\\w+ ){1,2}?(?:probe|check)s?|replicas?[-_ ]?mismatch\\w*|image pull \\w+)';

/** Taken out of a line, whose other words are still read. */
export const HARMLESS_PHRASES: RegExp[] = [
  // Links and paths, and flags and settings that are named after a fault.
  /\bhttps?:\/\/(?![\w.:-]{1,100}\/v2\/[\w./-]{1,200}\/manifests\/)\S+/g,
  /\b(?:get|post|put|delete|path=|url=|uri=) ?"?\/(?!\S{0,40}(?:health|ready|live|images\/create))\S+/g,
  /\b(?:echo|printf) (?:"[^"\n]{0,200}"|'[^'\n]{0,200}')|\(was:? [^)\n]{0,200}\)/g,
  /\b(?:query|expr|filter|pattern|regex|search)="(?:\\.|[^"\\]){0,400}"/g,
  // Pods and images that are named after a fault.
  /(?:crash-?loop(?:backoff|ing)?|oom-?kill(?:ed|er)?|evicted|imagepullbackoff|unschedulable)-(?!back|loop|event)(?=[a-z0-9])/g,
  /(?:\b(?:pods?|apps|batch|deployment|default)\/|\bname[:=] ?"?)(?:[a-z0-9-]{0,60}-)?(?:crashloop|oomkilled|evicted)\b/g,
  /(?<!\S)(?:--[a-z]|-xx:|-d(?=[a-z]+\.))\S+/g,
  /out[- ]of[- ]memory \(oom\) killer|\b(?:if|when|unless)\b[a-z ]{1,40} out of memory/g,
  /\w{0,40}on_?out_?of_?memory\w*/g,
  /\bslow[-_ ]query[-_ ](?:log(?:ging)?|threshold|time)\b\S*/g,
  new RegExp(
    `${FAULT}[-_ ]?(?:detect(?:or|ion)|monitor\\w*|watcher|handler|protection|prevention|polic(?:y|ies)|thresholds?(?:count|ms)?(?! (?:have been |was )?met)|disable\\w*|enabled|period|socket|max|timeout|toleration\\w*|decay)\\b`,
    'g',
  ),
  // Denied, counted at zero, over, or only feared.
  new RegExp(
    `${FAULT}(?:[-_ ]?(?:count|total|events?|pods|containers|nodes))?["']? ?[:=] ?["']?(?:false|0|no|none|null|\\[\\])(?![\\w./])`,
    'g',
  ),
  new RegExp(
    `(?<![\\w/.:=-])(?:no|zero|0|without|never|no longer) (?:(?!node|such|space)[a-z]+ ){0,4}?${FAULT}(?:,? (?:or |and |nor )?${FAULT}){0,4}`,
    'g',
  ),
  new RegExp(`(?:\\bnot|n't) (?:be |been |being |in |an? ){0,2}${FAULT}`, 'g'),
  new RegExp(
    `\\b(?:recover(?:ed|y) from|cleared|left|(?:avoid|prevent)(?:s|ed|ing)?|risk of|in case of|(?:check|watch|scann?|look|monitor)(?:ing|ed|s)? for|(?:may|might|could|can|would) (?:\\w+ ){1,3}?) ?(?:[a-z]+ ){0,3}?${FAULT}`,
    'g',
  ),
  new RegExp(`${FAULT}(?: \\w+){0,2}? (?:cleared|resolved|has ended|is over)\\b`, 'g'),
  /\bslow[-_ ]?(?:request|query|sql|operation)s?[-_ ]?(?:log(?:ging|ger)?|enabled|disabled)\b/g,
  /not ?ready (?:->|=>|→|to) ready\b/g,
  new RegExp(
    `${FAULT}["']? (?:-+>|=>|→|to) ["']?(?:running|ready|healthy|normal)\\b|\\b(?:ready|running|healthy)\\W{1,3}(?:was|after being) ${FAULT}`,
    'g',
  ),
  /(?:\bnot|n't|\bnever|\bno longer) (?:exceed|breach|violat|above|over\b)\w*/g,
  /\b(?:reached|exceeded|failed|killed|evicted) 0 (?:times|pods)\b/g,
];
