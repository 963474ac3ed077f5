import type { Graph } from '../graph.js';
import type { Node, Workflow } from '../workflow.js';

/** An error breaks the workflow, loses failures or leaks a secret as it stands. A warning does on a bad day. */
export type LintLevel = 'error' | 'warning';

/** The other workflows that are known. Only a live instance shows that one does not exist. */
export interface Surroundings {
  workflows: ReadonlyMap<string, Workflow>;
  complete: boolean;
}

export interface Subject {
  /** As it is without what `protect` has added. */
  workflow: Workflow;
  graph: Graph;
  /** Less the disabled ones and the sticky notes. */
  nodes: Node[];
  protectedNames: ReadonlySet<string>;
  surroundings: Surroundings;
}

export interface Hit {
  node?: Node;
  /** Never quotes a parameter's value, which may be a secret. */
  message: string;
  level?: LintLevel;
}

export interface LintRule {
  id: string;
  level: LintLevel;
  remedy: string;
  check(subject: Subject): Hit[];
}

/** For a rule that judges one node at a time, and returns what is wrong with it. */
export function eachNode(
  judge: (node: Node, subject: Subject) => string | Omit<Hit, 'node'> | false | undefined,
): LintRule['check'] {
  return (subject) =>
    subject.nodes.flatMap((node) => {
      const hit = judge(node, subject);
      return hit ? { node, ...(typeof hit === 'string' ? { message: hit } : hit) } : [];
    });
}

export function quoted(names: string[]): string {
  return names.map((name) => `"${name}"`).join(', ');
}
