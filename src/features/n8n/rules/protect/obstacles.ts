import { callsOf } from '../callers.js';
import { effectOf, isBuiltIn, isTrigger } from '../effects.js';
import { Graph } from '../graph.js';
import { scriptsOf, textsOf } from '../parameters.js';
import { type Read, readsOf } from '../reads.js';
import { codeOf, kindOf, type Node, parameter, textParameter, type Workflow } from '../workflow.js';
import { keyHeaderOf } from './request.js';
import { ROW_BY_ROW, worksRowByRow } from './row-by-row.js';
import { doneOutputOf, getsOneRow, loopFedBy, type Site } from './site.js';

/** Each gives the reason why a row cannot safely be run again by itself, as the end of "It is left as it is: ...". */
type Check = (site: Site) => string | false | undefined;

const SEVERAL_OUTPUTS = ['textClassifier', 'sentimentAnalysis', 'guardrails', 'evaluation'];
/** With an error output n8n no longer pairs items by their count. These say themselves which row an item came of. */
const PAIRING_KINDS =
  `httpRequest graphql postgres mySql microsoftSql mongoDb redis supabase dataTable googleSheets airtable
  baserow nocoDb notion slack discord telegram gmail emailSend sendGrid mailchimp microsoftOutlook microsoftTeams hubspot
  salesforce pipedrive zendesk stripe shopify wooCommerce jira github trello googleDrive googleCalendar awsS3`.split(
    /\s+/,
  );
const BY_POSITION = /\$(?:itemIndex|runIndex|position|prevNode|getWorkflowStaticData)\b/;
const RESPONDERS = ['respondToWebhook', 'form', 'chat'];

/** Whether it is a node that `protect` has anything to say about. */
export function callsOut(node: Node, graph: Graph): boolean {
  return effectOf(node) !== 'local' && graph.previous(node).length > 0;
}

const ofTheNode: Check = ({ node, graph }) => {
  const kind = kindOf(node);
  if (node.disabled) return 'it is switched off';
  if (
    node.continueOnFail ||
    (node.onError ?? 'stopWorkflow') !== 'stopWorkflow' ||
    parameter(node, 'options.response.response.neverError')
  )
    return 'it has error handling of its own';
  if (kind === 'executeWorkflow') return 'its error does not say how far the sub-workflow came';
  if (codeOf(node) !== undefined || /^execute|^ssh$/.test(kind)) return 'its error does not say what its code has done';
  if (!isBuiltIn(node)) return 'it is a community node, which may not say which rows failed';
  if (SEVERAL_OUTPUTS.includes(kind) || graph.wires.some(({ from, output }) => from === node.name && output > 0))
    return 'it has several outputs';
  if (node.alwaysOutputData) return 'with Always Output Data, a failed row would go on as an empty one';
  if (/AndWait$/.test(textParameter(node, 'operation') ?? '')) return 'it waits for an answer';
  if (graph.attachedTo(node).some((part) => effectOf(part) !== 'repeatable'))
    return 'it has a tool or a memory, which may have acted before it failed';
  if (parameter(node, 'options.queryBatching') === 'transaction') return 'its rows are one transaction';
  if (parameter(node, 'options.pagination') && effectOf(node) !== 'repeatable')
    return 'it makes several calls for a row';
  if (kind !== 'httpRequest') return graph.previous(node).length > 1 && 'it gets rows from several nodes';
  return node.typeVersion < 3 && 'it is an old version of HTTP Request, whose error does not name its row';
};

const ofLoops: Check = (site) => {
  const { node, graph, loops, later } = site;
  if (later.includes(node)) return 'it is in a loop that is not a Loop Over Items';
  if (loops.length > 1) return 'it is in a loop inside a loop';
  const [loop] = loops;
  if (!loop) return undefined;
  if (loop.typeVersion < 2 || parameter(loop, 'options.reset')) return `"${loop.name}" is not a plain loop over rows`;
  const reader = graph
    .reach(graph.next(loop, doneOutputOf(loop)))
    .find((one) => readsOf(one).some((read) => read.node === loop.name));
  if (reader) return `"${reader.name}" reads the loop's result by name`;
  const isFork = (one: Node): boolean => ['if', 'switch', 'filter'].includes(kindOf(one));
  const fork = graph.after(node, (one) => one === loop).find(isFork);
  const isBatched = (parameter(loop, 'batchSize') ?? (loop.typeVersion < 3 ? 10 : 1)) !== 1;
  return (
    fork &&
    isBatched &&
    loopFedBy(site) &&
    `the loop could end early if "${fork.name}" let none of a batch's good rows through`
  );
};

const ofCaller: Check = ({ node, graph, later }) => {
  const waiting = graph.before(node).find((trigger) => awaitsResult(trigger, later));
  return waiting && `the caller of "${waiting.name}" waits for the result, and would be told of a success`;
};

