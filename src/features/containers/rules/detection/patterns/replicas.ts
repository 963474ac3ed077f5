import { anyOf, type Pattern, type PatternGroup, SETTLED_AGE } from './pattern.js';

const NOUN = '(?:[ _]?(?:replicas|count|pods|tasks))?';
const WANTED = `(?:desired|expected|want(?:ed)?|spec)${NOUN}`;
const PRESENT = `(?:available|ready|actual|current|running|got|have|found)${NOUN}`;
const WORKLOAD = '(?:deployment|stateful ?set|daemon ?set|replica ?set)';
/** A rollout or a scale-up is short of replicas by design. */
const UNDER_WAY =
  /waiting for|scal(?:ed|ing)(?!replicaset| up replica set)|rolling(?!update)|in progress|starting|creating|replicasetupdated|\b(?:info|debug)\b/;
/** Plenty of things are counted, and plenty of databases have replicas. */
const NOT_PODS =
  /^(?!.*(?:deployment|stateful ?set)).*(?:kafka|in-?sync|\bisr\b|\backs?\b|\blag\b|cassandra|consistency|quorum)/s;
const ABOUT_PODS = /replica|\bpods?\b|deployment|stateful ?set|daemon ?set|\btasks?\b|desired|instances/;

const ALL_REPLICAS = /(?:(?<![a-z] )\breplicas|desired ?number ?scheduled)\W{1,3}(\d+)/;

function fewer(present: number, wanted: number): NonNullable<Pattern['when']> {
  return (match) => Number(match[present]) < Number(match[wanted]);
}

function fewerPods(present: number, wanted: number): Pattern['when'] {
  const isShort = fewer(present, wanted);
  return (match) => isShort(match) && ABOUT_PODS.test(match.input) && !NOT_PODS.test(match.input);
}

function countIn(text: string, field: RegExp): number {
  return Number(field.exec(text)?.[1]);
}

/** During a rollout `replicas` counts the old pods and the new ones together. */
function isSurging(status: string): boolean {
  return countIn(status, /updated ?replicas\W{1,3}(\d+)/) < countIn(status, ALL_REPLICAS);
}

