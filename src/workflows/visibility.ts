import { setCurrentDetails, upsertSearchAttributes, workflowInfo } from '@temporalio/workflow';
import { SHORTEST_TIMER_MS, type Step } from '../domain/recovery/step.js';
import { ATTRIBUTES } from './attributes.js';

/**
 * Tells Temporal's Web UI where the recovery stands. Each change of a search attribute costs the server a write,
 * so the category waits until the workflow sleeps or its status changes.
 */
export function showProgress(step: Step): void {
  setCurrentDetails(step.details);
  if (step.kind === 'done' && step.outcome === 'replaced') return;
  const { typedSearchAttributes: shown } = workflowInfo();
  const sleeps = 'waitMs' in step && step.waitMs > SHORTEST_TIMER_MS;
  if (!sleeps && step.status === shown.get(ATTRIBUTES.status)) return;
  const changes = [
    { key: ATTRIBUTES.status, value: step.status },
    { key: ATTRIBUTES.category, value: step.category },
  ].flatMap(({ key, value }) => (value === undefined || value === shown.get(key) ? [] : [{ key, value }]));
  if (changes.length > 0) upsertSearchAttributes(changes);
}
