import { isObject, type Json, valueAt } from '../../../../domain/json/value.js';
import { effectOf, isTrigger, sendsMessage } from '../effects.js';
import type { Graph } from '../graph.js';
import { referencesOf, scriptsOf, withoutStrings } from '../parameters.js';
import { readsIn } from '../reads.js';
import { codeOf, isLoop, kindOf, type Node, parameter, textParameter } from '../workflow.js';
import { eachNode, type Hit, type LintRule, quoted } from './rule.js';

const STORES = [
  'postgres',
  'mySql',
  'microsoftSql',
  'supabase',
  'googleSheets',
  'airtable',
  'notion',
  'baserow',
  'nocoDb',
  'mongoDb',
  'dataTable',
];
const SENT = /(?<![a-z])(?:sent|notified|emailed|reminded|contacted)(?![a-z])/i;

function updatesRecord(node: Node): boolean {
  if (!STORES.includes(kindOf(node)) || node.disabled) return false;
  const operation = textParameter(node, 'operation') ?? '';
  return operation === 'executeQuery'
    ? /\bupdate\s+\S+\s+set\b/i.test(textParameter(node, 'query') ?? '')
    : /update|upsert/i.test(operation);
}

/** A sheet's `schema` lists every column, also those that the node does not write. */
function marksAsSent(node: Node): boolean {
  const written = JSON.stringify(node.parameters, (key, value) => (key === 'schema' ? undefined : value));
  return updatesRecord(node) && SENT.test(`${node.name} ${written.replace(/([a-z])([A-Z])/g, '$1 $2')}`);
}

/** A webhook brings its record once. It is a run that fetches the unmarked ones that sends again. */
function getsRecordPushed(node: Node, graph: Graph): boolean {
  const before = graph.before(node);
  const triggers = before.filter(isTrigger);
  const isPushed = triggers.length > 0 && triggers.every((one) => ['webhook', 'formTrigger'].includes(kindOf(one)));
  return isPushed && !before.some((one) => STORES.includes(kindOf(one)) && effectOf(one) === 'repeatable');
}

/** Whether a Code, Set or Summarize node just before has worked the value out. */
function isComputed(condition: Json, node: Node, graph: Graph): boolean {
  const left = String(valueAt(condition, ['leftValue']));
  const [read] = readsIn(left);
  const makesNumber = (one: Node): boolean => {
    const fields = parameter(one, 'assignments.assignments');
    const isNumber = (field: Json): boolean =>
      valueAt(field, ['name']) === read?.path.slice(1).join('.') && valueAt(field, ['type']) === 'number';
    const field = read?.path.at(-1);
    const isCoded = field !== undefined && (codeOf(one)?.includes(field) ?? false);
    return isCoded || kindOf(one) === 'summarize' || (Array.isArray(fields) && fields.some(isNumber));
  };
  const makers = read?.node === undefined ? graph.previous(node) : [graph.node(read.node) ?? []].flat();
  return /[\w)\]]\s*[-*/%]\s*[\w($]/.test(withoutStrings(left)) || (makers.length > 0 && makers.every(makesNumber));
}

