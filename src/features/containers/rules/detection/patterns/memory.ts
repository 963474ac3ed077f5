import { COULD_NOT, type PatternGroup, regex } from './pattern.js';

/** A higher limit adds nothing to these. */
const OTHER_MEMORY = /cuda|\bgpu\b|\bvram\b|huge ?pages|\bhip out/;
const DIED_OF = /(?:killed|terminated|died|crashed)[:,]? \(?(?:by |with |from )?/;

export const OUT_OF_MEMORY: PatternGroup = {
  class: 'oom_killed',
  patterns: [
    {
      name: 'oom-killed',
      wordings: [
        { text: /(?:\b|_|container|pod)oom[-_ ]?kill(?:ed|ing)\b/, example: 'exit reason: OOM Killed' },
        { text: /\boom[-_ ]?kills? (?:event|of|for|in|on|detected)\b/, example: 'OOM kill event in cart' },
        { text: /^oomkill$/, example: 'OOMKill' },
      ],
    },
    {
      name: 'oom-killer',
      wordings: [
        { text: /invoked oom[-_ ]killer/, example: 'cart invoked oom-killer: order=0' },
        {
          text: /killed process \d+(?:.{0,80}total-vm:|,? (?:uid \d+, )?\(\S+\)$)/,
          example: 'Killed process 90 (cart) total-vm:900kB',
        },
        { text: /\boom-kill:/, example: 'oom-kill:task=cart,pid=90' },
        { text: /oom_reaper: reaped/, example: 'oom_reaper: reaped process 90 (cart)' },
        { text: /constraint=constraint_memcg/, example: 'constraint=CONSTRAINT_MEMCG,task=cart' },
        {
          text: /\b(?:oom_kill_process|\w{0,20}out_of_memory|mem_cgroup_oom\w{0,20})\+0x/,
          example: 'oom_kill_process+0x2a/0x90',
        },
        { text: /or sacrifice child/, example: 'Kill process 90 (cart) score 900 or sacrifice child' },
        {
          text: /killed as a result of limit of/,
          example: 'Task in /docker/77 killed as a result of limit of /docker/77',
        },
        { text: /killed due to memory\.oom\.group/, example: 'Tasks in /cart are killed due to memory.oom.group set' },
        { text: /result\W{1,3}oom-kill\b/, example: "cart.service: Failed with result 'oom-kill'." },
        { text: /(?:killed|terminated) by (?:the )?(?:\w+ )?oom/, example: 'cart was killed by the kernel OOM killer' },
        {
          text: /\boom[-_ ]?killer (?:has |was )?(?:killed|terminated|invoked|triggered)/,
          example: 'The OOM killer was invoked',
        },
      ],
    },
    {
      name: 'oom-daemon',
      wordings: [
        { text: /sigkill to cgroup.{0,120}oom/, example: 'Sending SIGKILL to cgroup /cart after an OOM' },
        {
          text: /earlyoom.{0,20}sending sig(?:term|kill) to/,
          example: 'earlyoom[4]: sending SIGKILL to process 90 "cart"',
        },
        { text: /oomd.{0,20}\bkilled (?:\/|[1-9])/, example: 'systemd-oomd[4]: Killed /system.slice/cart.service' },
        { text: /killed \S+ due to memory (?:pressure|used)/, example: 'Killed /cart due to memory pressure' },
      ],
    },
    // The kernel prints a group's usage only in the report of a kill.
    {
      name: 'cgroup-full',
      wordings: [
        {
          text: /memory(?:\+swap)?: usage (\d+)kb, limit (\d+)kb, failcnt [1-9]/,
          example: 'memory: usage 262144kB, limit 262144kB, failcnt 31',
        },
      ],
      when: (match) => Number(match[1]) >= Number(match[2]) * 0.99,
    },
    {
      name: 'oom-count',
      wordings: [
        { text: /(?:^|\s)(?:oom_(?:group_)?kill|under_oom) [1-9]\d*(?!\S)/, example: 'max 40\noom 2\noom_kill 2' },
        {
          text: /^\w{0,40}oom_(?:events|kill(?:s|ed)?)(?:_total)?(?:\{.*\})? [1-9]/,
          example: 'container_oom_events_total{name="cart"} 2',
        },
      ],
    },
    {
      name: 'oom-event',
      wordings: [
        { text: /\bsystem ?oom\b/, example: 'Warning SystemOOM worker-2' },
        { text: /\b(?:container|task) ?oom\b/, example: 'container oom 77 (name=cart)' },
        { text: /\/tasks\/oom\b/, example: 'topic=/tasks/oom' },
        { text: /\boom(?:ed|'d)\b/, example: 'cart OOMed' },
        { text: /\b(?:went|was|got|is) oom\b/, example: 'cart went OOM' },
        {
          text: /\boom (?:kill |event )?(?:detected|encountered|occurred|received|happened)/,
          example: 'OOM detected in cart',
        },
        {
          text: /\boom (?:error|command not allowed)/,
          example: "OOM command not allowed when used memory > 'maxmemory'",
        },
        {
          text: regex`(?:due to|because of|(?:reason|status|action|event)"?[:=] ?"?|${DIED_OF}) ?(?:an )?oom\b`,
          example: 'cart died: OOM',
        },
        {
          text: /\b(?:got|created|received|detected|hit|triggered|experienced|encountered) (?:an? )?(?:sys )?oom\b/,
          example: 'cart hit an OOM',
        },
        { text: /\bfound (?:an )?oom (?:event|kill)/, example: 'Found an OOM event' },
        { text: /\boom event (?:for|in|on|from) (?:container|pod|task)/, example: 'OOM event for container cart' },
      ],
      unless: /(?:failed|unable|could not) (?:to )?(?:\w+ ){1,3}oom\b/,
    },
    {
      name: 'out-of-memory',
      wordings: [
        {
          text: /(?:\b|_)out[-_ ]of[-_ ](?:available |heap |physical )?memory\b/,
          example: 'cart ran out of heap memory',
        },
        { text: /\bmemory (?:is )?exhausted\b/, example: 'cart: memory exhausted' },
        { text: /\bheap (?:space )?exhausted/, example: 'Heap exhausted during allocation' },
      ],
      unless: OTHER_MEMORY,
    },
    {
      name: 'runtime-heap',
      wordings: [
        { text: /outof(?:direct)?memory(?:error|exception)/, example: 'System.OutOfMemoryException' },
        { text: /runtime\.outofmemory/, example: 'Error type: Runtime.OutOfMemory' },
        { text: /\b(?:no|_?array)?memoryerror\b/, example: 'MemoryError' },
        { text: /std::bad_alloc/, example: "terminate called after throwing an instance of 'std::bad_alloc'" },
        { text: /gc overhead limit exceeded/, example: 'GC overhead limit exceeded' },
        { text: /reached heap limit/, example: 'FATAL ERROR: Reached heap limit' },
        { text: /mark-compacts near heap limit/, example: 'Ineffective mark-compacts near heap limit' },
        {
          text: /insufficient memory for the java runtime/,
          example: 'There is insufficient memory for the Java Runtime Environment',
        },
        {
          text: /allowed memory size of \d+ bytes exhausted/,
          example: 'Allowed memory size of 134217728 bytes exhausted',
        },
        { text: /memory allocation (?:of \d+ bytes )?failed/, example: 'memory allocation of 4096 bytes failed' },
        { text: /cannot allocate memory/, example: 'fork: Cannot allocate memory' },
      ],
      unless: /cuda|\bgpu\b/,
    },
    {
      name: 'allocation-failed',
      wordings: [
        {
          text: regex`${COULD_NOT} allocate (?:\S+ ){0,3}(?:memory|bytes|[kmg]i?b)\b`,
          example: 'Unable to allocate 3.1 GiB for an array',
        },
        { text: /not enough memory (?:to|for) allocat/, example: 'Not enough memory to allocate the buffer' },
        { text: /\benomem\b/, example: 'Error: spawn ENOMEM' },
        { text: /commit_memory\(.{0,80}failed/, example: 'os::commit_memory(0x7f, 65536, 1) failed' },
      ],
      unless: OTHER_MEMORY,
    },
    {
      name: 'over-limit',
      wordings: [
        {
          text: /memory[ _](?:limit|quota)[ _](?:of \S+(?: \w+)? |\([\w ]{1,20}\) )?(?:was |has been |vastly )?(?:exceeded|reached)/,
          example: 'Memory limit (for query) exceeded',
        },
        { text: /(?:using|used|consumed) too much memory/, example: 'cart is using too much memory' },
        { text: /(?:hit|reached) (?:its|the) memory limit/, example: 'cart hit its memory limit' },
        {
          text: /exceed(?:ed|ing|s) (?:its |the )?(?:\w+ ){0,2}memory (?:limit|quota|allocation|allowance)/,
          example: 'cart exceeded its memory quota',
        },
        {
          text: /beyond (?:the )?'?(?:physical|virtual)'? memory limit/,
          example: 'cart is running beyond physical memory limits',
        },
        {
          text: /(?:killed|terminated) (?:due to|because of|for) (?:excessive |high |insufficient |lack of |low )?memory/,
          example: 'cart was killed for excessive memory use',
        },
      ],
    },
  ],
};

/** 137 is any SIGKILL, so this is tried only when nothing else explains the entry. */
export const KILLED: PatternGroup = {
  class: 'oom_killed',
  patterns: [
    {
      name: 'exit-137',
      wordings: [
        {
          text: /(?:exit(?:ed)?(?: with)?[ _]?(?:exit )?(?:code|status)?|non-zero code|code=exited, status)["':= (]{1,4}137\b/,
          example: 'cart.service: Main process exited, code=exited, status=137/n/a',
        },
      ],
      unless: [
        { text: /oomkilled\W{1,4}false/, example: 'ExitCode: 137, OOMKilled: false' },
        { text: /reason\W{1,4}(?:error|completed|containerstatusunknown)/, example: 'Reason: Error\nExit Code: 137' },
        { text: /grace/, example: 'grace period over: exit code 137' },
        { text: /\bstop/, example: 'stopped cart: exit code 137' },
        { text: /shut(?:ting )?down/, example: 'shutting down: exit code 137' },
        { text: /sigterm/, example: 'cart ignored SIGTERM: exit code 137' },
        { text: /\bdrain/, example: 'draining worker-2: exit code 137' },
        { text: /\bago\b/, example: 'cart Exited (137) 2 days ago' },
      ],
    },
  ],
};
