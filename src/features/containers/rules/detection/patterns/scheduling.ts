import { COULD_NOT, condition, type PatternGroup, regex, SETTLED_AGE } from './pattern.js';

const FOR_LONG = /for (?:(?:more|longer) than |over )?\d+ ?[mh]/;

export const SCHEDULING_BLOCKED: PatternGroup = {
  class: 'scheduling_blocked',
  patterns: [
    {
      name: 'failed-scheduling',
      wordings: [
        { text: /failed ?scheduling/, example: 'Warning FailedScheduling cart-0' },
        { text: /tasks in gang unschedulable/, example: '2/4 tasks in gang unschedulable' },
        { text: /scheduling (?:has )?(?:failed|blocked|is blocked)/, example: 'Scheduling failed for cart-0' },
        { text: /podscheduled\W{1,4}false/, example: 'cart-0 PodScheduled=False' },
        { text: condition('podscheduled', 'false'), example: "- status: 'False'\n  type: PodScheduled" },
      ],
      unless: /schedulinggated/,
    },
    {
      name: 'no-node-fits',
      wordings: [
        { text: /\b0\/\d+ nodes (?:are )?(?:un)?available/, example: '0/3 nodes are available' },
        { text: /\ball nodes are unavailable/, example: 'All nodes are unavailable' },
        { text: /no nodes found that can schedule/, example: 'No nodes found that can schedule cart-0' },
        {
          text: /no nodes (?:are )?available (?:to schedule|that match|for)/,
          example: 'no nodes available to schedule pods',
        },
        {
          text: /no (?:suitable|eligible|schedulable) nodes?\b/,
          example: 'no suitable node (host-mode port already in use on 2 nodes)',
        },
        { text: /failed to fit in any node/, example: 'cart-0 failed to fit in any node' },
        { text: /fit failure (?:summary )?on node/, example: 'fit failure on node (worker-2)' },
        { text: /(?:does not|doesn't|didn't) fit (?:on|in) any node/, example: 'cart-0 does not fit on any node' },
        { text: /unable to find a node that satisfies/, example: 'Unable to find a node that satisfies the selector' },
        { text: /no resources available to schedule/, example: 'no resources available to schedule cart' },
        { text: /no nodes were eligible/, example: 'No nodes were eligible for evaluation' },
        {
          text: /no instance type (?:satisfied|met|has enough|which had enough)/,
          example: 'no instance type satisfied the request',
        },
        { text: /all available instance types exceed/, example: 'all available instance types exceed the limits' },
        { text: /preemption is not helpful/, example: 'Preemption is not helpful for scheduling' },
        { text: /no preemption victims found/, example: 'No preemption victims found for cart-0' },
        { text: /job has not accepted any resources/, example: 'Initial job has not accepted any resources' },
      ],
    },
    {
      name: 'cannot-schedule',
      wordings: [
        {
          text: regex`${COULD_NOT} (?:schedule|put|place|fit) (?:the |an? )?pods?\b`,
          example: 'could not schedule pod shop/cart-0',
        },
        {
          text: /\bpods?\b.{0,120}(?:cannot|can't|could ?n[o']t|failed to) (?:be scheduled|schedule\b)/,
          example: 'pod cart-0 cannot be scheduled',
        },
        {
          text: /error (?:scheduling|selecting node for) (?:pod|\S+\/\S)/,
          example: 'Error scheduling shop/cart-0; retrying',
        },
        { text: /\bpods?\b.{0,80}\bis not schedulable/, example: 'pod cart-0 is not schedulable' },
        { text: /couldn't assign flavors to pod set/, example: "couldn't assign flavors to pod set main" },
        {
          text: /prebind plugin \W{0,2}volumebinding\W{1,4}binding volumes/,
          example: 'running PreBind plugin "VolumeBinding": binding volumes: timed out',
        },
      ],
    },
    {
      name: 'unschedulable',
      wordings: [
        { text: /(?:reason|warning|status)\W{1,5}unschedulable/, example: 'Reason: Unschedulable' },
        { text: /^unschedulable(?:$|: (?!true|false))/, example: 'Unschedulable: cart-0' },
        { text: /\bpods?\b.{0,120}\bunschedulable\b/, example: 'Pod shop/cart-0 is unschedulable' },
        { text: /\b[1-9]\d* unschedulable pods?\b/, example: 'found 4 unschedulable pods' },
        { text: /\bno\.scale\.up\./, example: 'messageId: no.scale.up.mig.failing.predicate' },
        { text: /^kube_pod_status_unschedulable\{.*\} 1/, example: 'kube_pod_status_unschedulable{pod="cart-0"} 1' },
      ],
      unless: /\bcan be scheduled|\bno unschedulable|kubernetes\.io\/unschedulable:noschedule op/,
    },
    {
      name: 'no-room',
      wordings: [
        { text: /\d insufficient (?:cpu|memory|pods|ephemeral|\S+\/\w)/, example: '3 Insufficient cpu' },
        { text: /\binsufficient (?:cpu|memory|pods) \(\d/, example: 'Insufficient memory (3)' },
        {
          text: /(?:pod|pending|node).{0,100}insufficient (?:free )?(?:cpu|memory|resources)/,
          example: 'cart-0 is pending: insufficient resources',
        },
        { text: /\boutof(?:cpu|pods|ephemeral-storage)\b/, example: 'cart-0   0/1   OutOfcpu   0   9s' },
        { text: /(?:\d\/\d+|warning|reason:) outofmemory\b/, example: 'Warning OutOfmemory cart-0' },
        { text: /node didn't have enough resource/, example: "Node didn't have enough resource: cpu" },
        {
          text: /pod (?:predicate \w+ failed|was rejected: predicate)/,
          example: 'Pod was rejected: Predicate NodeAffinity',
        },
        { text: /\bpredicate \w+ failed/, example: 'Predicate NodePorts failed' },
      ],
    },
    {
      name: 'stuck-pending',
      wordings: [
        {
          text: regex`\bpods?\b.{0,120}(?:stuck (?:in |at )?(?:the )?pending|pending (?:state |status )?${FOR_LONG})`,
          example: 'pod cart-0 is stuck in Pending',
        },
        {
          text: regex`(?:^| )0/\d+ \W{0,2}pending\W{0,2} 0 ${SETTLED_AGE}`,
          example: 'cart-0   0/2   Pending   0   3h5m',
        },
      ],
    },
    {
      name: 'cannot-place',
      wordings: [
        {
          text: /(?:unable|failed) to place (?:a task|all allocations|\d+ allocations?)/,
          example: 'Task Group "cart" (failed to place 2 allocations)',
        },
        { text: /resources exhausted on \d+ nodes/, example: 'Resources exhausted on 3 nodes' },
        {
          text: /placement (?:failure|constraints? (?:\w+ )?not (?:be )?satisfied)/,
          example: 'Placement Failure: cart',
        },
        { text: /scheduling constraints not satisfied/, example: 'scheduling constraints not satisfied on 3 nodes' },
      ],
    },
    {
      name: 'no-match',
      wordings: [
        {
          text: /node\(s\) (?:had|didn't|did not|were|exceed|unavailable)/,
          example: '2 node(s) had volume node affinity conflict',
        },
        {
          text: /pod has unbound (?:immediate )?persistentvolumeclaims/,
          example: 'pod has unbound immediate PersistentVolumeClaims',
        },
        { text: /didn't trigger scale-?up/, example: "pod didn't trigger scale-up" },
        { text: /nottriggerscaleup/, example: 'Normal NotTriggerScaleUp cart-0' },
        { text: /\bfailedscaleup\b/, example: 'Warning FailedScaleUp cart-0' },
      ],
    },
  ],
};