function readersOfRow(insert: Node, graph: Graph, nodes: Node[]): Node[] {
  const readsField = (node: Node): boolean =>
    scriptsOf(node).some((script) =>
      /(?:\$json|\$input\.(?:item|first\(\))\.json)(?:\??\.(?!success\b|error\b)\w|\[)/.test(script),
    );
  const direct = graph
    .next(insert, 0)
    .filter((next) => !next.disabled && graph.previous(next).length === 1 && readsField(next));
  const byName = nodes.filter(
    (node) => referencesOf(node).includes(insert.name) && !scriptsOf(node).some((script) => /\.success\b/.test(script)),
  );
  return [...new Set([...direct, ...byName])];
}

function loopFault(loop: Node, graph: Graph): string | Hit | undefined {
  if (loop.typeVersion < 2) return undefined;
  const [body, done] = loop.typeVersion < 3 ? [0, 1] : [1, 0];
  const returns = (output: number, stop: (node: Node) => boolean): boolean =>
    graph.reach(graph.next(loop, output), stop).includes(loop);
  if (returns(body, (node) => node === loop)) return undefined;
  // An inner loop's "done" comes back too, but by way of the outer loop.
  if (returns(done, isLoop)) return 'The loop is wired to the "done" output, so its nodes never run.';
  if (graph.next(loop, body).length > 0)
    return {
      level: 'warning',
      message: 'Nothing leads back from the "loop" output, so only the first batch is handled.',
    };
  return graph.next(loop, done).length > 0 ? 'Only the "done" output is wired, and it never fires.' : undefined;
}

/** What loose validation makes of a value that is not of the condition's type, by the version of the conditions. */
function looseReading(condition: Json, version: number): string | undefined {
  const operator = valueAt(condition, ['operator']);
  if (!isObject(operator) || /exists|empty/i.test(String(operator.operation))) return undefined;
  // A comparison or a negation already gives a real boolean.
  const left = String(valueAt(condition, ['leftValue']));
  if (!/^=\s*\{\{[^=<>!]*\}\}\s*$/.test(left) || /\)\s*\}\}\s*$|\.length\b/.test(left)) return undefined;
  if (operator.type === 'boolean') return `the text "${version < 2 ? 'false' : 'no'}" counts as true`;
  return operator.type === 'number' && version < 3 ? 'an empty text counts as 0' : undefined;
}

export const DATA_FLOW_RULES: LintRule[] = [
  {
    id: 'insert-without-returning',
    level: 'error',
    remedy: 'End the statement with RETURNING and the columns that are needed.',
    check: eachNode((node, { graph, nodes }) => {
      const query = textParameter(node, 'query') ?? '';
      if (kindOf(node) !== 'postgres' || textParameter(node, 'operation') !== 'executeQuery') return undefined;
      if (!/\binsert\s+into\b/i.test(query) || /\breturning\b|;\s*(?:select|with)\b/i.test(query)) return undefined;
      const readers = readersOfRow(node, graph, nodes).map(({ name }) => name);
      return (
        readers.length > 0 && `The INSERT puts out only {success: true}, but ${quoted(readers)} reads fields from it.`
      );
    }),
  },
  {
    id: 'send-before-mark',
    level: 'warning',
    remedy: 'Mark the record, say as "sending", before the message goes out.',
    check: eachNode((node, { graph }) => {
      if (!sendsMessage(node) || graph.before(node, isLoop).some(updatesRecord)) return undefined;
      if (getsRecordPushed(node, graph)) return undefined;
      const mark = graph.after(node, (later) => isLoop(later) || sendsMessage(later)).find(marksAsSent);
      return (
        mark &&
        `It sends before "${mark.name}" marks the record, so after a failure in between the next run sends again.`
      );
    }),
  },
  {
    id: 'loop-wiring',
    level: 'error',
    remedy: 'Wire the nodes that handle a batch to the "loop" output, and the last of them back to this node.',
    check: eachNode((node, { graph }) => isLoop(node) && loopFault(node, graph)),
  },
  {
    id: 'loose-condition',
    level: 'warning',
    remedy: 'Switch off "Convert types where required", and convert the value in the expression.',
    check: eachNode((node, { graph }) => {
      const conditions = parameter(node, 'conditions.conditions');
      const switched = parameter(node, 'looseTypeValidation') ?? parameter(node, 'options.looseTypeValidation');
      const isLoose = switched === true || parameter(node, 'conditions.options.typeValidation') === 'loose';
      if (!['if', 'filter'].includes(kindOf(node)) || !isLoose || !Array.isArray(conditions)) return undefined;
      const version = Number(parameter(node, 'conditions.options.version') ?? 1);
      const reading = conditions
        .filter(
          (condition) => valueAt(condition, ['operator', 'type']) !== 'number' || !isComputed(condition, node, graph),
        )
        .map((condition) => looseReading(condition, version))
        .find(Boolean);
      return reading && `Types are checked loosely, so ${reading}.`;
    }),
  },
];
