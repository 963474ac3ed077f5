import { ScheduleAlreadyRunning, type ScheduleOptions } from '@temporalio/client';
import type { Config } from '../config/schema.js';
import type { Schedule, WorkerPart } from '../features/feature.js';
import type { Temporal } from './dispatch/outbox.js';

function wantedBy(config: Config, parts: readonly WorkerPart[]): Schedule[] {
  const { redrive, targets } = config;
  const wanted = parts.flatMap((part) => part.schedules?.(config) ?? []);
  if (redrive) wanted.push({ name: 'redrive', when: redrive.every, workflowType: 'redriveDeadLetters' });
  for (const [name, { oauth2 }] of targets) {
    if (oauth2?.refreshToken)
      wanted.push({ name: `token-${name}`, when: oauth2.keepAlive / 2, workflowType: 'keepTokenAlive', args: [name] });
  }
  return wanted;
}

function specOf(when: Schedule['when']): ScheduleOptions['spec'] {
  return typeof when === 'number' ? { intervals: [{ every: Math.max(1000, when - (when % 1000)) }] } : when;
}

/** Makes Temporal's Schedules match the config. One that a person has paused stays paused. */
export async function syncSchedules(
  config: Config,
  { client, taskQueue }: Temporal,
  parts: readonly WorkerPart[],
): Promise<void> {
  const prefix = `${taskQueue}:`;
  const kept = new Set<string>();
  for (const { name, when, workflowType, args = [] } of wantedBy(config, parts)) {
    const spec = specOf(when);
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
