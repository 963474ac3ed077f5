import { condition, type PatternGroup, regex, type Wording } from './pattern.js';

const TAINT = 'node\\.(?:alpha\\.)?kubernetes\\.io/(?:not-?ready|unreachable)';
/** What a probe printed is about its container, and a database calls its members nodes too. */
const NO_HOST: Wording[] = [
  { text: /probe (?:failed|errored)/, example: 'probe errored: node 2 is not ready' },
  { text: /\bpod \S+ (?:on node \S+ )?is not ready/, example: 'node worker-2: pod cart-0 is not ready' },
  { text: /(?:redis|elasticsearch|cassandra|rabbit(?:mq)?|kafka)(?![a-z-])/, example: 'redis node 2 is down' },
  { text: /cluster bus/, example: 'cluster bus: node 2 is unreachable' },
  { text: /wsrep/, example: 'WSREP: node is not ready' },
  { text: /networkclient/, example: '[NetworkClient] node 2 is not ready' },
];
const IS = /(?:is|are|was|been|became|went|now|as|still|status:?)/;

export const NODE_NOT_READY: PatternGroup = {
  class: 'node_not_ready',
  patterns: [
    {
      name: 'node-reason',
      wordings: [
        { text: /(?<!taint)nodenotready/, example: 'Warning NodeNotReady cart-0' },
        { text: /kubeletnotready/, example: 'Reason: KubeletNotReady' },
        { text: /nodestatus(?:unknown|neverupdated)/, example: 'Reason: NodeStatusUnknown' },
        { text: /\bnodelost\b/, example: 'cart-0   1/1   NodeLost   0   2d' },
        { text: /nodeunreachable/, example: 'Reason: NodeUnreachable' },
      ],
    },
    {
      name: 'kubelet-silent',
      wordings: [
        {
          text: /kubelet (?:stopped|never) post(?:ing|ed) node status/,
          example: 'Kubelet stopped posting node status.',
        },
        { text: /node (?:\S+ )?hasn't been updated\b/, example: '"Node hasn\'t been updated" node="worker-2"' },
        {
          text: /node (?:\S+ )?(?:which was running pod \S+ )?is unresponsive/,
          example: 'Node worker-2 is unresponsive',
        },
        {
          text: /is unreachable and some workloads/,
          example: 'worker-2 is unreachable and some workloads may be rescheduled',
        },
        {
          text: /node (?:heartbeat (?:missed|ttl expired)|\S+ (?:has )?missed (?:its )?heartbeat|has missed (?:its )?heartbeat)/,
          example: 'node worker-2 missed its heartbeat',
        },
        {
          text: /kubelet (?:has disappeared from|(?:on \S+ )?is (?:down|not (?:ready|posting|responding))\b)/,
          example: 'The kubelet on worker-2 is down',
        },
        {
          text: /readiness status of node \S+ has changed [1-9]/,
          example: 'The readiness status of node worker-2 has changed 4 times',
        },
        { text: /update ready status of pods on node/, example: 'Update ready status of pods on node [worker-2]' },
      ],
    },
    {
      name: 'node-row',
      wordings: [
        {
          text: /^\S+ (?:notready|unknown)(?:,schedulingdisabled)? (?:\S+ )?\d+[smhdy]\w* v\d/,
          example: 'worker-2   NotReady,SchedulingDisabled   worker   9d   v1.31.2',
        },
        {
          text: /^\S+ (?:\S+=\S+ )?notready(?:,schedulingdisabled)?(?: (?:\S+ )?\d+[smhdy]|$| <none>| master| control-plane| worker)/,
          example: 'worker-2   NotReady   9d',
        },
      ],
    },
    {
      name: 'swarm-node',
      wordings: [
        {
          text: /^\w{12,25} (?:\* )?\S+ (?:down|unknown) active\b/,
          example: 'k3j2h1g0f9d8s7a6q5w4e3r2t   worker-2   Down   Active',
        },
        {
          text: /node \S+ change state nodeactive --> nodefailed/,
          example: 'Node 77 change state NodeActive --> NodeFailed',
        },
        { text: /heartbeat failure\W{1,12}(?:state|addr)/, example: 'Message: "heartbeat failure", State: "down"' },
        {
          text: /\bdown\W{1,6}message\W{1,4}heartbeat failure/,
          example: 'State: "down", Message: "heartbeat failure"',
        },
        { text: /heartbeat to manager .{0,120}failed/, example: 'heartbeat to manager 192.0.2.1 failed' },
      ],
    },
    {
      name: 'node-not-ready',
      wordings: [
        {
          text: regex`(?<![/-])\bnodes?\b(?!\.\w)[^,;\n]{0,100}?\b(?:notready|(?:is|been) unready|${IS} not[- ]ready)\b`,
          example: 'Node worker-2 has been not ready since noon',
        },
        { text: /(?<![/-])\bnode(?:s|\(s\))?(?: \S+)? not[- _]ready/, example: 'node worker-2 not ready' },
        {
          text: /\bnode(?: \S+)? (?:is|became|marked(?: as)?) (?:unreachable|down)\b/,
          example: 'node worker-2 became unreachable',
        },
        { text: /has been unready for more than/, example: 'worker-2 has been unready for more than 15 minutes' },
        { text: /not ?ready nodes?\W{1,3}[1-9a-z]/, example: 'NotReady nodes: 2' },
        { text: /\b[1-9]\d* (?:not ?ready|unready) nodes?\b/, example: 'found 2 unready nodes' },
      ],
      unless: NO_HOST,
    },
    {
      name: 'node-condition',
      wordings: [
        {
          text: /condition \W?ready\W? of node \S+ (?:is|was) (?:false|unknown)/,
          example: 'Condition Ready of node worker-2 was Unknown',
        },
        {
          text: /node condition \W?ready\W? is now:? (?:false|unknown)/,
          example: 'Node condition Ready is now: False',
        },
        {
          text: /node \S+ (?:has |is reporting |reports )(?:unhealthy )?(?:condition |status )?\W?ready\W{1,3}(?:false|unknown)/,
          example: 'node worker-2 reports Ready=False',
        },
        {
          text: /condition \W?ready\W? on node is reporting status \W?(?:false|unknown)/,
          example: 'Condition Ready on node is reporting status Unknown',
        },
        {
          text: /nodecondition\{type:ready,status:(?:false|unknown)/,
          example: 'NodeCondition{Type:Ready,Status:False}',
        },
        {
          text: /^kube_node_status_condition\{(?=.*condition="ready")(?=.*status="(?:false|unknown)").*\} 1/,
          example: 'kube_node_status_condition{condition="Ready",status="false"} 1',
        },
        {
          text: condition('(?:memory|disk|pid)pressure', 'unknown'),
          example: '"type": "DiskPressure",\n"status": "Unknown",',
        },
      ],
    },
    // Only a node's conditions have a heartbeat.
    {
      name: 'heartbeat-not-ready',
      wordings: [
        { text: condition('ready', 'false'), example: '- lastHeartbeatTime: null\n  status: "False"\n  type: Ready' },
      ],
      when: ({ input }) => /last ?heartbeat ?time/.test(input),
    },
    // A pod's Ready is false all the time, and other controllers start theirs as unknown, with a reason.
    {
      name: 'ready-unknown',
      wordings: [{ text: condition('ready', 'unknown'), example: 'status: Unknown\ntype: Ready' }],
      unless: /reason\W{1,4}(?!node|kubelet)[a-z]|reconcil|progress|deploying/,
    },
    {
      name: 'runtime-down',
      wordings: [
        { text: /pleg is not healthy/, example: 'PLEG is not healthy' },
        { text: /container runtime is (?:down|not ready)/, example: 'worker-2: container runtime is not ready' },
        { text: /container runtime not ready/, example: 'Container runtime not ready' },
        { text: /runtime network (?:is )?not ready/, example: 'runtime network not ready' },
        { text: /networkpluginnotready/, example: 'reason:NetworkPluginNotReady' },
        { text: /network plugin (?:is not ready|returns error)/, example: 'Network plugin returns error: no config' },
        { text: /(?:network|runtime)ready=false/, example: 'worker-2: NetworkReady=false' },
      ],
    },
    {
      name: 'node-taint',
      wordings: [
        {
          text: regex`${TAINT}(?:=?:no(?:schedule|execute)|,value:)`,
          example: 'node.kubernetes.io/unreachable:NoSchedule',
        },
        {
          text: regex`${TAINT}\W{1,4}(?:effect\W{1,4}\w+\W{1,4})?timeadded`,
          example: 'taints:\n- key: node.kubernetes.io/not-ready\n  timeAdded: 2026-03-01T10:00:00Z',
        },
        {
          text: regex`\btaint(?:s|ed|ing)?\b[^~]{0,100}?${TAINT}`,
          example: 'Tainting worker-2 with node.kubernetes.io/unreachable',
        },
      ],
      unless:
        /tolerat|op=exists|operator\W{1,4}exists|noexecute for \d|has no \W|remov|untaint|no(?:schedule|execute)-/,
    },
  ],
};
