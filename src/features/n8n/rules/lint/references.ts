import { referencesOf } from '../parameters.js';
import { eachNode, type Hit, type LintRule, quoted, type Subject } from './rule.js';

/** Pasting a node whose name is taken appends a number, with no space: "Fetch1", but never "Respond 400". */
const SUFFIXED = /^(.*[^\d\s])[1-9]\d?$/;

/** As where the keys of `connections` are ids, and not names. */
function wiresFromNowhere({ graph }: Subject): Hit[] {
  const missing = [...new Set(graph.wires.map(({ from }) => from))].filter((name) => !graph.node(name));
  const more = missing.length > 3 ? ` and ${missing.length - 3} more` : '';
  const message = `Connections start at ${quoted(missing.slice(0, 3))}${more}, which the workflow does not have.`;
  return missing.length > 0 ? [{ message }] : [];
}

export const REFERENCE_RULES: LintRule[] = [
  {
    id: 'missing-node',
    level: 'error',
    remedy: 'Use the name that the node has now. Names are case-sensitive.',
    check: (subject) => [
      ...wiresFromNowhere(subject),
      ...eachNode((node, { graph }) => {
        const wired = graph.wires.filter(({ from }) => from === node.name).map(({ to }) => to);
        const missing = [...new Set([...referencesOf(node), ...wired])].filter((name) => !graph.node(name));
        return missing.length > 0 && `It refers to ${quoted(missing)}, which the workflow does not have.`;
      })(subject),
    ],
  },
  {
    id: 'import-suffix',
    level: 'warning',
    remedy: 'Give the node a name of its own, and point the expressions at it.',
    check: eachNode((node, { graph }) => {
      const original = SUFFIXED.exec(node.name)?.[1];
      if (original === undefined) return undefined;
      // The suffix does harm where an expression still uses the old name, and that node has not run before it.
      const misled = graph
        .after(node)
        .filter((later) => !later.disabled && referencesOf(later).includes(original))
        .filter((later) => !graph.before(later).some(({ name }) => name === original));
      return (
        misled.length > 0 &&
        `The name has the suffix of a re-import, and ${quoted(misled.map(({ name }) => name))} after it still reads "${original}".`
      );
    }),
  },
];
