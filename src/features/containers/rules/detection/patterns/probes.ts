import { type PatternGroup, regex, type Wording } from './pattern.js';

const PURPOSE = /(?:liveness|readiness|startup|healthz?|readyz|livez)/;
const CHECK = regex`(?:${PURPOSE}[-_ ]?(?:probe|check)s?|(?:service|endpoint|https?|tcp|grpc|exec) probes?)`;
const PROBE_OR_HEALTH_CHECK =
  /(?:(?:liveness|readiness|startup) (?:probe|check)|(?:container |elb |ec2 )?health[- ]?check)/;
const TARGET = `(?: (?:for|on|of|to) .{1,200}?| \\\\?["'][^"']{1,80}["'](?: on port \\d+)?)?`;
const TIMED_OUT = /timed out|timeout (?:after|exceeded)/;
const NOT_PASSED = /unsuccessful|(?:did not|never) (?:pass|succeed)/;
const BAD_STATUS = /(?:returned|reporting) (?:\w+ ){0,3}[45]\d\d\b/;
const FAILED = regex`(?:fail(?:ed|ing|ure|s)\b|error(?:ed\b|:)|${TIMED_OUT}|${NOT_PASSED}|${BAD_STATUS})`;
const HEALTH_PATH = '/(?:[\\w/-]{0,30}/)?(?:health(?:z|check)?|ready[z]?|live[z]?|liveness|readiness)\\b';
const WELL_AGAIN: Wording[] = [
  {
    text: /(?:passed|succeeded|recovered|healthy) after/,
    example: 'Readiness probe failed twice, and passed after a retry',
  },
  { text: /(?:now|is) (?:healthy|passing)/, example: 'Readiness probe failed earlier, but cart is healthy' },
  { text: /healthy again/, example: 'Readiness probe failed earlier; cart healthy again' },
  { text: /\breset(?:ting)? (?!by)/, example: 'Liveness probe failed once; resetting the count' },
];

