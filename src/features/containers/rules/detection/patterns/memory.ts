import { anyOf, COULD_NOT, type PatternGroup } from './pattern.js';

/** A higher limit adds nothing to these. */
const OTHER_MEMORY = /cuda|\bgpu\b|\bvram\b|huge ?pages|\bhip out/;

export const OUT_OF_MEMORY: PatternGroup = {
  class: 'oom_killed',
  patterns: [
    {
      name: 'oom-killed',
      text: /(?:\b|_|container|pod)oom[-_ ]?kill(?:ed|ing)\b|\boom[-_ ]?kills? (?:event|of|for|in|on|detected)\b|^oomkill$/m,
    },
    {
      name: 'oom-killer',
      text: anyOf(
        /invoked oom[-_ ]killer|killed process \d+(?:.{0,80}total-vm:|,? (?:uid \d+, )?\(\S+\)$)|\boom-kill:|oom_reaper: reaped|constraint=constraint_memcg/,
        /\b(?:oom_kill_process|\w{0,20}out_of_memory|mem_cgroup_oom\w{0,20})\+0x|or sacrifice child/,
        /killed as a result of limit of|killed due to memory\.oom\.group|result\W{1,3}oom-kill\b/,
        /(?:killed|terminated) by (?:the )?(?:\w+ )?oom|\boom[-_ ]?killer (?:has |was )?(?:killed|terminated|invoked|triggered)/,
      ),
    },
    {
      name: 'oom-daemon',
      text: /sigkill to cgroup.{0,120}oom|earlyoom.{0,20}sending sig(?:term|kill) to|oomd.{0,20}\bkilled (?:\/|[1-9])|killed \S+ due to memory (?:pressure|used)/,
    },
    // The kernel prints a group's usage only in the report of a kill.
    {
      name: 'cgroup-full',
      text: /memory(?:\+swap)?: usage (\d+)kb, limit (\d+)kb, failcnt [1-9]/,
      when: (match) => Number(match[1]) >= Number(match[2]) * 0.99,
    },
    {
      name: 'oom-count',
      text: /(?:^|\s)(?:oom_(?:group_)?kill|under_oom) [1-9]\d*(?!\S)|^\w{0,40}oom_(?:events|kill(?:s|ed)?)(?:_total)?(?:\{.*\})? [1-9]/m,
    },
    {
      name: 'oom-event',
      text: anyOf(
        /\bsystem ?oom\b|\b(?:container|task) ?oom\b|\/tasks\/oom\b|\boom(?:ed|'d)\b|\b(?:went|was|got|is) oom\b/,
        /\boom (?:kill |event )?(?:detected|encountered|occurred|received|happened)|\boom (?:error|command not allowed)/,
        /(?:due to|because of|(?:reason|status|action|event)"?[:=] ?"?|(?:killed|terminated|died|crashed)[:,]? \(?(?:by |with |from )?) ?(?:an )?oom\b/,
        /\b(?:got|created|received|detected|hit|triggered|experienced|encountered) (?:an? )?(?:sys )?oom\b/,
        /\bfound (?:an )?oom (?:event|kill)|\boom event (?:for|in|on|from) (?:container|pod|task)/,
      ),
      unless: /(?:failed|unable|could not) (?:to )?(?:\w+ ){1,3}oom\b/,
    },
    {
      name: 'out-of-memory',
      text: /(?:\b|_)out[-_ ]of[-_ ](?:available |heap |physical )?memory\b|\bmemory (?:is )?exhausted\b|\bheap (?:space )?exhausted/,
      unless: OTHER_MEMORY,
    },
    {
      name: 'runtime-heap',
      text: anyOf(
        /outof(?:direct)?memory(?:error|exception)|runtime\.outofmemory|\b(?:no|_?array)?memoryerror\b|std::bad_alloc/,
        /gc overhead limit exceeded|reached heap limit|mark-compacts near heap limit|insufficient memory for the java runtime/,
        /allowed memory size of \d+ bytes exhausted|memory allocation (?:of \d+ bytes )?failed|cannot allocate memory/,
      ),
      unless: /cuda|\bgpu\b/,
    },
    {
      name: 'allocation-failed',
      text: anyOf(
        `${COULD_NOT} allocate (?:\\S+ ){0,3}(?:memory|bytes|[kmg]i?b)\\b`,
        /not enough memory (?:to|for) allocat|\benomem\b|commit_memory\(.{0,80}failed/,
      ),
      unless: OTHER_MEMORY,
    },
    {
      name: 'over-limit',
      text: anyOf(
        /memory[ _](?:limit|quota)[ _](?:of \S+(?: \w+)? |\([\w ]{1,20}\) )?(?:was |has been |vastly )?(?:exceeded|reached)/,
        /(?:using|used|consumed) too much memory|(?:hit|reached) (?:its|the) memory limit/,
        /exceed(?:ed|ing|s) (?:its |the )?(?:\w+ ){0,2}memory (?:limit|quota|allocation|allowance)|beyond (?:the )?'?(?:physical|virtual)'? memory limit/,
        /(?:killed|terminated) (?:due to|because of|for) (?:excessive |high |insufficient |lack of |low )?memory/,
      ),
    },
  ],
};

/** 137 is any SIGKILL, so this is tried only when nothing else explains the entry. */
export const KILLED: PatternGroup = {
  class: 'oom_killed',
  patterns: [
    {
      name: 'exit-137',
      text: /(?:exit(?:ed)?(?: with)?[ _]?(?:exit )?(?:code|status)?|non-zero code|code=exited, status)["':= (]{1,4}137\b/,
      unless:
        /oomkilled\W{1,4}false|reason\W{1,4}(?:error|completed|containerstatusunknown)|grace|\bstop|shut(?:ting )?down|sigterm|\bdrain|\bago\b/,
    },
  ],
};
