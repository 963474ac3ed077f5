import { anyOf, type PatternGroup } from './pattern.js';

/** As a word, and not in the name of a pod. */
const CACHE = /(?<![/-])(?:cache|\bkey|session)s?(?![\w-])/;

export const EVICTED: PatternGroup = {
  class: 'evicted',
  patterns: [
    {
      name: 'node-low',
      text: /node was low on (?:compute )?resource|the node (?:had|has) conditions?:? \[?\w+pressure/,
    },
    {
      name: 'storage-limit',
      text: anyOf(
        /ephemeral (?:local )?storage usage exceeds|exceeded its local ephemeral storage limit/,
        /usage of emptydir volume .{1,80} exceeds|emptydir usage exceeds/,
      ),
    },
    { name: 'evicted-row', text: /\d\/\d+ evicted \d/ },
    {
      name: 'evicted-status',
      text: anyOf(
        /\b(?:reason|status|warning|failed|phase)\W{1,5}evicted\b/,
        /^\W{0,3}evicted\W{0,3}$|^evicted: |^(?:\S+ ){0,2}\S+-[a-z0-9]{1,5} evicted\b(?! \d+ [a-z])/,
      ),
      unless: anyOf(CACHE, /^pod\/\S+ evicted$|evicted pod: \w+$|karpenter(?!-)/),
    },
    // A drain or a descheduler evicts on purpose, and caches evict all day.
    {
      name: 'pod-evicted',
      text: anyOf(
        /\bpods?\b.{0,140}\bevicted\b|\bevict(?:ed|ing) (?:the |[1-9]\d* )?pods?\b/,
        /\bpod eviction (?:triggered|due|started|detected)|\bis evicting pods\b/,
      ),
      unless: anyOf(
        CACHE,
        /\bdrain|deschedul|disruption budget|(?:vpa|autoscaler|karpenter)\b|eviction api|dry.run/,
        /^(?:error when )?evicting pods?[ /]\S+(?: -n .*)?$|^pod[/ ]\S+ evicted$|evicted pod: \w+$|strategy=/,
      ),
    },
    {
      name: 'evicted-for-pressure',
      text: /\bevict(?:ed|ing|ion)\b.{0,100}(?:disk|memory|pid|node)[- ]?pressure/,
      unless: anyOf(CACHE, /entries|transition|has ?no ?\w{1,6} ?pressure/),
    },
    {
      name: 'eviction-manager',
      text: anyOf(
        /eviction manager: (?:must evict|attempting to reclaim|pods ranked for eviction|unable to evict any)/,
        /eviction manager: (?:(?:eviction )?thresholds? (?:have been |was )?met|pods .{0,200}(?:evicted|cleaned up))/,
        /eviction manager: (?:cannot evict a critical|pod .{0,200}failed to evict|timed out waiting for pods)/,
        /evictionthresholdmet|eviction thresholds have been met|failed to admit pod.{0,200}node has conditions|eviction_manager.{0,40}failed to admit pod/,
      ),
    },
    {
      name: 'taint-eviction',
      text: /marking for deletion pod |taint ?manager(?: is deleting pod|: deleting)|deletionbytaintmanager|taint_eviction.{0,20}deleting pod/,
    },
    { name: 'made-room', text: /preempted in order to admit critical pod/ },
  ],
};
