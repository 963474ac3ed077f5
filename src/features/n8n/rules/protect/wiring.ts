import { tryParseJson } from '../../../../domain/json/text.js';
import { isObject, type JsonObject } from '../../../../domain/json/value.js';
import { CREDENTIAL_NAME, CREDENTIAL_TYPE, credentialIdOf } from '../error-workflow.js';
import { Graph, type Wire } from '../graph.js';
import { readsOf } from '../reads.js';
import type { Node, Workflow } from '../workflow.js';
import { type Origin, OWN_ORIGIN, ranExpression, reportExpression, SKIPPED } from './expressions.js';
import {
  type Canvas,
  connectionsOf,
  idFrom,
  isTrue,
  onlyField,
  type Position,
  positionOf,
  STEP,
  stockNode,
  wire,
} from './nodes.js';
import { doneOutputOf, loopFedBy, type Site } from './site.js';

/** Puts protection into a workflow, and takes it out. Each added node has its role in its notes, and is known by that. */

export const ROWS_PATH = '/v1/n8n/rows';
export const REPORT_SUFFIX = ': to Reprise';

export interface Reporting {
  url: string;
  credentialId?: string;
  /** Given for a companion, which has no loop around its nodes. */
  origin?: Origin;
}

const ROLES = {
  check: 'Lets good rows through. If the node fails as a whole, n8n passes its input on, and this stops it.',
  rows: 'Describes each failed row, without the credential.',
  report: 'Hands the row to Reprise. If that fails, so does the run.',
  skip: 'Drops what stood in for a batch in which every row failed.',
};
type Role = keyof typeof ROLES;

/** The settings that protection changes. Retry On Fail would send the good rows again. */
const CHANGED = ['onError', 'retryOnFail'];

function added(role: Role, node: Node, seed: Node, was: JsonObject = {}): Node {
  const notes = `${ROLES[role]}\nTo edit or remove it, use: reprise n8n unprotect\nreprise-protect: ${role} ${JSON.stringify(was)}`;
  return { ...node, id: idFrom([role, seed.id, seed.name]), notes };
}

function noteOf({ notes }: Node): { role: Role; was: JsonObject } | undefined {
  const [, role, was = ''] = /^reprise-protect: (check|rows|report|skip) (.*)$/m.exec(String(notes)) ?? [];
  const settings = tryParseJson(was);
  return role ? { role: role as Role, was: isObject(settings) ? settings : {} } : undefined;
}

export function isAdded(node: Node): boolean {
  return noteOf(node) !== undefined;
}

/** The names of the protected nodes, each with the settings that it had. */
export function protectedIn({ nodes }: Canvas): Map<string, JsonObject> {
  return new Map(
    nodes.flatMap((node) => {
      const note = noteOf(node);
      return note?.role === 'check' ? readsOf(node).map(({ node: name = '' }) => [name, note.was] as const) : [];
    }),
  );
}

export function reportingIn({ nodes }: Canvas): Reporting | undefined {
  const report = nodes.find((node) => noteOf(node)?.role === 'report');
  return report && { url: String(report.parameters.url), credentialId: credentialIdOf(report) };
}

/** The sites are of this canvas, or of the workflow that it copies. */
export function withProtection(canvas: Canvas, sites: Site[], reporting: Reporting): Canvas {
  const names = sites.map(({ node }) => node.name);
  const nodes = shifted(canvas.nodes, names, STEP.x);
  let { wires } = new Graph(canvas);
  const add = (node: Node): string => {
    while (nodes.some(({ name }) => name === node.name)) node.name += ' (2)';
    nodes.push(node);
    return node.name;
  };
  const putAfter = (name: string, output: number, next: string): void => {
    const moved = (one: Wire): Wire =>
      one.from === name && one.output === output ? { ...one, from: next, output: 0 } : one;
    wires = [...wires.map(moved), wire(name, next, output)];
  };

  for (const site of sites) {
    const at = nodes.findIndex(({ name }) => name === site.node.name);
    const node = nodes[at] as Node;
    const [x, y] = positionOf(node);
    const was = Object.fromEntries(CHANGED.flatMap((key) => (key in node ? [[key, node[key]]] : []))) as JsonObject;
    nodes[at] = { ...without(node, CHANGED), onError: 'continueErrorOutput' };
    const check = add(
      added(
        'check',
        stockNode('if', `${node.name}: did it run?`, [x + STEP.x, y], isTrue(ranExpression(node.name))),
        node,
        was,
      ),
    );
    // n8n runs the upper branch first, so the failed rows are safe before the good ones go on.
    const top = freeRow(nodes, x + 2 * STEP.x, y);
    const loop = reporting.origin ? undefined : loopFedBy(site);
    const text = reportExpression(site, reporting.origin ?? OWN_ORIGIN, loop !== undefined);
    const rows = add(
      added(
        'rows',
        stockNode('set', `${node.name}: failed rows`, [x + 2 * STEP.x, top], onlyField('report', text)),
        node,
      ),
    );
    const report = add(added('report', reportNode(node.name + REPORT_SUFFIX, [x + 3 * STEP.x, top], reporting), node));
    putAfter(node.name, 0, check);
    wires.push(
      wire(node.name, rows, 1),
      wire(check, rows, 1),
      wire(rows, report),
      ...(loop ? [wire(report, loop.name)] : []),
    );
  }
  for (const name of new Set(reporting.origin ? [] : sites.map((site) => loopFedBy(site)?.name))) {
    const loop = nodes.find((node) => node.name === name);
    if (!loop || !wires.some(({ from, output }) => from === name && output === doneOutputOf(loop))) continue;
    const [x, y] = positionOf(loop);
    const skip = stockNode(
      'filter',
      `${name}: real rows`,
      [x + STEP.x, freeRow(nodes, x + STEP.x, y)],
      isTrue(`={{ !$json.${SKIPPED} }}`),
    );
    putAfter(loop.name, doneOutputOf(loop), add(added('skip', skip, loop)));
  }
  return { nodes, connections: connectionsOf(wires) };
}