export const PROBE_FAILURE: PatternGroup = {
  class: 'probe_failure',
  patterns: [
    {
      name: 'probe-failed',
      wordings: [
        {
          text: regex`${CHECK}${TARGET}:? (?:has |have |is |are )?(?:still |been |keeps |now )?${FAILED}`,
          example: 'Readiness probe failed: storage node is not ready',
        },
        { text: /\b(?:liveness|readiness|healthz|readyz|livez):? (?:has )?failed\b/, example: 'readyz failed' },
        { text: /^\[-\]\S+ failed: reason withheld/, example: '[-]etcd failed: reason withheld' },
      ],
      // A check that was cancelled said nothing, and Ceph calls any warning a failed health check.
      unless: [
        ...WELL_AGAIN,
        {
          text: /for container \S+ error: context canceled/,
          example: 'Readiness probe for container cart error: context canceled',
        },
        { text: /\((?:slow_ops|request_slow)\)/, example: 'Healthcheck failed: 2 ops are blocked (SLOW_OPS)' },
      ],
    },
    {
      name: 'failed-probe',
      wordings: [
        {
          text: regex`fail(?:ed|ing|s) (?:its |the |\d+ )?(?:consecutive )?${PROBE_OR_HEALTH_CHECK}`,
          example: 'cart failed 3 consecutive health checks',
        },
        {
          text: /(?:did not|didn't) (?:respond to http pings|pass (?:its |the )?health ?check)/,
          example: "cart didn't respond to HTTP pings on port 80",
        },
        { text: /failedhealthchecks/, example: 'Reason: Target.FailedHealthChecks' },
      ],
      unless: WELL_AGAIN,
    },
    {
      name: 'balancer-check',
      wordings: [
        { text: /\bis unhealthy in \(?target-group/, example: 'cart is unhealthy in (target-group shop)' },
        { text: /\bis down, reason: layer[467]/, example: 'Server shop/cart is DOWN, reason: Layer4 timeout' },
        { text: /\bcheck (?:\S+ )?is now critical/, example: 'Check "cart" is now critical' },
        {
          text: /health[- ]?check.{0,60}\b(?:with (?:status|result)|reported|returned) \W?unhealthy/,
          example: 'The health check of cart reported unhealthy',
        },
        { text: /eject_unhealthy/, example: 'event: eject_unhealthy_event' },
        {
          text: /health (?:status|state) changed (?:from \w+ )?to \W?unhealthy/,
          example: 'cart: health status changed from healthy to unhealthy',
        },
      ],
    },
    // The kubelet starts every startup probe as unhealthy, and every readiness probe as not ready.
    {
      name: 'kubelet-prober',
      wordings: [
        { text: /\bprobe (?:failed|errored)\W.{0,300}probetype/, example: '"Probe failed" probeType="Liveness"' },
        { text: /proberesult\W{1,3}failure/, example: 'pod="shop/cart-0" probeResult="failure"' },
        { text: /\bprobeerror\b/, example: 'Warning ProbeError cart-0' },
        {
          text: /probe=\W{0,2}liveness\W{1,3}status=\W{0,2}unhealthy/,
          example: '"SyncLoop (probe)" probe="liveness" status="unhealthy"',
        },
        { text: /syncloop \(container unhealthy\)/, example: 'SyncLoop (container unhealthy): cart-0' },
      ],
    },
    {
      name: 'probe-refused',
      wordings: [
        {
          text: /\[kubelet-check\].{0,120}(?:failed with error|isn't running or healthy|is not healthy)/,
          example: "[kubelet-check] It seems like the kubelet isn't running or healthy.",
        },
        {
          text: /" 5\d\d\b.{0,120}(?:kube-probe|healthchecker|googlehc)\//,
          example: '"GET / HTTP/1.1" 503 9 "-" "kube-probe/1.31"',
        },
        {
          text: regex`"(?:get|head) ${HEALTH_PATH}\S{0,80} http/[\d.]+" 5\d\d\b`,
          example: '192.0.2.1 "GET /readyz HTTP/1.1" 500 9',
        },
      ],
    },
    {
      name: 'unhealthy',
      wordings: [
        { text: /\bwarning unhealthy\b/, example: 'Warning Unhealthy 4s' },
        { text: /reason\W{1,5}unhealthy/, example: 'Reason: Unhealthy' },
        { text: /\bunhealthy:? (?:pod\/|kubelet)/, example: 'Unhealthy pod/cart-0' },
        { text: /health ?check exceeded timeout/, example: 'Health check exceeded timeout (5s)' },
        { text: /health(?:[_ .]?status)?\W{1,4}(?:status\W{1,4})?unhealthy/, example: 'health_status: unhealthy' },
        { text: /\bup (?:.{1,30})?\(unhealthy\)/, example: 'cart Up 4 minutes (unhealthy)' },
        { text: /running \(unhealthy\)/, example: 'cart-1   running (unhealthy)' },
        {
          text: /\b(?:container|task|pod)\b.{0,120}\b(?:is|became|marked(?: as)?|found to be|is now|reported) unhealthy/,
          example: 'container cart is unhealthy',
        },
        { text: /has been unhealthy for \d/, example: 'cart has been unhealthy for 5m' },
        {
          text: /health ?check.{0,80}\bstatus=\W?(?:unhealthy|fail|down\b)/,
          example: 'healthcheck name=cart status=down',
        },
        { text: /unhealthy[ _]container\b/, example: 'Found unhealthy container cart' },
        { text: /container[ _]unhealthy\b/, example: 'event=container_unhealthy' },
        { text: /failingstreak\W{1,3}(?:[3-9]|[1-9]\d)/, example: 'FailingStreak: 4' },
        { text: /^unhealthy$/, example: 'unhealthy' },
        { text: /^\W?status\W{1,4}unhealthy\W{0,2}$/, example: 'Status: unhealthy' },
      ],
      unless: /unhealthy\W{1,4}(?:->|to) \W?healthy|"running": false/,
    },
  ],
};
