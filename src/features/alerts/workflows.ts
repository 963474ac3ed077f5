import { workflowInfo } from '@temporalio/workflow';
import { longStep } from '../../workflows/run-activity.js';

export function sendDigest(): Promise<void> {
  return longStep('queueDigest', 'sum up the period', workflowInfo().runId);
}

export function sendCanary(): Promise<void> {
  return longStep('sendCanary', 'post the known item', workflowInfo().runId);
}
