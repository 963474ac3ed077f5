import { sleep } from '@temporalio/workflow';
import { activities } from './activities.js';

/** Tells the sender an item's outcome. It is a workflow of its own, so that a dead receiver never delays a replay. */
export async function notifySender(callbackId: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    const waitMs = await activities.sendCallback(callbackId, `call the sender: try ${tries}`);
    if (waitMs === null) return;
    await sleep(waitMs, { summary: 'wait to call the sender again' });
  }
}
