import { anyOf, COULD_NOT, condition, type PatternGroup, SETTLED_AGE } from './pattern.js';

export const SCHEDULING_BLOCKED: PatternGroup = {
  class: 'scheduling_blocked',
  patterns: [
    {
      name: 'failed-scheduling',
      text: anyOf(
        /failed ?scheduling|tasks in gang unschedulable|scheduling (?:has )?(?:failed|blocked|is blocked)/,
        /podscheduled\W{1,4}false/,
        condition('podscheduled', 'false'),
      ),
      unless: /schedulinggated/,
    },
    {
      name: 'no-node-fits',
      text: anyOf(
        /\b0\/\d+ nodes (?:are )?(?:un)?available|\ball nodes are unavailable|no nodes found that can schedule/,
        /no nodes (?:are )?available (?:to schedule|that match|for)|no (?:suitable|eligible|schedulable) nodes?\b/,
        /failed to fit in any node|fit failure (?:summary )?on node|(?:does not|doesn't|didn't) fit (?:on|in) any node/,
        /unable to find a node that satisfies|no resources available to schedule|no nodes were eligible/,
        /no instance type (?:satisfied|met|has enough|which had enough)|all available instance types exceed/,
        /preemption is not helpful|no preemption victims found|job has not accepted any resources/,
      ),
    },
    {
      name: 'cannot-schedule',
      text: anyOf(
        `${COULD_NOT} (?:schedule|put|place|fit) (?:the |an? )?pods?\\b`,
        /\bpods?\b.{0,120}(?:cannot|can't|could ?n[o']t|failed to) (?:be scheduled|schedule\b)/,
        /error (?:scheduling|selecting node for) (?:pod|\S+\/\S)|\bpods?\b.{0,80}\bis not schedulable/,
        /couldn't assign flavors to pod set|prebind plugin \W{0,2}volumebinding\W{1,4}binding volumes/,
      ),
    },
    {
      name: 'unschedulable',
      text: anyOf(
        /(?:reason|warning|status)\W{1,5}unschedulable|^unschedulable(?:$|: (?!true|false))/,
        /\bpods?\b.{0,120}\bunschedulable\b|\b[1-9]\d* unschedulable pods?\b|\bno\.scale\.up\./,
        /^kube_pod_status_unschedulable\{.*\} 1/,
      ),
      unless: /\bcan be scheduled|\bno unschedulable|kubernetes\.io\/unschedulable:noschedule op/,
    },
    {
      name: 'no-room',
      text: anyOf(
        /\d insufficient (?:cpu|memory|pods|ephemeral|\S+\/\w)|\binsufficient (?:cpu|memory|pods) \(\d/,
        /(?:pod|pending|node).{0,100}insufficient (?:free )?(?:cpu|memory|resources)/,
        /\boutof(?:cpu|pods|ephemeral-storage)\b|(?:\d\/\d+|warning|reason:) outofmemory\b|node didn't have enough resource/,
        /pod (?:predicate \w+ failed|was rejected: predicate)|\bpredicate \w+ failed/,
      ),
    },
    {
      name: 'stuck-pending',
      text: anyOf(
        /\bpods?\b.{0,120}(?:stuck (?:in |at )?(?:the )?pending|pending (?:state |status )?for (?:(?:more|longer) than |over )?\d+ ?[mh])/,
        `(?:^| )0/\\d+ \\W{0,2}pending\\W{0,2} 0 ${SETTLED_AGE}`,
      ),
    },
    {
      name: 'cannot-place',
      text: anyOf(
        /(?:unable|failed) to place (?:a task|all allocations|\d+ allocations?)|resources exhausted on \d+ nodes/,
        /placement (?:failure|constraints? (?:\w+ )?not (?:be )?satisfied)|scheduling constraints not satisfied/,
      ),
    },
    {
      name: 'no-match',
      text: anyOf(
        /node\(s\) (?:had|didn't|did not|were|exceed|unavailable)|pod has unbound (?:immediate )?persistentvolumeclaims/,
        /didn't trigger scale-?up|nottriggerscaleup|\bfailedscaleup\b/,
      ),
    },
  ],
};
