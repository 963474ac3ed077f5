import { type Pattern, type PatternGroup, regex } from './pattern.js';

/** One or two restarts are bad luck. */
export const MANY_RESTARTS = 3;
const TOO_OFTEN = /too (?:often|frequently|quickly|fast|many times)/;

const many: Pattern['when'] = (match) => Number(match.slice(1).find(Boolean)) >= MANY_RESTARTS;

export const CRASH_LOOP: PatternGroup = {
  class: 'crash_loop',
  patterns: [
    {
      name: 'crash-loop',
      wordings: [
        { text: /crash[-_ ]?loop/, example: 'Reason: CrashLoopBackOff' },
        { text: /\brestart[- ]loop/, example: 'cart is in a restart loop' },
      ],
    },
    {
      name: 'restart-back-off',
      wordings: [
        { text: /back[- ]?(?:ing )?off (?:\S+ )?restarting/, example: 'back-off 40s restarting failed container=cart' },
        { text: /\bwarning backoff\b.{0,120}restart/, example: 'Warning BackOff cart-0 will restart' },
        { text: /container .{0,120}(?:is|still) in back-off/, example: 'container cart is still in back-off' },
      ],
    },
    {
      name: 'docker-restarting',
      wordings: [
        { text: /\brestarting \([1-9]\d*\)(?!\S)/, example: 'cart Restarting (1) 4 seconds ago' },
        {
          text: /container \S+ is restarting, wait until/,
          example: 'Container 77 is restarting, wait until the container is running',
        },
        { text: /cannot remove a restarting container/, example: 'You cannot remove a restarting container' },
        {
          text: /^[\w.-]+[-_]\d+ (?!.*container)\S.{0,60} restarting(?:$| \d)/,
          example: 'cart-1   ./serve   Restarting',
        },
        { text: /exited with code [1-9]\d* \(restarting\)/, example: 'cart-1 exited with code 2 (restarting)' },
        { text: /\b(?:status|state)"?: ?"restarting"/, example: 'Status: "restarting"' },
        { text: /"restarting": ?true/, example: '"Restarting": true,' },
      ],
      unless: /exitcode\W{1,3}0\b/,
    },
    {
      name: 'supervisor-gave-up',
      wordings: [
        { text: /start request repeated too quickly/, example: 'cart.service: Start request repeated too quickly.' },
        { text: /start-limit(?:-hit|')/, example: "cart.service: Failed with result 'start-limit-hit'." },
        { text: /entered fatal state/, example: 'gave up: cart entered FATAL state' },
        { text: /exited too quickly/, example: 'cart   FATAL   Exited too quickly' },
        {
          text: /too many (?:start retries|unstable restarts|restarts)/,
          example: 'cart had too many unstable restarts',
        },
        { text: /(?:respawning|restarting) too (?:fast|quickly)/, example: 'cart respawning too fast' },
        { text: /backofflimitexceeded/, example: 'Warning BackoffLimitExceeded report' },
        { text: /reached the specified backoff limit/, example: 'Job has reached the specified backoff limit' },
        { text: /unable to consistently start tasks/, example: 'service cart is unable to consistently start tasks' },
        {
          text: /max(?:imum)?[-_ ]restarts?[-_ ](?:intensity|count of|(?:(?:attempts|count|limit) )?(?:reached|exceeded))/,
          example: 'reason: reached_max_restart_intensity',
        },
        {
          text: /(?:reached|exceeded) (?:\w+ )?max(?:imum)? (?:number of )?restart/,
          example: 'cart reached its maximum number of restarts',
        },
        { text: /restart limit (?:reached|exceeded)/, example: 'cart: restart limit reached' },
        { text: /exceeded allowed attempts \d+ in interval/, example: 'Exceeded allowed attempts 2 in interval 30m' },
      ],
    },
    {
      name: 'keeps-crashing',
      wordings: [
        { text: /keeps (?:on )?(?:crashing|restarting|exiting|dying)/, example: 'cart keeps dying' },
        {
          text: /(?:repeatedly|continuously|constantly|continually) (?:crash|restart)/,
          example: 'cart is constantly restarting',
        },
        {
          text: regex`(?:crash|restart)(?:ing|ed|es) (?:repeatedly|continuously|constantly|frequently|in a loop|${TOO_OFTEN})`,
          example: 'cart crashes repeatedly',
        },
        { text: /(?:container|pod) (?:\S+ )?is crashing/, example: 'container cart is crashing' },
        { text: /state changed from starting to crashed/, example: 'State changed from starting to crashed' },
      ],
    },
    // The history that `docker service ps` keeps under a task.
    {
      name: 'task-history',
      wordings: [
        {
          text: /\\_ (\S+) .{0,200}non-zero exit.{0,80}\n.{0,40}\\_ \1 .{0,200}non-zero exit/,
          example:
            'a1 \\_ cart.1 cart:9 Shutdown Failed "task: non-zero exit (2)"\nb2 \\_ cart.1 cart:9 Shutdown Failed "task: non-zero exit (2)"',
        },
      ],
    },
    {
      name: 'restart-rate',
      wordings: [{ text: /is restarting ([\d.]+) times/, example: 'cart is restarting 1.50 times / 5 minutes' }],
      when: (match) => Number(match[1]) > 0,
    },
    {
      name: 'many-restarts',
      wordings: [
        { text: /(?:restarted|crashed) (?:more than |over )?(\d+) times/, example: 'cart restarted 6 times' },
        { text: /restart counter is at (\d+)/, example: 'cart.service: restart counter is at 7.' },
        { text: /start(?:up)? failed (\d+) times/, example: 'cart: startup failed 5 times' },
        { text: /\b(\d+) restarts in (?:the )?(?:last|past|\d)/, example: 'cart: 8 restarts in the last hour' },
      ],
      when: many,
    },
    // A count builds up over months, so it tells only while the container is down or has just come back.
    {
      name: 'pod-row',
      wordings: [
        {
          text: /^(?:\S+ ){1,2}\d+\/\d+ (?:init:)?(?:error|runcontainererror|containercannotrun) (\d+)/,
          example: 'cart-0   0/1   Error   5   9m',
        },
        {
          text: /^(?:\S+ ){1,2}0\/\d+ (?:running|completed) (\d+) \((?:\d+s|[1-5]m\w*) ago\)/,
          example: 'cart-0   0/1   Running   14 (20s ago)   1h',
        },
      ],
      when: many,
    },
    {
      name: 'described-restarts',
      wordings: [
        {
          text: /\bready\W{1,3}false\W{1,4}restart ?count\W{1,3}(\d+)/,
          example: 'Exit Code: 2\nReady: False\nRestart Count: 11',
        },
      ],
      when: (match) => many(match) && /exit ?code\W{1,3}[1-9]/.test(match.input),
    },
  ],
};
