import { digest } from '../../../../domain/digest.js';
import { isObject, type Json, type JsonObject } from '../../../../domain/json/value.js';
import { CREDENTIAL_TYPE } from '../error-workflow.js';
import type { Wire } from '../graph.js';
import type { Read } from '../reads.js';
import { kindOf, type Node, type SavedWorkflow, type Workflow } from '../workflow.js';
import { errorExpression, originOf } from './expressions.js';
import {
  type Canvas,
  connectionsOf,
  idFrom,
  onlyField,
  type Position,
  positionOf,
  STEP,
  stockNode,
  wire,
} from './nodes.js';
import { obstacleAt } from './obstacles.js';
import { hasLastingKey, sendsJson, withBody, withKey } from './request.js';
import { doneOutputOf, type Site, siteOf } from './site.js';
import { protectedIn, reportingIn, withProtection } from './wiring.js';

/**
 * A companion is the workflow that runs one node, or the nodes after it, for one row. It is made of the published
 * original. Code nodes with the names of the earlier nodes give what those gave, so that expressions work unchanged.
 */

export const STEPS = ['call', 'repaired', 'later'] as const;

/** What its webhook is posted. */
export interface Order {
  step: (typeof STEPS)[number];
  /** The execution in which the row first failed, and the row's place in it. */
  since: string;
  place: [run: number, index: number];
  /** Where this row failed, and which parts of the earlier nodes' items are given below. */
  from: { executionId: string; node: string };
  reads: Read[];
  /** The row has been repaired or edited, so that execution no longer has its values. */
  isChanged?: boolean;
  /** For each earlier node, its items and which of them the row came of. */
  earlier: Record<string, { items: Json[]; at: number }>;
  row: Json;
  key?: string;
  body?: Json;
  /** What the node put out, for the later nodes. */
  output?: Json[];
}

export const ENTRY = 'Reprise';
export const CALLS = { call: 'Reprise: call', repaired: 'Reprise: call with the repair' };
export const ERROR = 'Reprise: error';
export const KEY_CREDENTIAL_NAME = 'Reprise retry key';

const ORDER = `$('${ENTRY}').first().json.body`;
const KEPT_SETTINGS = ['executionOrder', 'timezone', 'binaryMode', 'executionTimeout'];
const NOTE = `## Made by Reprise
It runs a failed row again. It is made anew from the published workflow, so edit that one. It may be deleted.`;

/** A part of every companion's name, by which those of one workflow, or of all, are found. */
export function companionTag(workflowId = ''): string {
  return `[Reprise retry ${workflowId}`;
}

export function isCompanion({ name }: Workflow): boolean {
  return name?.includes(companionTag()) ?? false;
}

/** The id of the workflow that it is a companion of. */
export function originalOf({ name }: Workflow): string | undefined {
  return /\[Reprise retry (\S+) \w+\]$/.exec(name ?? '')?.[1];
}

export function companionSuffix(workflowId: string, { id, name }: Node): string {
  return `${companionTag(workflowId)} ${digest(id ?? name).slice(0, 8)}]`;
}

export interface Companion extends Canvas {
  name: string;
  settings: JsonObject;
  /** Its webhook's. It changes with the content, so a call can never reach an older one. */
  path: string;
}

