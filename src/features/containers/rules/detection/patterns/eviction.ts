import type { PatternGroup } from './pattern.js';

/** As a word, and not in the name of a pod. */
const CACHE = /(?<![/-])(?:cache|\bkey|session)s?(?![\w-])/;

export const EVICTED: PatternGroup = {
  class: 'evicted',
  patterns: [
    {
      name: 'node-low',
      wordings: [
        { text: /node was low on (?:compute )?resource/, example: 'The node was low on resource: pids.' },
        {
          text: /the node (?:had|has) conditions?:? \[?\w+pressure/,
          example: 'The node had condition: [DiskPressure].',
        },
      ],
    },
    {
      name: 'storage-limit',
      wordings: [
        {
          text: /ephemeral (?:local )?storage usage exceeds/,
          example: 'Pod ephemeral local storage usage exceeds 2Gi',
        },
        {
          text: /exceeded its local ephemeral storage limit/,
          example: 'Container cart exceeded its local ephemeral storage limit',
        },
        {
          text: /usage of emptydir volume .{1,80} exceeds/,
          example: 'Usage of EmptyDir volume "scratch" exceeds the limit "2Gi".',
        },
        { text: /emptydir usage exceeds/, example: 'emptyDir usage exceeds the limit' },
      ],
    },
    {
      name: 'evicted-row',
      wordings: [{ text: /\d\/\d+ evicted \d/, example: 'page-cache-0   0/1   Evicted   0   2h' }],
    },
    {
      name: 'evicted-status',
      wordings: [
        { text: /\b(?:reason|status|warning|failed|phase)\W{1,5}evicted\b/, example: 'phase: Failed\nreason: Evicted' },
        { text: /^\W{0,3}evicted\W{0,3}$/, example: 'Evicted' },
        { text: /^evicted: /, example: 'Evicted: cart' },
        { text: /^(?:\S+ ){0,2}\S+-[a-z0-9]{1,5} evicted\b(?! \d+ [a-z])/, example: 'shop cart-0 Evicted' },
      ],
      unless: [
        { text: CACHE, example: 'session status: evicted' },
        { text: /^pod\/\S+ evicted$/, example: 'pod/cart-0 evicted' },
        { text: /evicted pod: \w+$/, example: 'Evicted: evicted pod: Underutilized' },
        { text: /karpenter(?!-)/, example: 'karpenter status: evicted' },
      ],
    },
    // A drain or a descheduler evicts on purpose, and caches evict all day.
    {
      name: 'pod-evicted',
      wordings: [
        { text: /\bpods?\b.{0,140}\bevicted\b/, example: 'pod shop/cart-0 has been evicted' },
        { text: /\bevict(?:ed|ing) (?:the |[1-9]\d* )?pods?\b/, example: 'worker-2 evicted 3 pods' },
        { text: /\bpod eviction (?:triggered|due|started|detected)/, example: 'Pod eviction triggered on worker-2' },
        { text: /\bis evicting pods\b/, example: 'worker-2 is evicting pods' },
      ],
      unless: [
        { text: CACHE, example: 'pod cart-0 evicted 40 keys from its cache' },
        { text: /\bdrain/, example: 'draining worker-2: evicted 3 pods' },
        { text: /deschedul/, example: 'the descheduler evicted 3 pods' },
        { text: /disruption budget/, example: 'evicting pod cart-0 would break its disruption budget' },
        { text: /(?:vpa|autoscaler|karpenter)\b/, example: 'the autoscaler evicted 3 pods' },
        { text: /eviction api/, example: 'pod cart-0 was evicted through the Eviction API' },
        { text: /dry.run/, example: 'evicting pod cart-0 (dry run)' },
        { text: /^(?:error when )?evicting pods?[ /]\S+(?: -n .*)?$/, example: 'evicting pod shop/cart-0' },
        { text: /^pod[/ ]\S+ evicted$/, example: 'pod cart evicted' },
        { text: /evicted pod: \w+$/, example: 'Evicted pod: Drifted' },
        { text: /strategy=/, example: '"Evicted pod" strategy="LowNodeUtilization"' },
      ],
    },
    {
      name: 'evicted-for-pressure',
      wordings: [
        {
          text: /\bevict(?:ed|ing|ion)\b.{0,100}(?:disk|memory|pid|node)[- ]?pressure/,
          example: 'cart evicted under disk pressure',
        },
      ],
      unless: [
        { text: CACHE, example: 'cache eviction under memory pressure' },
        { text: /entries/, example: 'evicted 40 entries under memory pressure' },
        { text: /transition/, example: 'eviction: transition period for disk pressure' },
        { text: /has ?no ?\w{1,6} ?pressure/, example: 'eviction check: NodeHasNoDiskPressure' },
      ],
    },
    {
      name: 'eviction-manager',
      wordings: [
        {
          text: /eviction manager: (?:must evict|attempting to reclaim|pods ranked for eviction|unable to evict any)/,
          example: 'eviction manager: attempting to reclaim memory',
        },
        {
          text: /eviction manager: (?:(?:eviction )?thresholds? (?:have been |was )?met|pods .{0,200}(?:evicted|cleaned up))/,
          example: 'eviction manager: thresholds met',
        },
        {
          text: /eviction manager: (?:cannot evict a critical|pod .{0,200}failed to evict|timed out waiting for pods)/,
          example: 'eviction manager: cannot evict a critical pod',
        },
        { text: /evictionthresholdmet/, example: 'Warning EvictionThresholdMet worker-2' },
        { text: /eviction thresholds have been met/, example: 'Eviction thresholds have been met' },
        {
          text: /failed to admit pod.{0,200}node has conditions/,
          example: 'Failed to admit pod cart-0: node has conditions',
        },
        { text: /eviction_manager.{0,40}failed to admit pod/, example: 'eviction_manager.go:9] "Failed to admit pod"' },
      ],
    },
    {
      name: 'taint-eviction',
      wordings: [
        { text: /marking for deletion pod /, example: 'Marking for deletion Pod shop/cart-0' },
        {
          text: /taint ?manager(?: is deleting pod|: deleting)/,
          example: '"NoExecuteTaintManager is deleting pod" pod="shop/cart-0"',
        },
        { text: /deletionbytaintmanager/, example: 'Reason: DeletionByTaintManager' },
        { text: /taint_eviction.{0,20}deleting pod/, example: 'taint_eviction.go:9] "Deleting pod"' },
      ],
    },
    {
      name: 'made-room',
      wordings: [
        {
          text: /preempted in order to admit critical pod/,
          example: 'cart-0: Preempted in order to admit critical pod',
        },
      ],
    },
  ],
};
