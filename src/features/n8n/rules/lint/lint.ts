import { Graph } from '../graph.js';
import { isCompanion } from '../protect/companion.js';
import { protectedIn, withoutProtection } from '../protect/wiring.js';
import { kindOf, type Node, type Workflow } from '../workflow.js';
import { CALL_RULES } from './calls.js';
import { DATA_FLOW_RULES } from './data-flow.js';
import { ERROR_HANDLING_RULES } from './error-handling.js';
import { PROTECTION_RULES } from './protection.js';
import { REFERENCE_RULES } from './references.js';
import type { LintLevel, LintRule, Surroundings } from './rule.js';
import { SECRET_RULES } from './secrets.js';
import { WEBHOOK_RULES } from './webhooks.js';

export const LINT_RULES: readonly LintRule[] = [
  ...ERROR_HANDLING_RULES,
  ...SECRET_RULES,
  ...REFERENCE_RULES,
  ...DATA_FLOW_RULES,
  ...WEBHOOK_RULES,
  ...CALL_RULES,
  ...PROTECTION_RULES,
];

export interface Finding {
  rule: string;
  level: LintLevel;
  /** Absent where the finding is about the whole workflow. */
  node?: string;
  message: string;
  remedy: string;
}

const ALONE: Surroundings = { workflows: new Map(), complete: false };

/** Errors first. */
export function lintWorkflow(given: Workflow, surroundings: Surroundings = ALONE): Finding[] {
  if (isCompanion(given)) return [];
  const workflow = withoutProtection(given);
  const protectedNames = new Set(protectedIn(given).keys());
  const nodes = workflow.nodes.filter((node) => !node.disabled && kindOf(node) !== 'stickyNote');
  const subject = { workflow, graph: new Graph(workflow), nodes, protectedNames, surroundings };
  const findings = LINT_RULES.flatMap(({ id, level, remedy, check }) =>
    check(subject)
      .filter(({ node }) => !node || !isWaived(node, id))
      .map(
        (hit): Finding => ({ rule: id, level: hit.level ?? level, node: hit.node?.name, message: hit.message, remedy }),
      ),
  );
  return findings.sort((a, b) => Number(b.level === 'error') - Number(a.level === 'error'));
}

/** A node's notes may say `reprise-ignore: no-retry, no-timeout`. */
function isWaived({ notes }: Node, rule: string): boolean {
  const waived = typeof notes === 'string' ? /reprise-ignore:(.*)/.exec(notes)?.[1] : undefined;
  return waived?.split(/[\s,]+/).includes(rule) ?? false;
}
