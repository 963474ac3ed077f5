import { effectOf } from '../effects.js';
import { callsOut, obstacleAt } from '../protect/obstacles.js';
import { getsOneRow, siteOf } from '../protect/site.js';
import { identityOf } from '../records.js';
import { runsUnattended } from './error-handling.js';
import { eachNode, type LintRule } from './rule.js';

export const PROTECTION_RULES: LintRule[] = [
  {
    id: 'unprotected-rows',
    level: 'warning',
    remedy: 'Run `reprise n8n protect`, or wire its error output.',
    check: eachNode((node, { workflow, graph, nodes, protectedNames }) => {
      const writes = effectOf(node) === 'once' || identityOf(node, graph)?.of === 'record';
      if (!writes || protectedNames.has(node.name) || !callsOut(node, graph) || !runsUnattended(nodes))
        return undefined;
      return (
        !node.executeOnce &&
        !getsOneRow(node, graph) &&
        !obstacleAt(siteOf(workflow, node), []) &&
        'It may write many rows, and has no error output. One bad row fails the run, and a retry sends them all again.'
      );
    }),
  },
  {
    id: 'stale-protection',
    level: 'error',
    remedy: 'Run `reprise n8n protect` again, which takes the protection out.',
    check: eachNode((node, { workflow, protectedNames, surroundings }) => {
      const others = surroundings.complete ? [...surroundings.workflows.values()] : undefined;
      const obstacle = protectedNames.has(node.name) && obstacleAt(siteOf(workflow, node), others);
      return obstacle && `It is protected, but ${obstacle}.`;
    }),
  },
];
