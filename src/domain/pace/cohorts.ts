/** The items of a batch target wait in cohorts: those that may share a call. One of them is woken to make it. */

export interface Batching {
  size: number;
  /** Milliseconds. */
  wait: number;
}

export interface Waiting {
  id: string;
  /** Absent for one that has yet to join any. */
  cohort?: string;
  since: number;
}

/** A cohort that newcomers may join. The others have fixed members, such as half of a refused call. */
export const OPEN = 'open';

/** The members of a fixed cohort arrive within moments of each other. */
const FIXED_WAIT_MS = 1000;
/** While a backlog is still being let in, a call is worth filling. */
const FILLING_WAIT_MS = 10_000;

/**
 * Whom to wake, first in line first: one for each call that is full, or has waited long enough. `leading` has the cohort
 * of each item that is awake already, and will take its share of the line.
 */
export function chooseLeaders(
  line: readonly Waiting[],
  leading: readonly string[],
  { size, wait, isFilling }: Batching & { isFilling: boolean },
  now: number,
): string[] {
  const cohorts = new Map<string, Waiting[]>();
  for (const item of line) {
    const members = cohorts.get(item.cohort ?? item.id) ?? [];
    cohorts.set(item.cohort ?? item.id, members);
    members.push(item);
  }
  const leaders = new Set<Waiting>();
  for (const [cohort, members] of cohorts) {
    const isOpen = cohort.startsWith(OPEN);
    const patience = isOpen ? Math.max(wait, isFilling ? FILLING_WAIT_MS : 0) : Math.min(wait, FIXED_WAIT_MS);
    const awake = leading.filter((each) => each === cohort).length;
    // A fixed cohort is one call, whatever the size is by now.
    const perCall = isOpen ? size : Infinity;
    for (let at = awake > 0 ? awake * (perCall - 1) : 0; at < members.length; at += perCall) {
      const first = members[at] as Waiting;
      if (members.length - at >= size || now - first.since >= patience) leaders.add(first);
    }
  }
  return line.flatMap((item) => (leaders.has(item) ? item.id : []));
}
