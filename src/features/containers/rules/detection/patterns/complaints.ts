import { DURATION } from './durations.js';
import { type Pattern, type PatternGroup, regex, WARNED, type Wording } from './pattern.js';

const ERRED = /(?:^|[\s[:])(?:error|erro?|fatal|critical|crit)(?![\w=.-])|level=(?:error|fatal)|(?:^|\s)e\d{4} \d\d:/;
const COMPLAINS = new RegExp(regex`${WARNED}|${ERRED}`, 'm');
/** About a setting or a feature, or about the machinery that watches for the fault. */
const ABOUT_SETUP: Wording[] = [
  { text: /deprecat/, example: 'WARN the deprecated parser runs slowly' },
  { text: /support/, example: 'WARN unsupported disks answer slowly' },
  { text: /config/, example: 'WARN this config loads slowly' },
  { text: /\bsettings?\b/, example: 'WARN this setting applies slowly' },
  { text: /\bflags?\b/, example: 'WARN this flag applies slowly' },
  { text: /\boptions?\b/, example: 'WARN this option applies slowly' },
  { text: /disabl/, example: 'WARN the slowness check is disabled' },
  { text: /enabl/, example: 'WARN the slowness check is enabled' },
  { text: /ignor/, example: 'WARN ignoring the slowness check' },
  { text: /invalid/, example: 'WARN invalid slowness check' },
  { text: /\bunset/, example: 'WARN the slowness check is unset' },
  { text: /not set/, example: 'WARN the slowness check is not set' },
  { text: /defin/, example: 'WARN undefined slowness check' },
  { text: /specif/, example: 'WARN unspecified slowness check' },
  { text: /regist(?:er|rat)/, example: 'WARN registering the slowness check' },
  {
    text: /\b(?:may|might|could|can|will|would|should|if|no)\b(?! not|')/,
    example: 'WARN the ledger may answer slowly',
  },
  { text: /\binfo\b/, example: 'INFO last warning: the ledger answers slowly' },
  { text: /\bdebug\b/, example: 'DEBUG last warning: the ledger answers slowly' },
];

function complaint(name: string, wordings: Wording[]): Pattern {
  return { name, wordings, when: ({ input }) => COMPLAINS.test(input), unless: ABOUT_SETUP };
}
const PULL_ERROR = /(?:fail|error|denied|unauthorized|timed out|timeout|not found)/;
const OOM = /oom(?![\w-]| score| event| notif)/;
const FOR_MEMORY = /(?:due to|because of|over|hitting|reaching) (?:\w+ )?memory (?:limit|exhaustion)/;
const CHECK_ERROR = /(?:fail(?:ed|ing|ure)|timed out|refused|deadline exceeded|unhealthy|not ok)/;
const SERVICE = /(?:backend|upstream|target|endpoint|instance|service|server|application|app)/;

/** Looser wordings, for programs that the table does not know. They count only in a warning or an error, and last. */
export const COMPLAINTS: PatternGroup[] = [
  {
    class: 'image_pull',
    patterns: [
      complaint('pull-complaint', [
        {
          text: /\b(?:image|layer)s?\b.{0,80}\bpull(?:ing|s)?\b.{0,80}(?:fail|denied|unauthorized|timed out|timeout|not found)/,
          example: 'ERROR deployer: image cart was not pulled, since the pull was denied',
        },
        {
          text: regex`\bpull(?:ing)?\b.{0,60}\b(?:image|layer|manifest)s?\b.{0,120}${PULL_ERROR}`,
          example: 'ERROR cart: pulling its image was denied',
        },
      ]),
    ],
  },
  {
    class: 'evicted',
    patterns: [
      complaint('eviction-complaint', [
        {
          text: /\b(?:container|task|executor|worker|allocation)\b.{0,80}\b(?:was|been|got) evicted/,
          example: 'ERROR executor 4 was evicted',
        },
      ]),
    ],
  },
  {
    class: 'oom_killed',
    patterns: [
      complaint('memory-complaint', [
        {
          text: regex`\b(?:kill|terminat|died|crash|exit|restart)\w{0,3}\b.{0,60}(?:[ (]${OOM}|${FOR_MEMORY})`,
          example: 'ERROR worker 3 exited, probably OOM',
        },
        {
          text: regex`\b${OOM}.{0,40}\b(?:killed|killing|terminated|crashed)`,
          example: 'ERROR after an OOM, worker 3 terminated',
        },
      ]),
    ],
  },
  {
    class: 'scheduling_blocked',
    patterns: [
      complaint('scheduling-complaint', [
        {
          text: /\bpods?\b.{0,100}\b(?:not (?:be |been |get )?scheduled|unscheduled|(?:still|remains?) pending)/,
          example: 'WARN pod cart-0 is still pending',
        },
        {
          text: /(?:timed out|timeout) waiting for .{0,80}to be scheduled/,
          example: 'ERROR timed out waiting for cart to be scheduled',
        },
      ]),
    ],
  },
  {
    class: 'probe_failure',
    patterns: [
      complaint('check-complaint', [
        {
          text: regex`\b(?:health[-_ ]?check|liveness|readiness)s?\b.{0,80}\b${CHECK_ERROR}\b`,
          example: 'WARN healthcheck against cart:80 was refused',
        },
        {
          text: /\b(?:failed|error|timed out|timeout) (?:\w+ ){0,2}(?:health[-_ ]?check|liveness probe|readiness probe)/,
          example: 'ERROR timeout during health check',
        },
        {
          text: regex`\b${SERVICE}\b.{0,60}\b(?:is|became|marked(?: as)?) unhealthy`,
          example: 'WARN backend cart is unhealthy',
        },
      ]),
    ],
  },
  {
    class: 'crash_loop',
    patterns: [
      complaint('restart-complaint', [
        { text: /\b(?:crashed|died|exited) again\b/, example: 'ERROR cart crashed again' },
        {
          text: /\b(?:frequent|excessive|repeated) (?:\w+ )?(?:restarts|crashes)/,
          example: 'WARN frequent restarts of cart',
        },
        { text: /high restart (?:count|rate)/, example: 'WARN high restart count for cart' },
      ]),
    ],
  },
  {
    class: 'high_latency',
    patterns: [
      complaint('slow-complaint', [
        { text: /\bslow(?:ly|ness|er than (?:expected|usual|normal))\b/, example: 'WARN the ledger answers slowly' },
        {
          text: regex`(?<![\w./=-])slow (?!start|down|path|log).{0,120}?${DURATION}`,
          example: 'WARN checkout is slow today: 4s',
        },
        { text: regex`${DURATION}.{0,60}\bslow\b(?![./=-])`, example: 'WARN 4s for one checkout, which is slow' },
        {
          text: /\b(?:longer|more time) than (?:expected|usual|allowed)/,
          example: 'WARN checkout needs more time than usual',
        },
        { text: /\b(?:slo|sla) (?:breach|violat|miss)/, example: 'WARN SLO breach in checkout' },
      ]),
    ],
  },
];
