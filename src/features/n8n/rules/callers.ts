import { isObject } from '../../../domain/json/value.js';
import { asPublished, kindOf, type Node, parameter, type Workflow } from './workflow.js';

/** The nodes that may run it as a sub-workflow. One whose workflow is an expression may run any. */
export function callsOf({ id }: Workflow, others: Workflow[]): { parent: Workflow; call: Node }[] {
  const mayCall = (node: Node): boolean => {
    const given = parameter(node, 'workflowId');
    const named = String(isObject(given) ? given.value : given);
    return (
      !node.disabled &&
      ['executeWorkflow', 'toolWorkflow'].includes(kindOf(node)) &&
      (named === id || named.includes('{{'))
    );
  };
  return others.map(asPublished).flatMap((parent) => parent.nodes.filter(mayCall).map((call) => ({ parent, call })));
}
