import { digest } from '../../../../domain/digest.js';
import type { JsonObject } from '../../../../domain/json/value.js';
import type { Wire } from '../graph.js';
import type { Node, Workflow } from '../workflow.js';

/** Stock nodes that every n8n 2 has, and wires between them. */

export type Position = [x: number, y: number];
export type Canvas = Pick<Workflow, 'nodes' | 'connections'>;

/** From one node to the next, as the editor spaces them. */
export const STEP = { x: 224, y: 176 };

const VERSIONS = {
  webhook: 2,
  httpRequest: 4.2,
  set: 3.4,
  code: 2,
  if: 2.2,
  filter: 2.2,
  switch: 3.2,
  noOp: 1,
  stickyNote: 1,
};

export function stockNode(kind: keyof typeof VERSIONS, name: string, position: Position, parameters: JsonObject): Node {
  return { id: idFrom(name), name, type: `n8n-nodes-base.${kind}`, typeVersion: VERSIONS[kind], position, parameters };
}

/** The same for the same seed, so that a second run changes nothing. */
export function idFrom(seed: unknown): string {
  return digest(seed).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}

export function isTrue(leftValue: string): JsonObject {
  const operator = { type: 'boolean', operation: 'true', singleValue: true };
  const options = { version: 2, typeValidation: 'strict', caseSensitive: true, leftValue: '' };
  return {
    conditions: {
      combinator: 'and',
      options,
      conditions: [{ id: idFrom(leftValue), leftValue, rightValue: '', operator }],
    },
    options: {},
  };
}

/** A Set node's parameters, for an item with this one text. */
export function onlyField(name: string, value: string): JsonObject {
  return { assignments: { assignments: [{ id: idFrom(name), name, type: 'string', value }] }, options: {} };
}

export function positionOf({ position }: Node): Position {
  return Array.isArray(position) ? [Number(position[0]), Number(position[1])] : [0, 0];
}

export function wire(from: string, to: string, output = 0): Wire {
  return { from, to, output, input: 0, channel: 'main' };
}

export function connectionsOf(wires: Wire[]): Workflow['connections'] {
  const connections = new Map<string, Record<string, JsonObject[][]>>();
  for (const { from, to, output, input, channel } of wires) {
    const channels = connections.get(from) ?? {};
    const outputs = channels[channel] ?? [];
    while (outputs.length <= output) outputs.push([]);
    outputs[output]?.push({ node: to, type: channel, index: input });
    connections.set(from, { ...channels, [channel]: outputs });
  }
  return Object.fromEntries(connections);
}
