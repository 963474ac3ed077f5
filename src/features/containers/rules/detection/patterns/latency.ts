import { DURATION, inMs } from './durations.js';
import { anyOf, type Pattern, type PatternGroup, WARNED } from './pattern.js';

const DELAY = '(?:latency|latencies|response[-_ ]?times?|\\b(?:p90|p95|p99)\\b)';
const TIMING = `(?:${DELAY}|\\btook\\b|\\bduration\\b|\\belapsed\\b|\\btaking\\b|slept for|(?:execution|processing|request|query|wait)[-_ ]time\\b)`;
const LIMIT = '(?:threshold|slo|sla|target|limit|budget|interval)';
const ALARMED = anyOf(WARNED, /\b(?:error|critical|alert|alarm|firing)\b(?!=)/);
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
      text: anyOf(
        /(?:took|taking|takes(?= too)|taken) (?:\S+ )?(?:too long|too much time|a (?:very )?long time|an? (?:unusually|abnormally|unexpectedly) long)/,
        /(?:took|taking|takes|taken) (?:much )?longer than (?:expected|usual|normal|the |its |\d)/,
        `(?:took|is taking|has taken) (?:more than|over) ${DURATION}`,
        /will not log again .{0,40}unless duration exceeds/,
      ),
      unless: /\b(?:may|might|can|could|will|if|when)\b[a-z ,]{0,40}\btak/,
    },
    {
      name: 'slow-operation',
      text: anyOf(
        /\bslow[-_ ]?(?:\w+ ){0,2}(?:request|response|query|operation|call|f(?:data)?sync|disk|sql|rpc|network|heartbeat|transaction)s?\b/,
        /\bslow (?:[\w-]+ ){0,2}(?:commit|flush|fsync)\b/,
        /\bslow (?:ops|io|i\/o|read|write|commit|apply|statement|command|task|handler|upstream|backend|endpoint|consumer detected)s?\b/,
        /latency=slow\b|tooslow\b|\bslowness detected|(?:^|\] )slow: |\bdisk stall detected/,
        /\b[1-9]\d* slow queries|slow queries detected|(?:executing|responding|running|is|are|was) (?:too|very) slow/,
        /\b(?:requests?|responses?|quer(?:y|ies)|communication|disk|api|server) (?:is|are|was|were) slow\b|respond(?:ing|s) slowly|slow to respond/,
      ),
      unless: /\bslow[- ]start|\b(?:if|when|may|might)\b[a-z ]{0,40}\bslow/,
    },
    {
      name: 'warned-slow',
      text: /\bwarn(?:ing)?\b.{0,100}(?:[\]}:] |msg=")slow (?!start|down|path|mode|fallback)[a-z]/,
    },
    {
      name: 'latency-high',
      text: anyOf(
        `(?:high|elevated|excessive|increased|degraded|abnormal)[-_ ](?:[\\w/]+ ){0,2}${DELAY}`,
        `${DELAY}[-_ ](?:is |was |has |are )?(?:too |very )?(?:high\\b|spike|elevated|degrad)`,
        /adversely [ae]ffect \w+ latency|high (?:\w+ )?(?:fsync|commit|request) durations?/,
      ),
      unless: /high-latency (?!detected|alert|warning|on\b|for\b)[a-z]/,
    },
    {
      name: 'over-limit',
      text: anyOf(
        `${DELAY}.{0,100}?(?:exceed(?:ed|s|ing)|breach|violat|(?:(?:higher|greater|more) than|is (?:over|above)) \\d)`,
        `${TIMING}.{0,100}?(?:above|over|exceed(?:ed|s|ing)|(?:more|longer|greater) than) (?:the )?(?:\\S+ ){0,3}${LIMIT}\\b`,
      ),
      unless: /\b(?:rate|size|memory) limit/,
    },
    {
      name: 'over-figure',
      text: new RegExp(
        `${TIMING}.{0,30}?${DURATION}.{0,40}?(?:${LIMIT}|expected(?: less than|-duration)?|>|(?:longer|more|higher) than|exceed(?:s|ed|ing))\\W{0,4}(?:of |is )?${DURATION}`,
      ),
      when: (match) => inMs(match[1]) > inMs(match[2]) && inMs(match[2]) > 0,
    },
    {
      name: 'loop-overran',
      text: new RegExp(`${DURATION} intended loop took ${DURATION}`),
      when: (match) => inMs(match[2]) > inMs(match[1]),
    },
    // A figure alone is no fault: only its writer knows what is normal, and says so with the level.
    { name: 'warned-figure', text: new RegExp(`${DELAY}.{0,30}?${DURATION}`), when: atLeast(SLOW_MS, ALARMED) },
    {
      name: 'warned-request',
      text: new RegExp(`\\b(?:request|query|call|response|get|post)\\b.{0,100}?\\btook\\W{1,3}${DURATION}`),
      when: atLeast(SLOW_MS, WARNED),
    },
    {
      name: 'warned-duration',
      text: new RegExp(
        `(?:\\btook|\\] duration|time spent|\\bgc in|\\blasted|loop (?:lag|delay)(?: of)?)\\W{1,3}${DURATION}`,
      ),
      when: atLeast(SLOW_MS, WARNED),
      unless: /\b(?:fail|retry|retri|start(?:ed|up)|shutdown)/,
    },
    {
      name: 'warned-collection',
      text: new RegExp(`overhead, spent \\[${DURATION}`),
      when: atLeast(SLOW_MS / 2, WARNED),
    },
    // The process stood still, or one request has not come back.
    {
      name: 'stalled',
      text: anyOf(
        `(?:event[- ]?loop|thread|task|reactor)\\b.{0,80}?\\b(?:blocked|unresponsive|stalled) for (?:more than )?${DURATION}`,
        `(?:detected|long) (?:\\w+ ){0,2}pause\\b.{0,80}?${DURATION}|soft lockup - cpu#\\d+ stuck for ${DURATION}`,
        `\\brequest\\b.{0,60}? has been running (?:on thread \\S+ )?for(?: at least| more than| over)? ${DURATION}`,
        `thread starvation.{0,60}?${DURATION}|long.running (?:query|request)\\b.{0,80}?${DURATION}`,
      ),
      when: atLeast(SLOW_MS),
    },
    // The wording of alerts, whose thresholds are their own.
    {
      name: 'tail-latency',
      text: anyOf(
        `has an? \\d\\dth percentile (?:\\w+ ){0,3}(?:latency|duration) of ${DURATION}`,
        `is experiencing ${DURATION} \\d\\dth percentile`,
        `\\d\\dth percentile (?:of )?(?:\\w+ ){0,3}durations (?:are|is) ${DURATION}`,
        `\\b(?:requests|communication)\\b.{0,60}? (?:is|are) taking ${DURATION}`,
      ),
      when: atLeast(SLOW_MS / 10),
    },
    // The API server and etcd write a trace, and databases a slow log, only for what was slow.
    {
      name: 'apiserver-trace',
      text: anyOf(
        `trace\\[\\d+\\].{0,600}(?:\\(total time: | duration[=:] ?)${DURATION}`,
        `trace\\[\\d+\\]: (?:\\[|(?:-{3}|\\[)?".{0,300}?"(?: \\S+){0,8}? \\(?)${DURATION}`,
      ),
      when: atLeast(SLOW_MS / 2),
    },
    {
      name: 'slow-log',
      text: anyOf(
        `\\blog: (?:\\d+: )?duration: ${DURATION}|^duration: ${DURATION} (?:statement|execute|plan)`,
        `on following dirs took ${DURATION}|protocol:op_\\w+ ${DURATION}|slowlog\\b.{0,160}?\\btook\\[${DURATION}`,
      ),
      when: atLeast(SLOW_MS),
    },
    { name: 'query-time', text: /# query_time: [1-9]/ },
    {
      name: 'upstream-slow',
      text: anyOf(
        /upstream timed out.{0,60}while reading|upstream (?:request|response) timeout|\bworker timeout \(pid/,
        /server is likely overloaded|(?:send out|sending) heartbeat on time|exceeded the \d+m?s timeout for \d/,
        /timed out waiting for read index|\b504 gateway time-?out|have not heard from server in \d/,
        /received response for a request that has timed out/,
        /code=h12 desc="request timeout"/,
      ),
    },
  ],
};