function awaitsResult(trigger: Node, later: Node[]): boolean {
  if (!isTrigger(trigger)) return false;
  const mode = textParameter(trigger, 'responseMode');
  if (['chatTrigger', 'mcpTrigger'].includes(kindOf(trigger)) || mode === 'lastNode' || mode === 'streaming')
    return true;
  return later.some((one) => RESPONDERS.includes(kindOf(one)) && !one.disabled);
}

const ofLaterNodes: Check = ({ node, telling, isAlone }) => {
  const handler = telling.find((one) => readsOf(one).some(({ path }) => path[0] === 'json' && path[1] === 'error'));
  if (handler) return `"${handler.name}" looks at its errors`;
  if (isAlone) return undefined;
  const gatherer = [...(node.executeOnce ? [] : [node]), ...telling].find((one) => !worksRowByRow(one));
  if (!gatherer) return undefined;
  const advice =
    codeOf(gatherer) === undefined ? '' : `. If it treats each row by itself, write ${ROW_BY_ROW} in its notes`;
  return `"${gatherer.name}" takes the rows together, so it would run without the failed ones and then again${advice}`;
};

const ofExpressions: Check = (site) => {
  const { workflow, graph, node, later, telling } = site;
  const run = [node, ...later];
  const before = graph.before(node);
  for (const reader of workflow.nodes.filter(({ disabled }) => !disabled)) {
    const isRun = run.some((one) => one === reader || graph.attachedTo(one).includes(reader));
    if (isRun && !telling.includes(reader) && later.includes(reader)) continue;
    if (isRun && scriptsOf(withoutKey(reader)).some((script) => BY_POSITION.test(script)))
      return `"${reader.name}" depends on a row's position or on the run that it is in`;
    const isOfRun = ({ node: name }: Read): boolean => run.some((one) => one.name === name);
    const odd = readsOf(reader).find((read) =>
      isRun ? !canServe(read, isOfRun(read), site) : isOfRun(read) && !before.includes(reader),
    );
    if (odd)
      return `"${reader.name}" reads ${odd.node === undefined ? 'its input' : `"${odd.node}"`} in a way that one row alone cannot serve`;
  }
  const pairsBack = later.find((one) =>
    readsOf(one).some(({ node: name, how }) => how === 'item' && before.some((earlier) => earlier.name === name)),
  );
  const pairs = PAIRING_KINDS.includes(kindOf(node)) || node.type.startsWith('@n8n/') || getsOneRow(node, graph);
  return (
    pairsBack &&
    !pairs &&
    `"${pairsBack.name}" needs to know which row an item came of, and this kind of node may not say`
  );
};

function canServe({ node: name, how }: Read, isOfRun: boolean, { graph, node, isAlone, loops }: Site): boolean {
  if (name === undefined) return how !== 'other';
  if (isOfRun) return how === 'item' || isAlone;
  const earlier = graph.node(name);
  if (!earlier || how === 'other') return false;
  if (how === 'position') return getsOneRow(earlier, graph) && graph.before(node).includes(earlier) && isAlone;
  // A batch is one row when it is run again.
  return (
    how === 'item' ||
    !loops.some((loop) => graph.reach([loop]).includes(earlier) && (parameter(loop, 'batchSize') ?? 1) !== 1)
  );
}

/** The idempotency key that a row was sent with is kept, however it was made. */
function withoutKey(node: Node): Node {
  const key = keyHeaderOf(node)?.value;
  const others = textsOf(node).filter(({ text }) => text !== key);
  return key === undefined ? node : { ...node, parameters: { texts: others.map(({ text }) => text) } };
}

/** With `others`, the instance's workflows, a sub-workflow's callers are looked at too. */
export function obstacleAt(site: Site, others?: Workflow[]): string | undefined {
  const ofParents: Check = () => others && parentsObstacle(site, others);
  for (const check of [ofTheNode, ofLoops, ofCaller, ofParents, ofLaterNodes, ofExpressions]) {
    const reason = check(site);
    if (reason) return reason;
  }
  return undefined;
}

export function isInSubWorkflow({ graph, node }: Site): boolean {
  return graph.before(node).some((one) => kindOf(one) === 'executeWorkflowTrigger');
}

function parentsObstacle(site: Site, others: Workflow[]): string | undefined {
  if (!isInSubWorkflow(site)) return undefined;
  const calls = callsOf(site.workflow, others);
  if (calls.length === 0) return 'it is in a sub-workflow whose callers are not known';
  const user = calls.find(({ parent, call }) => usesResult(new Graph(parent), call));
  return user && `${JSON.stringify(user.parent.name)} calls this workflow and goes on with its result`;
}

function usesResult(graph: Graph, call: Node): boolean {
  if (parameter(call, 'options.waitForSubWorkflow') === false) return false;
  const passesItOn = (one: Node): boolean => kindOf(one) === 'executeWorkflowTrigger' || awaitsResult(one, []);
  return kindOf(call) === 'toolWorkflow' || graph.next(call).length > 0 || graph.before(call).some(passesItOn);
}
