import { workflowInfo } from '@temporalio/workflow';
import { activities } from '../../workflows/activities.js';

export function sendDigest(): Promise<void> {
  return activities.queueDigest(workflowInfo().runId, 'sum up the period');
}

export function sendCanary(): Promise<void> {
  return activities.sendCanary(workflowInfo().runId, 'post the known item');
}
