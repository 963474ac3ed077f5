import { anyOf, type Pattern, type PatternGroup } from './pattern.js';

/** One or two restarts are bad luck. */
export const MANY_RESTARTS = 3;

const many: Pattern['when'] = (match) => Number(match.slice(1).find(Boolean)) >= MANY_RESTARTS;

export const CRASH_LOOP: PatternGroup = {
  class: 'crash_loop',
  patterns: [
    { name: 'crash-loop', text: /crash[-_ ]?loop|\brestart[- ]loop/ },
    {
      name: 'restart-back-off',
      text: /back[- ]?(?:ing )?off (?:\S+ )?restarting|\bwarning backoff\b.{0,120}restart|container .{0,120}(?:is|still) in back-off/,
    },
    {
      name: 'docker-restarting',
      text: anyOf(
        /\brestarting \([1-9]\d*\)(?!\S)|container \S+ is restarting, wait until|cannot remove a restarting container/,
        /^[\w.-]+[-_]\d+ (?!.*container)\S.{0,60} restarting(?:$| \d)|exited with code [1-9]\d* \(restarting\)|\b(?:status|state)"?: ?"restarting"|"restarting": ?true/,
      ),
      unless: /exitcode\W{1,3}0\b/,
    },
    {
      name: 'supervisor-gave-up',
      text: anyOf(
        /start request repeated too quickly|start-limit(?:-hit|')|entered fatal state|exited too quickly/,
        /too many (?:start retries|unstable restarts|restarts)|(?:respawning|restarting) too (?:fast|quickly)/,
        /backofflimitexceeded|reached the specified backoff limit|unable to consistently start tasks/,
        /max(?:imum)?[-_ ]restarts?[-_ ](?:intensity|count of|(?:(?:attempts|count|limit) )?(?:reached|exceeded))/,
        /(?:reached|exceeded) (?:\w+ )?max(?:imum)? (?:number of )?restart|restart limit (?:reached|exceeded)/,
        /exceeded allowed attempts \d+ in interval/,
      ),
    },
    {
      name: 'keeps-crashing',
      text: anyOf(
        /keeps (?:on )?(?:crashing|restarting|exiting|dying)|(?:repeatedly|continuously|constantly|continually) (?:crash|restart)/,
        /(?:crash|restart)(?:ing|ed|es) (?:repeatedly|continuously|constantly|frequently|in a loop|too (?:often|frequently|quickly|fast|many times))/,
        /(?:container|pod) (?:\S+ )?is crashing|state changed from starting to crashed/,
      ),
    },
    // The history that `docker service ps` keeps under a task.
    { name: 'task-history', text: /\\_ (\S+) .{0,200}non-zero exit.{0,80}\n.{0,40}\\_ \1 .{0,200}non-zero exit/ },
    { name: 'restart-rate', text: /is restarting ([\d.]+) times/, when: (match) => Number(match[1]) > 0 },
    {
      name: 'many-restarts',
      text: /(?:restarted|crashed) (?:more than |over )?(\d+) times|restart counter is at (\d+)|start(?:up)? failed (\d+) times|\b(\d+) restarts in (?:the )?(?:last|past|\d)/,
      when: many,
    },
    // A count builds up over months, so it tells only while the container is down or has just come back.
    {
      name: 'pod-row',
      text: anyOf(
        /^(?:\S+ ){1,2}\d+\/\d+ (?:init:)?(?:error|runcontainererror|containercannotrun) (\d+)/,
        /^(?:\S+ ){1,2}0\/\d+ (?:running|completed) (\d+) \((?:\d+s|[1-5]m\w*) ago\)/,
      ),
      when: many,
    },
    {
      name: 'described-restarts',
      text: /\bready\W{1,3}false\W{1,4}restart ?count\W{1,3}(\d+)/,
      when: (match) => many(match) && /exit ?code\W{1,3}[1-9]/.test(match.input),
    },
  ],
};
