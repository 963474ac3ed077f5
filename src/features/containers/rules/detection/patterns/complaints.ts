import { DURATION } from './durations.js';
import { anyOf, type Pattern, type PatternGroup, WARNED } from './pattern.js';

const COMPLAINS = anyOf(
  WARNED,
  /(?:^|[\s[:])(?:error|erro?|fatal|critical|crit)(?![\w=.-])|level=(?:error|fatal)|(?:^|\s)e\d{4} \d\d:/,
);
/** About a setting or a feature, or about the machinery that watches for the fault. */
const ABOUT_SETUP =
  /deprecat|support|config|\bsettings?\b|\bflags?\b|\boptions?\b|disabl|enabl|ignor|invalid|\bunset|not set|defin|specif|regist(?:er|rat)|\b(?:may|might|could|can|will|would|should|if|no)\b(?! not|')|\binfo\b|\bdebug\b/;

function complaint(name: string, ...wordings: (RegExp | string)[]): Pattern {
  return { name, text: anyOf(...wordings), when: ({ input }) => COMPLAINS.test(input), unless: ABOUT_SETUP };
}

/** Looser wordings, for programs that the table does not know. They count only in a warning or an error, and last. */
export const COMPLAINTS: PatternGroup[] = [
  {
    class: 'image_pull',
    patterns: [
      complaint(
        'pull-complaint',
        /\b(?:image|layer)s?\b.{0,80}\bpull(?:ing|s)?\b.{0,80}(?:fail|denied|unauthorized|timed out|timeout|not found)/,
        /\bpull(?:ing)?\b.{0,60}\b(?:image|layer|manifest)s?\b.{0,120}(?:fail|error|denied|unauthorized|timed out|timeout|not found)/,
      ),
    ],
  },
  {
    class: 'evicted',
    patterns: [
      complaint(
        'eviction-complaint',
        /\b(?:container|task|executor|worker|allocation)\b.{0,80}\b(?:was|been|got) evicted/,
      ),
    ],
  },
  {
    class: 'oom_killed',
    patterns: [
      complaint(
        'memory-complaint',
        /\b(?:kill|terminat|died|crash|exit|restart)\w{0,3}\b.{0,60}(?:[ (]oom(?![\w-]| score| event| notif)|(?:due to|because of|over|hitting|reaching) (?:\w+ )?memory (?:limit|exhaustion))/,
        /\boom(?![\w-]| score| event| notif).{0,40}\b(?:killed|killing|terminated|crashed)/,
      ),
    ],
  },
  {
    class: 'scheduling_blocked',
    patterns: [
      complaint(
        'scheduling-complaint',
        /\bpods?\b.{0,100}\b(?:not (?:be |been |get )?scheduled|unscheduled|(?:still|remains?) pending)/,
        /(?:timed out|timeout) waiting for .{0,80}to be scheduled/,
      ),
    ],
  },
  {
    class: 'probe_failure',
    patterns: [
      complaint(
        'check-complaint',
        /\b(?:health[-_ ]?check|liveness|readiness)s?\b.{0,80}\b(?:fail(?:ed|ing|ure)|timed out|refused|deadline exceeded|unhealthy|not ok)\b/,
        /\b(?:failed|error|timed out|timeout) (?:\w+ ){0,2}(?:health[-_ ]?check|liveness probe|readiness probe)/,
        /\b(?:backend|upstream|target|endpoint|instance|service|server|application|app)\b.{0,60}\b(?:is|became|marked(?: as)?) unhealthy/,
      ),
    ],
  },
  {
    class: 'crash_loop',
    patterns: [
      complaint(
        'restart-complaint',
        /\b(?:crashed|died|exited) again\b|\b(?:frequent|excessive|repeated) (?:\w+ )?(?:restarts|crashes)|high restart (?:count|rate)/,
      ),
    ],
  },
  {
    class: 'high_latency',
    patterns: [
      complaint(
        'slow-complaint',
        /\bslow(?:ly|ness|er than (?:expected|usual|normal))\b/,
        `(?<![\\w./=-])slow (?!start|down|path|log).{0,120}?${DURATION}|${DURATION}.{0,60}\\bslow\\b(?![./=-])`,
        /\b(?:longer|more time) than (?:expected|usual|allowed)|\b(?:slo|sla) (?:breach|violat|miss)/,
      ),
    ],
  },
];
