import { anyOf, condition, type PatternGroup } from './pattern.js';

const TAINT = 'node\\.(?:alpha\\.)?kubernetes\\.io/(?:not-?ready|unreachable)';
/** What a probe printed is about its container, and a database calls its members nodes too. */
const NO_HOST =
  /probe (?:failed|errored)|\bpod \S+ (?:on node \S+ )?is not ready|(?:redis|elasticsearch|cassandra|rabbit(?:mq)?|kafka)(?![a-z-])|cluster bus|wsrep|networkclient/;

export const NODE_NOT_READY: PatternGroup = {
  class: 'node_not_ready',
  patterns: [
    {
      name: 'node-reason',
      text: /(?<!taint)nodenotready|kubeletnotready|nodestatus(?:unknown|neverupdated)|\bnodelost\b|nodeunreachable/,
    },
    {
      name: 'kubelet-silent',
      text: anyOf(
        /kubelet (?:stopped|never) post(?:ing|ed) node status|node (?:\S+ )?hasn't been updated\b/,
        /node (?:\S+ )?(?:which was running pod \S+ )?is unresponsive|is unreachable and some workloads/,
        /node (?:heartbeat (?:missed|ttl expired)|\S+ (?:has )?missed (?:its )?heartbeat|has missed (?:its )?heartbeat)/,
        /kubelet (?:has disappeared from|(?:on \S+ )?is (?:down|not (?:ready|posting|responding))\b)/,
        /readiness status of node \S+ has changed [1-9]|update ready status of pods on node/,
      ),
    },
    {
      name: 'node-row',
      text: anyOf(
        /^\S+ (?:notready|unknown)(?:,schedulingdisabled)? (?:\S+ )?\d+[smhdy]\w* v\d/,
        /^\S+ (?:\S+=\S+ )?notready(?:,schedulingdisabled)?(?: (?:\S+ )?\d+[smhdy]|$| <none>| master| control-plane| worker)/,
      ),
    },
    {
      name: 'swarm-node',
      text: anyOf(
        /^\w{12,25} (?:\* )?\S+ (?:down|unknown) active\b|node \S+ change state nodeactive --> nodefailed/,
        /heartbeat failure\W{1,12}(?:state|addr)|\bdown\W{1,6}message\W{1,4}heartbeat failure|heartbeat to manager .{0,120}failed/,
      ),
    },
    {
      name: 'node-not-ready',
      text: anyOf(
        /(?<![/-])\bnodes?\b(?!\.\w)[^,;\n]{0,100}?\b(?:notready|(?:is|been) unready|(?:is|are|was|been|became|went|now|as|still|status:?) not[- ]ready)\b/,
        /(?<![/-])\bnode(?:s|\(s\))?(?: \S+)? not[- _]ready|\bnode(?: \S+)? (?:is|became|marked(?: as)?) (?:unreachable|down)\b/,
        /has been unready for more than|not ?ready nodes?\W{1,3}[1-9a-z]|\b[1-9]\d* (?:not ?ready|unready) nodes?\b/,
      ),
      unless: NO_HOST,
    },
    {
      name: 'node-condition',
      text: anyOf(
        /condition \W?ready\W? of node \S+ (?:is|was) (?:false|unknown)|node condition \W?ready\W? is now:? (?:false|unknown)/,
        /node \S+ (?:has |is reporting |reports )(?:unhealthy )?(?:condition |status )?\W?ready\W{1,3}(?:false|unknown)/,
        /condition \W?ready\W? on node is reporting status \W?(?:false|unknown)|nodecondition\{type:ready,status:(?:false|unknown)/,
        /^kube_node_status_condition\{(?=.*condition="ready")(?=.*status="(?:false|unknown)").*\} 1/,
        condition('(?:memory|disk|pid)pressure', 'unknown'),
      ),
    },
    // Only a node's conditions have a heartbeat.
    {
      name: 'heartbeat-not-ready',
      text: anyOf(condition('ready', 'false')),
      when: ({ input }) => /last ?heartbeat ?time/.test(input),
    },
    // A pod's Ready is false all the time, and other controllers start theirs as unknown, with a reason.
    {
      name: 'ready-unknown',
      text: anyOf(condition('ready', 'unknown')),
      unless: /reason\W{1,4}(?!node|kubelet)[a-z]|reconcil|progress|deploying/,
    },
    {
      name: 'runtime-down',
      text: anyOf(
        /pleg is not healthy|container runtime is (?:down|not ready)|container runtime not ready/,
        /runtime network (?:is )?not ready|networkpluginnotready|network plugin (?:is not ready|returns error)|(?:network|runtime)ready=false/,
      ),
    },
    {
      name: 'node-taint',
      text: anyOf(
        `${TAINT}(?:=?:no(?:schedule|execute)|,value:)`,
        `${TAINT}\\W{1,4}(?:effect\\W{1,4}\\w+\\W{1,4})?timeadded`,
        `\\btaint(?:s|ed|ing)?\\b[^~]{0,100}?${TAINT}`,
      ),
      unless:
        /tolerat|op=exists|operator\W{1,4}exists|noexecute for \d|has no \W|remov|untaint|no(?:schedule|execute)-/,
    },
  ],
};
