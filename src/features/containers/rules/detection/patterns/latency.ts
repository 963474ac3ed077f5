import { DURATION, inMs } from './durations.js';
import { type Pattern, type PatternGroup, regex, WARNED } from './pattern.js';

const DELAY = '(?:latency|latencies|response[-_ ]?times?|\\b(?:p90|p95|p99)\\b)';
const KIND_OF_TIME = /(?:execution|processing|request|query|wait)[-_ ]time\b/;
const TIMING = regex`(?:${DELAY}|\btook\b|\bduration\b|\belapsed\b|\btaking\b|slept for|${KIND_OF_TIME})`;
const LIMIT = '(?:threshold|slo|sla|target|limit|budget|interval)';
const TOO_LONG = /(?:too long|too much time|a (?:very )?long time|an? (?:unusually|abnormally|unexpectedly) long)/;
const OPERATION = /(?:request|response|query|operation|call|f(?:data)?sync|disk|sql|rpc|network|heartbeat|transaction)/;
const WORK =
  /(?:ops|io|i\/o|read|write|commit|apply|statement|command|task|handler|upstream|backend|endpoint|consumer detected)/;
const ABOVE = /(?:above|over|exceed(?:ed|s|ing)|(?:more|longer|greater) than)/;
const COMPARED = /expected(?: less than|-duration)?|>|(?:longer|more|higher) than|exceed(?:s|ed|ing)/;
const ALARMED = new RegExp(regex`${WARNED}|\b(?:error|critical|alert|alarm|firing)\b(?!=)`, 'm');
const SLOW_MS = 1000;

/** The first duration that the pattern captured is this long, in an entry of that level. */
function atLeast(ms: number, level?: RegExp): Pattern['when'] {
  return (match) => inMs(match.slice(1).find(Boolean)) >= ms && (level?.test(match.input) ?? true);
}

