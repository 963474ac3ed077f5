import { GRAINS } from '../../domain/stats/period.js';
import type { Stats } from '../../domain/stats/schema.js';
import { trendCounters } from '../../store/counters.js';
import type { Deps } from '../deps.js';
import { iso } from '../views/shown.js';

const WEEKS = 8;
const WEEK_MS = 7 * 86_400_000;
const A_MONDAY = Date.UTC(2024, 0, 1);

/** How many items needed a person, week by week. The counters must be up to date. */
export async function viewWeeks({ db, now }: Deps): Promise<Stats['weeks']> {
  const until = A_MONDAY + (Math.floor((now() - A_MONDAY) / WEEK_MS) + 1) * WEEK_MS;
  const since = until - WEEKS * WEEK_MS;
  const outcomes = (await trendCounters(db, { grain: GRAINS[2], since, until })).filter(
    ({ name }) => name === 'outcome',
  );
  return Array.from({ length: WEEKS }, (_, index) => {
    const start = since + index * WEEK_MS;
    const inWeek = outcomes.filter(({ at }) => at >= start && at < start + WEEK_MS);
    const sum = (counters: typeof inWeek): number => counters.reduce((total, { value }) => total + value, 0);
    const [items, neededPerson] = [sum(inWeek), sum(inWeek.filter(({ label }) => label === 'escalated'))];
    return {
      at: iso(start),
      items,
      neededPerson,
      share: items === 0 ? null : Number((neededPerson / items).toFixed(6)),
    };
  });
}