/** `original` is published and has its protection in it. `seal` stands for the key that the webhook asks for. */
export function companionOf(original: SavedWorkflow, site: Site, seal: string): Companion {
  const { node, reads } = site;
  const earlier = [...new Set(reads.map((read) => read.node as string))];
  const pairing = (previous: string | undefined): string =>
    previous === undefined ? '0' : `order.earlier[${JSON.stringify(previous)}].at`;
  const giver = (name: string, position: Position, items: string, previous: string | undefined): Node =>
    stockNode('code', name, position, {
      jsCode: `const order = ${ORDER};\nreturn ${items}.map(({ json = {}, binary }) => ({ json, ...(binary && { binary }), pairedItem: ${pairing(previous)} }));`,
    });
  const [x, y] = positionOf(node);
  const spot = (column: number, row: number): Position => [x + column * STEP.x, y + row * STEP.y];
  const top = Math.floor((Math.min(y, ...site.later.map((one) => positionOf(one)[1])) - y) / STEP.y) - 3;

  const stubs = earlier.map((name, at) =>
    giver(name, spot(at - earlier.length - 1, 0), `order.earlier[${JSON.stringify(name)}].items`, earlier[at - 1]),
  );
  const fork = stockNode('switch', 'Reprise: step', spot(-1, 0), {
    mode: 'expression',
    numberOutputs: STEPS.length,
    output: `={{ ${JSON.stringify(STEPS)}.indexOf(${ORDER}.step) }}`,
  });
  const chain = [ENTRY, ...earlier, fork.name];
  const wires = [...chain.slice(1).map((name, at) => wire(chain[at] as string, name)), wire(fork.name, node.name, 2)];
  const nodes = [...stubs, fork, giver(node.name, [x, y], 'order.output', earlier.at(-1))];
  nodes.push(stockNode('set', ERROR, spot(2, top - 1), onlyField('error', errorExpression())));

  const key = `={{ ${ORDER}.key }}`;
  const copies = [hasLastingKey(node) ? node : withKey(node, key)];
  if (sendsJson(node)) copies.push(withBody(withKey(node, key), `={{ JSON.stringify(${ORDER}.body) }}`));
  for (const [step, copy] of copies.entries()) {
    const name = Object.values(CALLS)[step] as string;
    const row = giver(`${name}, row`, spot(0, top - step), '[order.row]', earlier.at(-1));
    nodes.push(row, {
      ...copy,
      id: idFrom(name),
      name,
      position: spot(1, top - step),
      onError: 'continueErrorOutput',
      retryOnFail: false,
    });
    wires.push(wire(fork.name, row.name, step), wire(row.name, name), wire(name, ERROR, 1));
  }

  const later = laterPart(site);
  const whole = {
    nodes: [...nodes, ...later.nodes].map((one) => asIn(original, one)),
    connections: connectionsOf([...wires, ...later.wires]),
  };
  const canvas = protectLater(original, site, whole);
  const kept = Object.entries(original.settings).filter(([name]) => KEPT_SETTINGS.includes(name));
  const settings = { ...Object.fromEntries(kept), saveDataSuccessExecution: 'all', saveDataErrorExecution: 'all' };
  const path = `reprise-${digest([original.id, node.id, canvas, settings, seal]).slice(0, 40)}`;
  const hook = stockNode('webhook', ENTRY, spot(-earlier.length - 2, 0), {
    httpMethod: 'POST',
    path,
    authentication: 'headerAuth',
    options: { responseData: '={{ $execution.id }}' },
  });
  const note = stockNode('stickyNote', 'Reprise: note', spot(-earlier.length - 2, -2), { content: NOTE, width: 400 });
  const name = `${`${node.name} in ${original.name}`.slice(0, 70).toWellFormed()} ${companionSuffix(original.id, node)}`;
  return {
    name,
    path,
    settings,
    connections: canvas.connections,
    nodes: [{ ...hook, webhookId: idFrom(path) }, note, ...canvas.nodes],
  };
}

export function withCredential({ nodes }: Canvas, id: string): Node[] {
  const credentials = { [CREDENTIAL_TYPE]: { id, name: KEY_CREDENTIAL_NAME } };
  return nodes.map((node) => (node.name === ENTRY ? { ...node, credentials } : node));
}

/** The later nodes, and the models that they and the node itself use. */
function laterPart({ graph, node, later, loops }: Site): { nodes: Node[]; wires: Wire[] } {
  const attached = [...new Set([node, ...later].flatMap((one) => graph.attachedTo(one)))];
  // A Merge would wait for an input that has no part in this run.
  const isShared = (one: Node): boolean =>
    kindOf(one) === 'merge' && graph.previous(one).some((from) => from !== node && !later.includes(from));
  const has = (name: string): boolean => [node, ...later, ...attached].some((one) => one.name === name);
  const pastLoop = (one: Wire): Wire[] => {
    const loop = loops.find(({ name }) => name === one.to);
    const done = graph.wires.filter(({ from, output }) => from === loop?.name && output === doneOutputOf(loop));
    return loop ? done.map(({ to, input }) => ({ ...one, to, input })) : [one];
  };
  const wires = graph.wires
    .flatMap(pastLoop)
    .filter(({ from, to }) => has(from) && has(to))
    .map((one) => (one.to === node.name ? { ...one, to: CALLS.call } : one))
    .map((one) => (later.some((to) => to.name === one.to && isShared(to)) ? { ...one, input: 0 } : one));
  const passing = (one: Node): Node => (isShared(one) ? stockNode('noOp', one.name, positionOf(one), {}) : one);
  return { nodes: [...later.map(passing), ...attached], wires };
}

/** A later node that is protected in the original is so here too, and its rows are reported as the original's. */
function protectLater(original: SavedWorkflow, { workflow, graph, later, loops }: Site, canvas: Canvas): Canvas {
  const reporting = reportingIn(original);
  const names = protectedIn(original);
  const sites = later
    .filter((one) => names.has(one.name) && !graph.previous(one).some((from) => loops.includes(from)))
    .map((one) => siteOf(workflow, one))
    .filter((site) => !obstacleAt(site));
  const origin = originOf(original.id, original.name, `${ORDER}.since`);
  return reporting ? withProtection(canvas, sites, { ...reporting, origin }) : canvas;
}

/** Expressions that name the workflow mean the original. */
function asIn({ id, name }: SavedWorkflow, node: Node): Node {
  const own: Record<string, string> = { id, name };
  const rewritten = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(rewritten);
    if (isObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, rewritten(member)]));
    if (typeof value !== 'string') return value;
    return value.replace(/\$workflow\.(id|name)\b/g, (_, key: string) =>
      JSON.stringify(own[key]).replaceAll('}', '\\u007d'),
    );
  };
  return { ...node, parameters: rewritten(node.parameters) as JsonObject };
}
