import { type Pattern, type PatternGroup, regex, SETTLED_AGE, type Wording } from './pattern.js';

const NOUN = '(?:[ _]?(?:replicas|count|pods|tasks))?';
const WANTED = `(?:desired|expected|want(?:ed)?|spec)${NOUN}`;
const PRESENT = `(?:available|ready|actual|current|running|got|have|found)${NOUN}`;
const WORKLOAD = '(?:deployment|stateful ?set|daemon ?set|replica ?set)';
const DESIRED_NUMBER = /(?:expected|desired) (?:number of (?:replicas|pods)|replica)/;
const MISSING = /(?:unavailable|missing|not (?:ready|available))/;
const READY_PODS =
  /(?:(?:ready|available|running) (?:replicas?|pods?)|(?:replicas?|pods?) (?:ready|available|running))/;
const READY_LABEL = /(?:ready|available|running|only):?(?= \S+ (?:of \d+ )?(?:replicas|pods))/;
const ARE_READY = /(?:replicas|pods|tasks(?<=desired tasks)) (?:are )?(?:available|ready|running)/;
const READY_REPLICAS = /(?:available|ready) replicas|(?<=replicas\W{1,2}\d+\/\d+ )(?:available|ready)/;
/** A rollout or a scale-up is short of replicas by design. */
const UNDER_WAY: Wording[] = [
  { text: /waiting for/, example: 'Waiting for cart: 2 of 6 pods are ready' },
  { text: /scal(?:ed|ing)(?!replicaset| up replica set)/, example: 'Scaling cart: 2 of 6 pods are ready' },
  { text: /rolling(?!update)/, example: 'Rolling cart: 2 of 6 pods are ready' },
  { text: /in progress/, example: 'Update in progress: 2 of 6 pods are ready' },
  { text: /starting/, example: 'Starting cart: 2 of 6 pods are ready' },
  { text: /creating/, example: 'Creating cart: 2 of 6 pods are ready' },
  { text: /replicasetupdated/, example: 'ReplicaSetUpdated: 2 of 6 pods are ready' },
  { text: /\b(?:info|debug)\b/, example: 'INFO 2 of 6 pods are ready' },
];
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
      wordings: [
        { text: /\breplicas?(?:[-_ ]?(?:count|set))?[-_ ]?mismatch/, example: 'cart: replica count mismatch' },
        { text: /mismatch.{0,30}\breplicas?\b/, example: 'Mismatch in the replicas of cart' },
        {
          text: /\b(?:deployment|statefulset) generation\b.{0,140}(?:not match|mismatch)/,
          example: 'Deployment generation for shop/cart does not match',
        },
        {
          text: regex`(?:not|n't) (?:match(?:ed)?|have|reach(?:ed)?) (?:the |its )?${DESIRED_NUMBER}`,
          example: 'cart has not matched the expected number of replicas',
        },
        {
          text: /\b(?:fewer|less) (?:\w+ )?(?:replicas|pods|tasks) (?:\w+ )?than (?:the )?(?:desired|expected|requested)/,
          example: 'StatefulSet kafka has fewer ready pods than desired',
        },
        {
          text: /\breplicas\b.{0,40}(?:(?:less|fewer|lower) than|below|(?:do|does) not match) (?:the )?(?:desired|expected|spec)/,
          example: 'The replicas of cart are below the desired count',
        },
      ],
      unless: NOT_PODS,
    },
    {
      name: 'below-minimum',
      wordings: [
        { text: /minimumreplicasunavailable/, example: 'Reason: MinimumReplicasUnavailable' },
        { text: /insufficientreplicas/, example: 'Reason: InsufficientReplicas' },
        { text: /\b0 (?:pods|replicas) (?:are )?available for/, example: '0 pods available for cart' },
        { text: /noreplicasavailable/, example: 'Reason: NoReplicasAvailable' },
        {
          text: /minimum number of (?:live )?pods.{0,60}not attained/,
          example: 'The minimum number of live pods was not attained',
        },
        {
          text: /does not have (?:minimum availability|(?:any )?(?:available|ready) replicas)/,
          example: 'Deployment does not have minimum availability.',
        },
        {
          text: /(?:insufficient|not enough) (?:ready |available )?replicas/,
          example: 'cart: not enough ready replicas',
        },
        { text: /\bno (?:\S+ )?pods available on any node/, example: 'no cart pods available on any node' },
        {
          text: /\b(?:no|zero) (?:(?:available|ready) replicas|replicas (?:are )?(?:available|ready))/,
          example: 'cart has no ready replicas',
        },
      ],
      unless: NOT_PODS,
    },
    {
      name: 'rollout-stuck',
      wordings: [
        { text: /progressdeadlineexceeded/, example: 'Reason: ProgressDeadlineExceeded' },
        { text: /exceeded its progress deadline/, example: 'deployment "cart" exceeded its progress deadline' },
        { text: /progress deadline exceeded/, example: 'cart: progress deadline exceeded' },
        { text: /has timed out progressing/, example: 'ReplicaSet "cart-5c8d7" has timed out progressing.' },
        { text: /has not finished or progressed/, example: 'DaemonSet shop/agent has not finished or progressed' },
        { text: /unable to reach (?:a )?steady state/, example: 'service cart is unable to reach a steady state' },
        { text: /failed to become available in \d/, example: 'cart failed to become available in 600 seconds' },
        {
          text: /(?:rollout|update) (?:of \S+ \S+ )?(?:is stuck|is not progressing|has not been rolled out)/,
          example: 'The rollout of deployment cart is stuck',
        },
      ],
    },
    {
      name: 'cannot-create',
      wordings: [
        { text: /replicafailure\W{1,4}true/, example: 'ReplicaFailure True' },
        { text: /\bfailedcreate\b/, example: 'Warning FailedCreate cart-5c8d7' },
        { text: /error creating: pods /, example: 'Error creating: pods "cart-" is forbidden' },
        {
          text: /create pod \S+ in statefulset \S+ failed/,
          example: 'create Pod cart-1 in StatefulSet cart failed error: quota',
        },
      ],
      unless: /\b(?:cron)?job[-/]/,
    },
    {
      name: 'workload-unavailable',
      wordings: [
        {
          text: regex`\b${WORKLOAD} (?:\S+ )?(?:is|has been) (?:not available|unavailable|degraded)\b`,
          example: 'DaemonSet "shop/agent" is not available',
        },
        {
          text: /\b[1-9]\d* pods? of daemonset \S+ (?:is|are) (?:unavailable|not (?:ready|available))/,
          example: '2 pods of DaemonSet shop/agent are unavailable',
        },
        { text: /only [\d.]+% of the desired pods/, example: 'Only 60% of the desired pods are scheduled' },
        {
          text: /\b[1-9]\d* pods of daemonset \S+ are not scheduled/,
          example: '2 Pods of DaemonSet shop/agent are not scheduled',
        },
      ],
      unless: UNDER_WAY,
    },
    {
      name: 'wanted-then-present',
      wordings: [
        {
          text: new RegExp(regex`(?<!\d )\b${WANTED}\W{1,3}(\d+)\b.{0,40}?\b${PRESENT}\W{1,3}(?:only )?(\d+)\b`, 's'),
          example: 'cart desired=4 running=1',
        },
      ],
      when: fewerPods(2, 1),
      unless: UNDER_WAY,
    },
    {
      name: 'desired-then-ready',
      wordings: [
        {
          text: /\bdesired(?: replicas)?: ?(\d+)\b.{0,60}?\b(?:ready|available)(?: replicas)?: ?(\d+)\b/s,
          example: 'Replicas:\n Desired: 4\n Current: 4\n Ready: 2',
        },
      ],
      when: fewer(2, 1),
      unless: UNDER_WAY,
    },
    {
      name: 'present-then-wanted',
      wordings: [
        {
          text: regex`(?<!\d )\b${PRESENT}\W{1,3}(\d+)\b.{0,40}?${WANTED}\W{1,3}(\d+)\b`,
          example: 'cart ready=1 desired=4',
        },
      ],
      when: fewerPods(1, 2),
      // An autoscaler's status gives the count that it is moving to.
      unless: [...UNDER_WAY, { text: /current_?replicas/, example: 'currentReplicas: 2, desiredReplicas: 4' }],
    },
    {
      name: 'counted',
      wordings: [
        {
          text: /\b(\d+) (?:replicas )?desired\b.{0,50}?\b(\d+) (?:available|ready)\b/,
          example: 'Replicas: 2 desired | 2 total | 1 available\nStrategyType: RollingUpdate',
        },
      ],
      when: fewer(2, 1),
      unless: UNDER_WAY,
    },
    {
      name: 'described-set',
      wordings: [{ text: /^replicas: (\d+) current \/ (\d+) desired/, example: 'Replicas: 1 current / 4 desired' }],
      when: fewer(1, 2),
      unless: UNDER_WAY,
    },
    {
      name: 'described-pods',
      wordings: [
        {
          text: /^pods status: (?:0 running \/ [1-9]|\d+ running \/ \d+ waiting \/ \d+ succeeded \/ [1-9])/,
          example: 'Pods Status: 0 Running / 2 Waiting / 0 Succeeded / 0 Failed',
        },
      ],
      unless: UNDER_WAY,
    },
    {
      name: 'described-daemons',
      wordings: [
        {
          text: /desired number of nodes scheduled: (\d+)\n(?:.*\n){0,2}.{0,30}with available pods: (\d+)/,
          example: 'Desired Number of Nodes Scheduled: 5\nNumber of Nodes Scheduled with Available Pods: 3',
        },
      ],
      when: fewer(2, 1),
    },
    // The fields of a status come in any order, and a spec has a `replicas` of its own.
    {
      name: 'status-counts',
      wordings: [
        {
          text: /\b(?:(?:available|ready) ?replicas|number ?(?:ready|available))\W{1,3}(\d+)/,
          example: 'readyReplicas: 2\nreplicas: 5',
        },
      ],
      when: (match) => !isSurging(match.input) && Number(match[1]) < countIn(match.input, ALL_REPLICAS),
      unless: UNDER_WAY,
    },
    {
      name: 'some-unavailable',
      wordings: [
        {
          text: regex`\b[1-9]\d* (?:unavailable (?:replicas?|pods?)|replicas? (?:are |is )?${MISSING})\b`,
          example: 'cart has 2 unavailable replicas',
        },
        { text: /(?:unavailable[_ ]?replicas|number ?unavailable)\W{1,3}[1-9]/, example: 'numberUnavailable: 2' },
        {
          text: /\b[1-9]\d* of \d+ requested instances are unavailable/,
          example: '2 of 3 requested instances are unavailable',
        },
        {
          text: /^kube_\w+_status_(?:replicas|number)_unavailable\{.*\} [1-9]/,
          example: 'kube_deployment_status_replicas_unavailable{deployment="cart"} 2',
        },
      ],
      unless: [...UNDER_WAY, { text: /max.?unavailable.?replicas/, example: 'maxUnavailableReplicas: 1' }],
    },
    {
      name: 'has-fewer',
      wordings: [
        {
          text: regex`\b(\d+) ${READY_PODS}\b.{0,20}?\b(?:expected|desired|want(?:ed|s)?|needs?)\W{1,3}(\d+)`,
          example: 'cart has 2 running pods but needs 6',
        },
      ],
      when: fewerPods(1, 2),
      unless: UNDER_WAY,
    },
    {
      name: 'ready-fraction',
      wordings: [
        {
          text: regex`\b(?:${READY_LABEL}|replicas(?: ready| available)?:?) (\d+)(?:\/| of )(\d+)\b`,
          example: 'cart replicas: 2/6',
        },
      ],
      when: fewerPods(1, 2),
      unless: UNDER_WAY,
    },
    {
      name: 'fraction',
      wordings: [
        {
          text: regex`\b(\d+)(?:\/| of | out of )(\d+) (?:desired |expected )?(?:${ARE_READY}|${READY_REPLICAS})`,
          example: 'cart: 2 of 6 pods are ready',
        },
      ],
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
      wordings: [
        {
          text: regex`${NAME}(\d+)/(\d+) \d+ \d+ ${SETTLED_AGE}`,
          example: 'NAME READY UP-TO-DATE AVAILABLE AGE\nweb 2/2 2 2 9d\ncart 1/4 2 1 6m40s',
        },
      ],
      when: fewer(1, 2),
    },
    // READY AGE. A Job's row has a duration before its age.
    {
      name: 'stateful-set-row',
      wordings: [
        { text: regex`${NAME}(\d+)/(\d+) ${SETTLED_AGE}(?! \d)`, example: 'shop   statefulset.apps/ledger   2/3   5h' },
      ],
      when: fewer(1, 2),
      unless: /completions|\bjob|\b(?:info|debug|step|epoch|progress|attempt|retry)\b/,
    },
    // DESIRED CURRENT READY AGE, and the older DESIRED CURRENT UP-TO-DATE AVAILABLE AGE
    {
      name: 'replica-set-row',
      wordings: [
        { text: regex`${NAME}(\d+) \d+ (?:\d+ )?(\d+) ${SETTLED_AGE}`, example: 'cart-5c8d7   4   4   1   25m' },
      ],
      when: fewer(2, 1),
      unless: /minpods|min available|%/,
    },
    // DESIRED CURRENT READY UP-TO-DATE AVAILABLE NODE-SELECTOR AGE
    {
      name: 'daemon-set-row',
      wordings: [
        {
          text: regex`${NAME}(\d+) \d+ (\d+) (?:\d+ \d+ )?(?:<none>|[^\s=]+=\S*) ${SETTLED_AGE}`,
          example: 'agent   6   6   4   6   4   <none>   30d',
        },
      ],
      when: fewer(2, 1),
    },
    {
      name: 'service-row',
      wordings: [
        {
          text: /(?:^|\S )(?:replicated|global) (\d+)\/(\d+)(?!\S)/,
          example: 'q1w2e3r4t5y6   shop_cart   replicated   1/4   cart:9',
        },
      ],
      when: fewer(1, 2),
    },
    {
      name: 'old-service-row',
      wordings: [
        {
          text: / (\d+)\/(\d+) (?<=^(?=[a-z]*\d)[a-z0-9]{12} \S{1,80} \S{3,9} )[a-z]/,
          example: 'q1w2e3r4t5y6   cart   0/4   cart:9',
        },
      ],
      when: fewer(1, 2),
    },
  ],
};
