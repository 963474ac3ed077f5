import { effectOf } from '../effects.js';
import { Graph } from '../graph.js';
import { distinct, type Read, readsOf } from '../reads.js';
import { isLoop, type Node, type Workflow } from '../workflow.js';
import { keepsOneRow, worksRowByRow } from './row-by-row.js';

/** A node that calls out, with all that running it again for one row involves. The workflow has no protection in it. */
export interface Site {
  workflow: Workflow;
  graph: Graph;
  node: Node;
  /** The Loop Over Items nodes whose body it is in. */
  loops: Node[];
  /** The nodes that a row goes through after it. From a loop's body it goes straight on to the loop's "done". */
  later: Node[];
  /** Those of them that have an effect or lead to one. The others can do no harm. */
  telling: Node[];
  /** It never gets more than one row, and nothing else feeds the later nodes. */
  isAlone: boolean;
  /** What it and the later nodes take from the nodes before. */
  reads: Read[];
}

export function siteOf(workflow: Workflow, node: Node): Site {
  const graph = new Graph(workflow);
  const loops = graph.before(node).filter((loop) => isLoop(loop) && bodyOf(loop, graph).includes(node));
  const reached = new Set(nextFor(node, graph, loops));
  for (const one of reached) for (const next of nextFor(one, graph, loops)) reached.add(next);
  const acts = (one: Node): boolean => effectOf(one) !== 'local';
  const telling = [...reached].filter((one) => graph.reach([one], (next) => loops.includes(next)).some(acts));
  const isFedOnlyBy = (one: Node, feeders: Node[]): boolean =>
    graph.previous(one).every((from) => feeders.includes(from));
  const isAlone =
    loops.length === 0 &&
    (node.executeOnce ? graph.previous(node).length === 1 : getsOneRow(node, graph)) &&
    [...reached].every((one) => isFedOnlyBy(one, [node, ...reached]));
  const idle = [...reached].filter((one) => !isAlone && !telling.includes(one) && !worksRowByRow(one));
  const dropped = graph.reach(idle, (next) => loops.includes(next));
  const later = [...reached].filter((one) => telling.includes(one) || !dropped.includes(one));
  const run = [node, ...later].flatMap((one) => [one, ...graph.attachedTo(one)]);
  const isEarlier = ({ node: name }: Read): boolean => name !== undefined && !run.some((one) => one.name === name);
  return {
    workflow,
    graph,
    node,
    loops,
    later,
    telling,
    isAlone,
    reads: distinct(run.flatMap(readsOf).filter(isEarlier)),
  };
}

export function getsOneRow(node: Node, graph: Graph): boolean {
  const chain = [node, ...graph.before(node)];
  return chain.slice(1).every(keepsOneRow) && chain.every((one) => graph.previous(one).length <= 1);
}

export function doneOutputOf(loop: Node): number {
  return loop.typeVersion < 3 ? 1 : 0;
}

function bodyOf(loop: Node, graph: Graph): Node[] {
  const isEnd = (node: Node): boolean => node === loop;
  return graph.reach(graph.next(loop, 1 - doneOutputOf(loop)), isEnd);
}

function nextFor(node: Node, graph: Graph, loops: Node[]): Node[] {
  const past = (next: Node): Node[] => (loops.includes(next) ? graph.next(next, doneOutputOf(next)) : [next]);
  return graph
    .next(node)
    .flatMap(past)
    .filter((next) => !loops.includes(next));
}

/** The loop that stops unless this node passes something on. */
export function loopFedBy({ graph, node, loops }: Site): Node | undefined {
  return graph.after(node, (next) => loops.includes(next)).find((next) => loops.includes(next));
}
