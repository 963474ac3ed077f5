import type { Json } from '../../../domain/json/value.js';
import { sameJson } from '../../../domain/repair/diff.js';
import type { FixPlan } from '../rules/fix/record.js';
import { type FixReview, type ParameterChange, reviewFix } from '../rules/fix/review.js';
import { hasDraft, type Node, type SavedWorkflow, type Workflow } from '../rules/workflow.js';
import type { N8nApi } from './api.js';
import { orMissing } from './errors.js';

type Accepted = Extract<FixReview, { ok: true }>;
export type PlannedFix = Exclude<FixReview, Accepted> | (Omit<Accepted, 'nodes'> & { plan: FixPlan });

export type FixResult =
  | { ok: true; versionId: string }
  /** Nothing was written. */
  | { ok: false; reason: string };

const EDITED = 'Someone has edited, published or unpublished the workflow since, so it is left as it is.';

/** Reads the workflow and reviews the changes against it. Writes nothing. */
export async function planFix(api: N8nApi, workflowId: string, changes: ParameterChange[]): Promise<PlannedFix> {
  const workflow = await orMissing(api.workflow(workflowId));
  if (!workflow || workflow.isArchived) return { ok: false, problems: ['The workflow has been deleted or archived.'] };
  if (hasDraft(workflow)) {
    return {
      ok: false,
      problems: [
        'The workflow has an unpublished draft, which would go live with the fix. Publish or discard it first.',
      ],
    };
  }
  const review = reviewFix(workflow, changes);
  if (!review.ok) return review;
  const { nodes, connections, versionId, activeVersionId } = workflow;
  const plan = {
    workflowId,
    wasPublished: Boolean(activeVersionId),
    backup: { nodes, connections, versionId },
    fixedNodes: review.nodes,
  };
  return { ok: true, plan, diff: review.diff, callouts: review.callouts };
}

/** Saves the fix, and publishes it if the workflow was published. Safe to run again after an interruption. */
export function applyFix(api: N8nApi, plan: FixPlan): Promise<FixResult> {
  return moveTo(api, plan, plan.fixedNodes);
}

/** Restores the backup, also after an `applyFix` that got only halfway. Safe to run again. */
export function rollBackFix(api: N8nApi, plan: FixPlan): Promise<FixResult> {
  return moveTo(api, plan, plan.backup.nodes);
}

async function moveTo(api: N8nApi, plan: FixPlan, nodes: Node[]): Promise<FixResult> {
  let workflow = await orMissing(api.workflow(plan.workflowId));
  if (!workflow || workflow.isArchived) return { ok: false, reason: 'The workflow has been deleted or archived.' };
  if (!isUntouched(workflow, plan)) return { ok: false, reason: EDITED };
  if (!same(workflow.nodes, nodes)) workflow = await api.saveDraft(workflow, { nodes });
  if (plan.wasPublished && workflow.activeVersionId !== workflow.versionId)
    await api.publish(workflow.id, workflow.versionId);
  return { ok: true, versionId: workflow.versionId };
}

/** By content, since an earlier try may have saved a version whose id was never learnt. */
function isUntouched(workflow: SavedWorkflow, { backup, fixedNodes, wasPublished }: FixPlan): boolean {
  const isOurs = ({ nodes, connections }: Pick<Workflow, 'nodes' | 'connections'>): boolean =>
    same(connections, backup.connections) && (same(nodes, backup.nodes) || same(nodes, fixedNodes));
  return (
    Boolean(workflow.activeVersionId) === wasPublished && isOurs(workflow) && isOurs(workflow.activeVersion ?? workflow)
  );
}

function same(a: unknown, b: unknown): boolean {
  return sameJson(a as Json, b as Json);
}
