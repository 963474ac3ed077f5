import { sleep } from '@temporalio/workflow';
import { activities } from '../../workflows/activities.js';

const LONGEST_PAUSE_MS = 30 * 60_000;

export function draftFix(fixId: string): Promise<void> {
  return activities.draftFix(fixId, 'ask Claude for a fix');
}

/** Waits for n8n as long as it is down. */
export async function rollBackFix(fixId: string): Promise<void> {
  let pauseMs = 1000;
  while (!(await activities.rollBackFix(fixId, 'restore the backup'))) {
    await sleep(pauseMs);
    pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
  }
}

export async function backfillN8n(): Promise<void> {
  let cursor: string | null = '0';
  while (cursor !== null) cursor = await activities.backfillN8n(cursor, 'import unreported failures');
}
