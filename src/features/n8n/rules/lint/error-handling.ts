import { callsOf } from '../callers.js';
import { effectOf, isTrigger } from '../effects.js';
import { Graph } from '../graph.js';
import { textsOf } from '../parameters.js';
import { asPublished, errorWorkflowOf, hasErrorTrigger, kindOf, type Node, type Workflow } from '../workflow.js';
import { eachNode, type LintRule, type Subject, type Surroundings } from './rule.js';

/** A person watches a manual run, and a sub-workflow's failure fails its caller. */
const ATTENDED_TRIGGERS = ['manualTrigger', 'start', 'executeWorkflowTrigger', 'errorTrigger', 'evaluationTrigger'];
const BRANCHING_KINDS = ['if', 'switch', 'filter'];

/** The error output comes after a node's own outputs. Null is for a number that depends on the parameters. */
const OWN_OUTPUTS = new Map([
  ['if', 2],
  ['splitInBatches', 2],
  ['compareDatasets', 4],
  ['switch', null],
  ['textClassifier', null],
  ['sentimentAnalysis', null],
  ['guardrails', null],
]);

export function runsUnattended(nodes: Node[]): boolean {
  return nodes.some((node) => isTrigger(node) && !ATTENDED_TRIGGERS.includes(kindOf(node)));
}

/** Why n8n would not run the error workflow with this id. */
export function errorWorkflowFault(id: string, { workflows, complete }: Surroundings): string | undefined {
  const handler: Workflow | undefined = workflows.get(id);
  if (!handler) return complete ? 'does not exist, or the API key cannot see it' : undefined;
  if (handler.isArchived) return 'is archived';
  if (handler.activeVersionId === null) return 'is not published';
  return hasErrorTrigger(asPublished(handler)) ? undefined : 'has no Error Trigger';
}

function isLookedAt(node: Node, graph: Graph): boolean {
  return (
    graph.next(node).some((next) => BRANCHING_KINDS.includes(kindOf(next))) ||
    graph.after(node).some((later) => textsOf(later).some(({ text }) => /[.['"]error\b/.test(text)))
  );
}

/** A sub-workflow's last node gives its error to the caller. One that is not at hand may well look at it. */
function isLeftToCaller(node: Node, { workflow, graph, surroundings }: Subject): boolean {
  if (graph.next(node).length > 0 || !graph.before(node).some((one) => kindOf(one) === 'executeWorkflowTrigger'))
    return false;
  return callsOf(workflow, [...surroundings.workflows.values()]).every(({ parent, call }) =>
    isLookedAt(call, new Graph(parent)),
  );
}

export const ERROR_HANDLING_RULES: LintRule[] = [
  {
    id: 'no-error-workflow',
    level: 'warning',
    remedy: 'Run `reprise n8n connect`, or choose an error workflow in the workflow settings.',
    check: ({ workflow, nodes }) =>
      errorWorkflowOf(workflow) === undefined && !hasErrorTrigger(workflow) && runsUnattended(nodes)
        ? [{ message: 'The workflow has no error workflow, so nobody hears when it fails.' }]
        : [],
  },
  {
    id: 'dead-error-workflow',
    level: 'error',
    remedy: 'Publish an error workflow that starts with an Error Trigger, and choose it in the workflow settings.',
    check: ({ workflow, surroundings }) => {
      const id = errorWorkflowOf(workflow);
      const fault = id && errorWorkflowFault(id, surroundings);
      return fault ? [{ message: `The error workflow ${id} ${fault}, so failures are dropped.` }] : [];
    },
  },
  {
    id: 'swallowed-error',
    level: 'warning',
    remedy: 'Set On Error to "Stop Workflow", wire an error output, or check `$json.error` in the next node.',
    check: eachNode((node, subject) => {
      const continues = node.onError === 'continueRegularOutput' || (node.continueOnFail === true && !node.onError);
      if (!continues || (effectOf(node) === 'local' && kindOf(node) !== 'code')) return undefined;
      const isChecked = isLookedAt(node, subject.graph) || isLeftToCaller(node, subject);
      return !isChecked && 'It continues after an error that no later node looks at, so the run ends as a success.';
    }),
  },
  {
    id: 'unwired-error-output',
    level: 'error',
    remedy: 'Connect the error output, or set On Error to "Stop Workflow".',
    check: eachNode((node, { graph }) => {
      const output = OWN_OUTPUTS.get(kindOf(node));
      if (node.onError !== 'continueErrorOutput' || output === null) return undefined;
      if (graph.wires.some(({ from, channel }) => from === node.name && channel !== 'main')) return undefined;
      return (
        graph.next(node, output ?? 1).length === 0 &&
        'Its error output leads nowhere, so failed items vanish and the run ends as a success.'
      );
    }),
  },
];
