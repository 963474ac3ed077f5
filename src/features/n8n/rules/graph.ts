import { isObject } from '../../../domain/json/value.js';
import type { Node, Workflow } from './workflow.js';

export interface Wire {
  from: string;
  to: string;
  output: number;
  input: number;
  /** `main` carries items. The others attach a model, a tool or a memory to an AI node. */
  channel: string;
}

/** A workflow's nodes and the way that items go between them. A disabled node passes its items on. */
export class Graph {
  readonly wires: Wire[];
  private readonly byName: Map<string, Node>;
  private readonly leaving = new Map<string, Wire[]>();
  private readonly entering = new Map<string, Wire[]>();

  constructor({ nodes, connections }: Pick<Workflow, 'nodes' | 'connections'>) {
    this.byName = new Map(nodes.map((node) => [node.name, node]));
    this.wires = [...wiresIn(connections)];
    for (const wire of this.wires.filter(({ channel }) => channel === 'main')) {
      this.leaving.set(wire.from, [...(this.leaving.get(wire.from) ?? []), wire]);
      this.entering.set(wire.to, [...(this.entering.get(wire.to) ?? []), wire]);
    }
  }

  node(name: string): Node | undefined {
    return this.byName.get(name);
  }

  next(node: Node, output?: number): Node[] {
    const wires = (this.leaving.get(node.name) ?? []).filter((wire) => output === undefined || wire.output === output);
    return wires.flatMap(({ to }) => this.node(to) ?? []);
  }

  previous(node: Node): Node[] {
    return (this.entering.get(node.name) ?? []).flatMap(({ from }) => this.node(from) ?? []);
  }

  /** These nodes and all that follow them. The walk includes a node that `stop` picks, but does not pass it. */
  reach(starts: Node[], stop: (node: Node) => boolean = () => false): Node[] {
    return walk(starts, (node) => (stop(node) ? [] : this.next(node)));
  }

  after(node: Node, stop?: (node: Node) => boolean): Node[] {
    return this.reach(this.next(node), stop);
  }

  before(node: Node, stop: (node: Node) => boolean = () => false): Node[] {
    return walk(this.previous(node), (earlier) => (stop(earlier) ? [] : this.previous(earlier)));
  }

  /** The models, tools and memories that an AI node uses, and theirs. */
  attachedTo(node: Node): Node[] {
    const parts = (host: Node): Node[] =>
      this.wires.flatMap(({ from, to, channel }) => (channel !== 'main' && to === host.name && this.node(from)) || []);
    return walk(parts(node), parts);
  }
}

function walk(starts: Node[], step: (node: Node) => Node[]): Node[] {
  const seen = new Set(starts);
  for (const node of seen) for (const neighbour of step(node)) seen.add(neighbour);
  return [...seen];
}

function* wiresIn(connections: Workflow['connections']): Generator<Wire> {
  for (const [from, channels] of Object.entries(connections)) {
    for (const [channel, outputs] of Object.entries(isObject(channels) ? channels : {})) {
      for (const [output, ends] of (Array.isArray(outputs) ? outputs : []).entries()) {
        for (const end of Array.isArray(ends) ? ends : []) {
          if (isObject(end) && typeof end.node === 'string')
            yield { from, to: end.node, output, input: Number(end.index ?? 0), channel };
        }
      }
    }
  }
}