export const REPLICA_MISMATCH: PatternGroup = {
  class: 'replica_mismatch',
  patterns: [
    {
      name: 'replicas-differ',
      text: anyOf(
        /\breplicas?(?:[-_ ]?(?:count|set))?[-_ ]?mismatch|mismatch.{0,30}\breplicas?\b/,
        /\b(?:deployment|statefulset) generation\b.{0,140}(?:not match|mismatch)/,
        /(?:not|n't) (?:match(?:ed)?|have|reach(?:ed)?) (?:the |its )?(?:expected|desired) (?:number of (?:replicas|pods)|replica)/,
        /\b(?:fewer|less) (?:\w+ )?(?:replicas|pods|tasks) (?:\w+ )?than (?:the )?(?:desired|expected|requested)/,
        /\breplicas\b.{0,40}(?:(?:less|fewer|lower) than|below|(?:do|does) not match) (?:the )?(?:desired|expected|spec)/,
      ),
      unless: NOT_PODS,
    },
    {
      name: 'below-minimum',
      text: anyOf(
        /minimumreplicasunavailable|insufficientreplicas|\b0 (?:pods|replicas) (?:are )?available for|noreplicasavailable|minimum number of (?:live )?pods.{0,60}not attained/,
        /does not have (?:minimum availability|(?:any )?(?:available|ready) replicas)/,
        /(?:insufficient|not enough) (?:ready |available )?replicas|\bno (?:\S+ )?pods available on any node/,
        /\b(?:no|zero) (?:(?:available|ready) replicas|replicas (?:are )?(?:available|ready))/,
      ),
      unless: NOT_PODS,
    },
    {
      name: 'rollout-stuck',
      text: anyOf(
        /progressdeadlineexceeded|exceeded its progress deadline|progress deadline exceeded|has timed out progressing/,
        /has not finished or progressed|unable to reach (?:a )?steady state|failed to become available in \d/,
        /(?:rollout|update) (?:of \S+ \S+ )?(?:is stuck|is not progressing|has not been rolled out)/,
      ),
    },
    {
      name: 'cannot-create',
      text: /replicafailure\W{1,4}true|\bfailedcreate\b|error creating: pods |create pod \S+ in statefulset \S+ failed/,
      unless: /\b(?:cron)?job[-/]/,
    },
    {
      name: 'workload-unavailable',
      text: anyOf(
        `\\b${WORKLOAD} (?:\\S+ )?(?:is|has been) (?:not available|unavailable|degraded)\\b`,
        /\b[1-9]\d* pods? of daemonset \S+ (?:is|are) (?:unavailable|not (?:ready|available))/,
        /only [\d.]+% of the desired pods|\b[1-9]\d* pods of daemonset \S+ are not scheduled/,
      ),
      unless: UNDER_WAY,
    },
    {
      name: 'wanted-then-present',
      text: new RegExp(`(?<!\\d )\\b${WANTED}\\W{1,3}(\\d+)\\b.{0,40}?\\b${PRESENT}\\W{1,3}(?:only )?(\\d+)\\b`, 's'),
      when: fewerPods(2, 1),
      unless: UNDER_WAY,
    },
    {
      name: 'desired-then-ready',
      text: /\bdesired(?: replicas)?: ?(\d+)\b.{0,60}?\b(?:ready|available)(?: replicas)?: ?(\d+)\b/s,
      when: fewer(2, 1),
      unless: UNDER_WAY,
    },
    {
      name: 'present-then-wanted',
      text: new RegExp(`(?<!\\d )\\b${PRESENT}\\W{1,3}(\\d+)\\b.{0,40}?${WANTED}\\W{1,3}(\\d+)\\b`),
      when: fewerPods(1, 2),
      // An autoscaler's status gives the count that it is moving to.
      unless: anyOf(UNDER_WAY, /current_?replicas/),
    },
    {
      name: 'counted',
      text: /\b(\d+) (?:replicas )?desired\b.{0,50}?\b(\d+) (?:available|ready)\b/,
      when: fewer(2, 1),
      unless: UNDER_WAY,
    },
    { name: 'described-set', text: /^replicas: (\d+) current \/ (\d+) desired/m, when: fewer(1, 2), unless: UNDER_WAY },
    {
      name: 'described-pods',
      text: /^pods status: (?:0 running \/ [1-9]|\d+ running \/ \d+ waiting \/ \d+ succeeded \/ [1-9])/m,
      unless: UNDER_WAY,
    },
    {
      name: 'described-daemons',
      text: /desired number of nodes scheduled: (\d+)\n(?:.*\n){0,2}.{0,30}with available pods: (\d+)/,
      when: fewer(2, 1),
    },
    // The fields of a status come in any order, and a spec has a `replicas` of its own.
    {
      name: 'status-counts',
      text: /\b(?:(?:available|ready) ?replicas|number ?(?:ready|available))\W{1,3}(\d+)/,
      when: (match) => !isSurging(match.input) && Number(match[1]) < countIn(match.input, ALL_REPLICAS),
      unless: UNDER_WAY,
    },
    {
      name: 'some-unavailable',
      text: anyOf(
        /\b[1-9]\d* (?:unavailable (?:replicas?|pods?)|replicas? (?:are |is )?(?:unavailable|missing|not (?:ready|available)))\b/,
        /(?:unavailable[_ ]?replicas|number ?unavailable)\W{1,3}[1-9]|\b[1-9]\d* of \d+ requested instances are unavailable/,
        /^kube_\w+_status_(?:replicas|number)_unavailable\{.*\} [1-9]/,
      ),
      unless: anyOf(UNDER_WAY, /max.?unavailable.?replicas/),
    },
    {
      name: 'has-fewer',
      text: /\b(\d+) (?:(?:ready|available|running) (?:replicas?|pods?)|(?:replicas?|pods?) (?:ready|available|running))\b.{0,20}?\b(?:expected|desired|want(?:ed|s)?|needs?)\W{1,3}(\d+)/,
      when: fewerPods(1, 2),
      unless: UNDER_WAY,
    },
    {
      name: 'ready-fraction',
      text: /\b(?:(?:ready|available|running|only):?(?= \S+ (?:of \d+ )?(?:replicas|pods))|replicas(?: ready| available)?:?) (\d+)(?:\/| of )(\d+)\b/,
      when: fewerPods(1, 2),
      unless: UNDER_WAY,
    },
    {
      name: 'fraction',
      text: /\b(\d+)(?:\/| of | out of )(\d+) (?:desired |expected )?(?:(?:replicas|pods|tasks(?<=desired tasks)) (?:are )?(?:available|ready|running)|(?:available|ready) replicas|(?<=replicas\W{1,2}\d+\/\d+ )(?:available|ready))/,
      when: fewer(1, 2),
      unless: UNDER_WAY,
    },
  ],
};

/** Rows of `kubectl get` and `docker service ls`, known by their shape since the header is often cut off. */
const NAME = ' (?=\\d+[ /]\\d+ \\d)(?<=^(?:[a-z][a-z0-9-]{0,62} (?=\\S*[-/]))?[a-z][a-z0-9./-]{0,280} )';

export const REPLICA_ROWS: PatternGroup = {
  class: 'replica_mismatch',
  patterns: [
    // READY UP-TO-DATE AVAILABLE AGE
    {
      name: 'deployment-row',
      text: new RegExp(`${NAME}(\\d+)/(\\d+) \\d+ \\d+ ${SETTLED_AGE}`, 'm'),
      when: fewer(1, 2),
    },
    // READY AGE. A Job's row has a duration before its age.
    {
      name: 'stateful-set-row',
      text: new RegExp(`${NAME}(\\d+)/(\\d+) ${SETTLED_AGE}(?! \\d)`, 'm'),
      when: fewer(1, 2),
      unless: /completions|\bjob|\b(?:info|debug|step|epoch|progress|attempt|retry)\b/,
    },
    // DESIRED CURRENT READY AGE, and the older DESIRED CURRENT UP-TO-DATE AVAILABLE AGE
    {
      name: 'replica-set-row',
      text: new RegExp(`${NAME}(\\d+) \\d+ (?:\\d+ )?(\\d+) ${SETTLED_AGE}`, 'm'),
      when: fewer(2, 1),
      unless: /minpods|min available|%/,
    },
    // DESIRED CURRENT READY UP-TO-DATE AVAILABLE NODE-SELECTOR AGE
    {
      name: 'daemon-set-row',
      text: new RegExp(`${NAME}(\\d+) \\d+ (\\d+) (?:\\d+ \\d+ )?(?:<none>|[^\\s=]+=\\S*) ${SETTLED_AGE}`, 'm'),
      when: fewer(2, 1),
    },
    { name: 'service-row', text: /(?:^|\S )(?:replicated|global) (\d+)\/(\d+)(?!\S)/m, when: fewer(1, 2) },
    {
      name: 'old-service-row',
      text: / (\d+)\/(\d+) (?<=^(?=[a-z]*\d)[a-z0-9]{12} \S{1,80} \S{3,9} )[a-z]/m,
      when: fewer(1, 2),
    },
  ],
};
