import { anyOf, type PatternGroup } from './pattern.js';

const CHECK =
  '(?:(?:liveness|readiness|startup|healthz?|readyz|livez)[-_ ]?(?:probe|check)s?|(?:service|endpoint|https?|tcp|grpc|exec) probes?)';
const TARGET = `(?: (?:for|on|of|to) .{1,200}?| \\\\?["'][^"']{1,80}["'](?: on port \\d+)?)?`;
const FAILED =
  '(?:fail(?:ed|ing|ure|s)\\b|error(?:ed\\b|:)|timed out|timeout (?:after|exceeded)|unsuccessful|(?:did not|never) (?:pass|succeed)|(?:returned|reporting) (?:\\w+ ){0,3}[45]\\d\\d\\b)';
const HEALTH_PATH = '/(?:[\\w/-]{0,30}/)?(?:health(?:z|check)?|ready[z]?|live[z]?|liveness|readiness)\\b';
const WELL_AGAIN =
  /(?:passed|succeeded|recovered|healthy) after|(?:now|is) (?:healthy|passing)|healthy again|\breset(?:ting)? (?!by)/;

export const PROBE_FAILURE: PatternGroup = {
  class: 'probe_failure',
  patterns: [
    {
      name: 'probe-failed',
      text: anyOf(
        `${CHECK}${TARGET}:? (?:has |have |is |are )?(?:still |been |keeps |now )?${FAILED}`,
        /\b(?:liveness|readiness|healthz|readyz|livez):? (?:has )?failed\b|^\[-\]\S+ failed: reason withheld/,
      ),
      // A check that was cancelled said nothing, and Ceph calls any warning a failed health check.
      unless: anyOf(WELL_AGAIN, /for container \S+ error: context canceled|\((?:slow_ops|request_slow)\)/),
    },
    {
      name: 'failed-probe',
      text: anyOf(
        /fail(?:ed|ing|s) (?:its |the |\d+ )?(?:consecutive )?(?:(?:liveness|readiness|startup) (?:probe|check)|(?:container |elb |ec2 )?health[- ]?check)/,
        /(?:did not|didn't) (?:respond to http pings|pass (?:its |the )?health ?check)|failedhealthchecks/,
      ),
      unless: WELL_AGAIN,
    },
    {
      name: 'balancer-check',
      text: anyOf(
        /\bis unhealthy in \(?target-group|\bis down, reason: layer[467]|\bcheck (?:\S+ )?is now critical/,
        /health[- ]?check.{0,60}\b(?:with (?:status|result)|reported|returned) \W?unhealthy|eject_unhealthy/,
        /health (?:status|state) changed (?:from \w+ )?to \W?unhealthy/,
      ),
    },
    // The kubelet starts every startup probe as unhealthy, and every readiness probe as not ready.
    {
      name: 'kubelet-prober',
      text: anyOf(
        /\bprobe (?:failed|errored)\W.{0,300}probetype|proberesult\W{1,3}failure|\bprobeerror\b/,
        /probe=\W{0,2}liveness\W{1,3}status=\W{0,2}unhealthy|syncloop \(container unhealthy\)/,
      ),
    },
    {
      name: 'probe-refused',
      text: anyOf(
        /\[kubelet-check\].{0,120}(?:failed with error|isn't running or healthy|is not healthy)/,
        /" 5\d\d\b.{0,120}(?:kube-probe|healthchecker|googlehc)\//,
        `"(?:get|head) ${HEALTH_PATH}\\S{0,80} http/[\\d.]+" 5\\d\\d\\b`,
      ),
    },
    {
      name: 'unhealthy',
      text: anyOf(
        /\bwarning unhealthy\b|reason\W{1,5}unhealthy|\bunhealthy:? (?:pod\/|kubelet)|health ?check exceeded timeout/,
        /health(?:[_ .]?status)?\W{1,4}(?:status\W{1,4})?unhealthy|\bup (?:.{1,30})?\(unhealthy\)|running \(unhealthy\)/,
        /\b(?:container|task|pod)\b.{0,120}\b(?:is|became|marked(?: as)?|found to be|is now|reported) unhealthy/,
        /has been unhealthy for \d|health ?check.{0,80}\bstatus=\W?(?:unhealthy|fail|down\b)/,
        /unhealthy[ _]container\b|container[ _]unhealthy\b|failingstreak\W{1,3}(?:[3-9]|[1-9]\d)|^unhealthy$/,
        /^\W?status\W{1,4}unhealthy\W{0,2}$/,
      ),
      unless: /unhealthy\W{1,4}(?:->|to) \W?healthy|"running": false/,
    },
  ],
};
