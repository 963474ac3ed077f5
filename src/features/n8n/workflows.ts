import { sleep } from '@temporalio/workflow';
import { longStep } from '../../workflows/run-activity.js';

const LONGEST_PAUSE_MS = 30 * 60_000;

export function draftFix(fixId: string): Promise<void> {
  return longStep('draftFix', 'ask Claude for a fix', fixId);
}

/** Waits for n8n as long as it is down. */
export async function rollBackFix(fixId: string): Promise<void> {
  let pauseMs = 1000;
  while (!(await longStep('rollBackFix', 'restore the backup', fixId))) {
    await sleep(pauseMs);
    pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
  }
}

export async function backfillN8n(): Promise<void> {
  let cursor: string | null = '0';
  while (cursor !== null) cursor = await longStep('backfillN8n', 'import unreported failures', cursor);
}
