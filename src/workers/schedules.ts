import { ScheduleAlreadyRunning, type ScheduleOptions } from '@temporalio/client';
import type { Config } from '../config/schema.js';
import { digestSpec } from '../features/alerts/loops/schedules.js';
import type { Temporal } from './dispatch/outbox.js';

interface Wanted {
  name: string;
  spec: ScheduleOptions['spec'];
  workflowType: string;
  args: string[];
}

function wantedBy({ alerts: { digest, canary }, n8n, redrive, targets }: Config): Wanted[] {
  const every = (ms: number): Wanted['spec'] => ({ intervals: [{ every: Math.max(1000, ms - (ms % 1000)) }] });
  const wanted: Wanted[] = [];
  if (redrive)
    wanted.push({ name: 'redrive', spec: every(redrive.every), workflowType: 'redriveDeadLetters', args: [] });
  if (digest) wanted.push({ name: 'digest', spec: digestSpec(digest), workflowType: 'sendDigest', args: [] });
  if (canary) wanted.push({ name: 'canary', spec: every(canary.every), workflowType: 'sendCanary', args: [] });
  if (n8n?.backfill)
    wanted.push({ name: 'n8n-backfill', spec: every(n8n.backfill.every), workflowType: 'backfillN8n', args: [] });
  for (const [name, { oauth2 }] of targets) {
    if (!oauth2?.refreshToken) continue;
    wanted.push({
      name: `token-${name}`,
      spec: every(oauth2.keepAlive / 2),
      workflowType: 'keepTokenAlive',
      args: [name],
    });
  }
  return wanted;
}

/** Makes Temporal's Schedules match the config. One that a person has paused stays paused. */
export async function syncSchedules(config: Config, { client, taskQueue }: Temporal): Promise<void> {
  const prefix = `${taskQueue}:`;
  const kept = new Set<string>();
  for (const { name, spec, workflowType, args } of wantedBy(config)) {
    const scheduleId = prefix + name;
    kept.add(scheduleId);
    const action = { type: 'startWorkflow', workflowType, args, taskQueue, workflowId: scheduleId } as const;
    const policies = { overlap: 'SKIP', catchupWindow: '1h' } as const;
    try {
      await client.schedule.create({ scheduleId, spec, action, policies });
    } catch (error) {
      if (!(error instanceof ScheduleAlreadyRunning)) throw error;
      await client.schedule.getHandle(scheduleId).update(({ state }) => ({ spec, action, policies, state }));
    }
  }
  for await (const { scheduleId } of client.schedule.list()) {
    if (scheduleId.startsWith(prefix) && !kept.has(scheduleId)) await client.schedule.getHandle(scheduleId).delete();
  }
}
