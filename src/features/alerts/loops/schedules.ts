import type { DayOfWeek, ScheduleSpec } from '@temporalio/client';
import type { AlertsConfig } from '../config.js';

export function digestSpec({ every, on, at, timezone }: NonNullable<AlertsConfig['digest']>): ScheduleSpec {
  const [hour, minute] = at.split(':').map(Number);
  const day = every === 'week' ? { dayOfWeek: on.toUpperCase() as DayOfWeek } : {};
  return { calendars: [{ hour, minute, ...day }], timezone };
}
