const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;

/** Finest first. A period is counted in the first grain that is kept long enough and does not make too many steps. */
export const GRAINS = [
  { name: 'minute', ms: MINUTE_MS, longestMs: 4 * HOUR_MS, keptMs: 2 * DAY_MS },
  { name: 'hour', ms: HOUR_MS, longestMs: 8 * DAY_MS, keptMs: 90 * DAY_MS },
  { name: 'day', ms: DAY_MS, longestMs: Number.POSITIVE_INFINITY, keptMs: 3660 * DAY_MS },
] as const;
export type Grain = (typeof GRAINS)[number];

/** From the start of one step up to the start of another. */
export interface Period {
  grain: Grain;
  since: number;
  until: number;
}

export function startOf({ ms }: Grain, time: number): number {
  return Math.floor(time / ms) * ms;
}

/** Both ends are rounded down, so that periods which meet do not overlap. With no `until` the current step is in it. */
export function periodOf(asked: { since?: number; until?: number }, now: number): Period {
  const end = Math.min(asked.until ?? now, now);
  const start = Math.max(Math.min(asked.since ?? end - DAY_MS, end), now - GRAINS[2].keptMs);
  const grain = GRAINS.find(({ longestMs, keptMs }) => end - start <= longestMs && now - start < keptMs) ?? GRAINS[2];
  const since = startOf(grain, start);
  return { grain, since, until: Math.max(startOf(grain, end) + (end === now ? grain.ms : 0), since + grain.ms) };
}

/** The same stretch of time in fewer steps: whole days, and the finer steps before and after them. */
export function coarsened(period: Period): Period[] {
  const day = GRAINS[2];
  const days = { grain: day, since: startOf(day, period.since + day.ms - 1), until: startOf(day, period.until) };
  if (days.since >= days.until) return [period];
  return [{ ...period, until: days.since }, days, { ...period, since: days.until }];
}