function reportNode(name: string, position: Position, { url, credentialId }: Reporting): Node {
  const node = stockNode('httpRequest', name, position, {
    method: 'POST',
    url,
    authentication: 'genericCredentialType',
    genericAuthType: CREDENTIAL_TYPE,
    sendBody: true,
    specifyBody: 'json',
    jsonBody: '={{ $json.report }}',
    // A login page in Reprise's place must not pass for a receipt.
    options: {
      timeout: 60_000,
      batching: { batch: { batchSize: 50, batchInterval: 200 } },
      response: { response: { responseFormat: 'json' } },
    },
  });
  const credentials = { [CREDENTIAL_TYPE]: { id: credentialId, name: CREDENTIAL_NAME } };
  return { ...node, credentials, retryOnFail: true, maxTries: 3, waitBetweenTries: 2000 };
}

/** The workflow as it was before, with whatever else has been changed in it since. */
export function withoutProtection<T extends Workflow>(workflow: T): T {
  if (!workflow.nodes.some(isAdded)) return workflow;
  const graph = new Graph(workflow);
  const roleOf = (name: string): Role | undefined => noteOf(graph.node(name) ?? ({} as Node))?.role;
  const onward = (one: Wire, depth = 0): Wire[] => {
    const role = roleOf(one.to);
    if (!role) return [one];
    const passed =
      (role === 'check' || role === 'skip') && depth < 3
        ? graph.wires.filter(({ from, output }) => from === one.to && output === 0)
        : [];
    return passed.flatMap(({ to, input }) => onward({ ...one, to, input }, depth + 1));
  };
  const wires = graph.wires.filter(({ from }) => !roleOf(from)).flatMap((one) => onward(one));
  const settings = protectedIn(workflow);
  const restored = (node: Node): Node => {
    const was = settings.get(node.name);
    const isUsersOwn =
      node.onError !== 'continueErrorOutput' || wires.some(({ from, output }) => from === node.name && output > 0);
    return !was || isUsersOwn ? node : { ...without(node, ['onError']), ...was };
  };
  const nodes = shifted(workflow.nodes.filter((node) => !isAdded(node)).map(restored), [...settings.keys()], -STEP.x);
  return { ...workflow, nodes, connections: connectionsOf(wires) };
}

function without(node: Node, keys: string[]): Node {
  return Object.fromEntries(Object.entries(node).filter(([key]) => !keys.includes(key))) as Node;
}

/** Opens a column to the right of each of these nodes, or closes it. */
function shifted(nodes: Node[], names: string[], by: number): Node[] {
  const columns = [...new Set(nodes.filter(({ name }) => names.includes(name)).map((node) => positionOf(node)[0]))];
  return nodes.map((node) => {
    const [x, y] = positionOf(node);
    const crossed = columns.filter((column) => x > column - Math.min(by, 0)).length;
    return crossed === 0 ? node : { ...node, position: [x + crossed * by, y] };
  });
}

/** The nearest height above `y` with room for two nodes from `x` on. */
function freeRow(nodes: Node[], x: number, y: number): number {
  const taken = nodes.filter(({ type }) => !type.endsWith('stickyNote')).map(positionOf);
  let top = y - STEP.y;
  while (
    taken.some(
      ([left, height]) => Math.abs(height - top) < STEP.y - 16 && left > x - STEP.x + 16 && left < x + 2 * STEP.x - 16,
    )
  )
    top -= STEP.y;
  return top;
}