export const HIGH_LATENCY: PatternGroup = {
  class: 'high_latency',
  patterns: [
    {
      name: 'took-too-long',
      wordings: [
        {
          text: regex`(?:took|taking|takes(?= too)|taken) (?:\S+ )?${TOO_LONG}`,
          example: 'sync took an unusually long time',
        },
        {
          text: /(?:took|taking|takes|taken) (?:much )?longer than (?:expected|usual|normal|the |its |\d)/,
          example: 'sync took longer than expected',
        },
        {
          text: regex`(?:took|is taking|has taken) (?:more than|over) ${DURATION}`,
          example: 'sync took more than 30s',
        },
        {
          text: /will not log again .{0,40}unless duration exceeds/,
          example: 'Will not log again for 30s unless duration exceeds 2s',
        },
      ],
      unless: /\b(?:may|might|can|could|will|if|when)\b[a-z ,]{0,40}\btak/,
    },
    {
      name: 'slow-operation',
      wordings: [
        { text: regex`\bslow[-_ ]?(?:\w+ ){0,2}${OPERATION}s?\b`, example: '14 slow ops on disk 2' },
        { text: /\bslow (?:[\w-]+ ){0,2}(?:commit|flush|fsync)\b/, example: 'slow journal flush' },
        { text: regex`\bslow ${WORK}s?\b`, example: 'slow consumer detected' },
        { text: /latency=slow\b/, example: 'path=cart latency=slow' },
        { text: /tooslow\b/, example: 'Reason: DiskTooSlow' },
        { text: /\bslowness detected/, example: 'Slowness detected on disk 2' },
        { text: /(?:^|\] )slow: /, example: 'slow: SELECT 1' },
        { text: /\bdisk stall detected/, example: 'disk stall detected on store 2' },
        { text: /\b[1-9]\d* slow queries/, example: 'found 12 slow queries' },
        { text: /slow queries detected/, example: 'Slow queries detected' },
        {
          text: /(?:executing|responding|running|is|are|was) (?:too|very) slow/,
          example: 'cart is responding very slowly',
        },
        {
          text: /\b(?:requests?|responses?|quer(?:y|ies)|communication|disk|api|server) (?:is|are|was|were) slow\b/,
          example: 'The disk is slow',
        },
        { text: /respond(?:ing|s) slowly/, example: 'cart responds slowly' },
        { text: /slow to respond/, example: 'cart is slow to respond' },
      ],
      unless: /\bslow[- ]start|\b(?:if|when|may|might)\b[a-z ]{0,40}\bslow/,
    },
    {
      name: 'warned-slow',
      wordings: [
        {
          text: /\bwarn(?:ing)?\b.{0,100}(?:[\]}:] |msg=")slow (?!start|down|path|mode|fallback)[a-z]/,
          example: 'WARN cart: slow checkout',
        },
      ],
    },
    {
      name: 'latency-high',
      wordings: [
        {
          text: regex`(?:high|elevated|excessive|increased|degraded|abnormal)[-_ ](?:[\w/]+ ){0,2}${DELAY}`,
          example: 'elevated checkout latency',
        },
        {
          text: regex`${DELAY}[-_ ](?:is |was |has |are )?(?:too |very )?(?:high\b|spike|elevated|degrad)`,
          example: 'checkout latency is too high',
        },
        { text: /adversely [ae]ffect \w+ latency/, example: 'This can adversely affect request latency' },
        { text: /high (?:\w+ )?(?:fsync|commit|request) durations?/, example: 'etcd has high fsync durations' },
      ],
      unless: /high-latency (?!detected|alert|warning|on\b|for\b)[a-z]/,
    },
    {
      name: 'over-limit',
      wordings: [
        {
          text: regex`${DELAY}.{0,100}?(?:exceed(?:ed|s|ing)|breach|violat|(?:(?:higher|greater|more) than|is (?:over|above)) \d)`,
          example: 'checkout latency is above 2s',
        },
        {
          text: regex`${TIMING}.{0,100}?${ABOVE} (?:the )?(?:\S+ ){0,3}${LIMIT}\b`,
          example: 'The query took a time above the warning threshold',
        },
      ],
      unless: /\b(?:rate|size|memory) limit/,
    },
    {
      name: 'over-figure',
      wordings: [
        {
          text: regex`${TIMING}.{0,30}?${DURATION}.{0,40}?(?:${LIMIT}|${COMPARED})\W{0,4}(?:of |is )?${DURATION}`,
          example: 'flush took 1m2.5s, limit 45s',
        },
      ],
      when: (match) => inMs(match[1]) > inMs(match[2]) && inMs(match[2]) > 0,
    },
    {
      name: 'loop-overran',
      wordings: [
        {
          text: regex`${DURATION} intended loop took ${DURATION}`,
          example: 'cleaner: 1000ms intended loop took 6100ms',
        },
      ],
      when: (match) => inMs(match[2]) > inMs(match[1]),
    },
    // A figure alone is no fault: only its writer knows what is normal, and says so with the level.
    {
      name: 'warned-figure',
      wordings: [{ text: regex`${DELAY}.{0,30}?${DURATION}`, example: 'ALERT cart p95 4,200 ms' }],
      when: atLeast(SLOW_MS, ALARMED),
    },
    {
      name: 'warned-request',
      wordings: [
        {
          text: regex`\b(?:request|query|call|response|get|post)\b.{0,100}?\btook\W{1,3}${DURATION}`,
          example: 'W0301 10:00:00.1 1 api.go:9] request for carts took 7.5s',
        },
      ],
      when: atLeast(SLOW_MS, WARNED),
    },
    {
      name: 'warned-duration',
      wordings: [
        {
          text: regex`(?:\btook|\] duration|time spent|\bgc in|\blasted|loop (?:lag|delay)(?: of)?)\W{1,3}${DURATION}`,
          example: 'WRN event loop lag 2300ms',
        },
      ],
      when: atLeast(SLOW_MS, WARNED),
      unless: /\b(?:fail|retry|retri|start(?:ed|up)|shutdown)/,
    },
    {
      name: 'warned-collection',
      wordings: [
        { text: regex`overhead, spent \[${DURATION}`, example: '[WARN ] [gc][9] overhead, spent [880ms] collecting' },
      ],
      when: atLeast(SLOW_MS / 2, WARNED),
    },
    // The process stood still, or one request has not come back.
    {
      name: 'stalled',
      wordings: [
        {
          text: regex`(?:event[- ]?loop|thread|task|reactor)\b.{0,80}?\b(?:blocked|unresponsive|stalled) for (?:more than )?${DURATION}`,
          example: 'task flush:77 blocked for more than 120 seconds',
        },
        {
          text: regex`(?:detected|long) (?:\w+ ){0,2}pause\b.{0,80}?${DURATION}`,
          example: 'Detected a JVM pause of 4200ms',
        },
        {
          text: regex`soft lockup - cpu#\d+ stuck for ${DURATION}`,
          example: 'BUG: soft lockup - CPU#2 stuck for 23s!',
        },
        {
          text: regex`\brequest\b.{0,60}? has been running (?:on thread \S+ )?for(?: at least| more than| over)? ${DURATION}`,
          example: 'Request 77 has been running for 45s',
        },
        { text: regex`thread starvation.{0,60}?${DURATION}`, example: 'Thread starvation (delta=48s)' },
        { text: regex`long.running (?:query|request)\b.{0,80}?${DURATION}`, example: 'Long-running query: 95s' },
      ],
      when: atLeast(SLOW_MS),
    },
    // The wording of alerts, whose thresholds are their own.
    {
      name: 'tail-latency',
      wordings: [
        {
          text: regex`has an? \d\dth percentile (?:\w+ ){0,3}(?:latency|duration) of ${DURATION}`,
          example: 'cart has a 99th percentile latency of 4.2 seconds',
        },
        {
          text: regex`is experiencing ${DURATION} \d\dth percentile`,
          example: 'cart is experiencing 4.2s 99th percentile',
        },
        {
          text: regex`\d\dth percentile (?:of )?(?:\w+ ){0,3}durations (?:are|is) ${DURATION}`,
          example: '99th percentile of fsync durations are 0.7s',
        },
        {
          text: regex`\b(?:requests|communication)\b.{0,60}? (?:is|are) taking ${DURATION}`,
          example: 'requests to cart are taking 0.9s',
        },
      ],
      when: atLeast(SLOW_MS / 10),
    },
    // The API server and etcd write a trace, and databases a slow log, only for what was slow.
    {
      name: 'apiserver-trace',
      wordings: [
        {
          text: regex`trace\[\d+\].{0,600}(?:\(total time: | duration[=:] ?)${DURATION}`,
          example: 'Trace[77]: "List" (total time: 2400ms)',
        },
        {
          text: regex`trace\[\d+\]: (?:\[|(?:-{3}|\[)?".{0,300}?"(?: \S+){0,8}? \(?)${DURATION}`,
          example: 'Trace[77]: ---"Object stored" 2400ms (10:00:00.1)',
        },
      ],
      when: atLeast(SLOW_MS / 2),
    },
    {
      name: 'slow-log',
      wordings: [
        {
          text: regex`\blog: (?:\d+: )?duration: ${DURATION}`,
          example: 'LOG:  duration: 8200.5 ms  statement: SELECT 1',
        },
        {
          text: regex`^duration: ${DURATION} (?:statement|execute|plan)`,
          example: 'duration: 8200.5 ms  statement: SELECT 1',
        },
        { text: regex`on following dirs took ${DURATION}`, example: 'du and find on following dirs took 4.2s' },
        { text: regex`protocol:op_\w+ ${DURATION}`, example: 'command shop.carts protocol:op_msg 4200ms' },
        {
          text: regex`slowlog\b.{0,160}?\btook\[${DURATION}`,
          example: '[index.search.slowlog.query] [carts] took[4.2s]',
        },
      ],
      when: atLeast(SLOW_MS),
    },
    { name: 'query-time', wordings: [{ text: /# query_time: [1-9]/, example: '# Query_time: 7.1  Lock_time: 0.0' }] },
    {
      name: 'upstream-slow',
      wordings: [
        {
          text: /upstream timed out.{0,60}while reading/,
          example: 'upstream timed out (110) while reading response header',
        },
        { text: /upstream (?:request|response) timeout/, example: 'upstream request timeout' },
        { text: /\bworker timeout \(pid/, example: '[CRITICAL] WORKER TIMEOUT (pid:77)' },
        { text: /server is likely overloaded/, example: 'etcd: server is likely overloaded' },
        { text: /(?:send out|sending) heartbeat on time/, example: 'leader failed to send out heartbeat on time' },
        { text: /exceeded the \d+m?s timeout for \d/, example: 'heartbeat exceeded the 100ms timeout for 240ms' },
        { text: /timed out waiting for read index/, example: 'timed out waiting for read index response' },
        { text: /\b504 gateway time-?out/, example: '504 Gateway Time-out' },
        {
          text: /have not heard from server in \d/,
          example: 'Client session timed out, have not heard from server in 6000ms',
        },
        {
          text: /received response for a request that has timed out/,
          example: 'Received response for a request that has timed out',
        },
        { text: /code=h12 desc="request timeout"/, example: 'at=error code=H12 desc="Request timeout"' },
      ],
    },
  ],
};
