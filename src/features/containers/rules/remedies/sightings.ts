import type { Status } from '../../../../domain/words.js';
import { FAULT_CLASSES, type FaultClass } from '../detection/symptom.js';
import type { RemedyPolicy } from './workload.js';

/** How often and how lately one fault has been seen. Times are epoch milliseconds. */
export interface Sightings {
  /** The number of symptoms, named as in the API and the table. */
  signals: number;
  lastSignalAt: number;
  /** Absent while only the words of log lines have named the workload. */
  lastTrustedAt?: number;
}

export interface KnownFault extends Sightings {
  id: string;
  class: FaultClass;
  status: Status;
  closedAt?: number;
  /** A remedy ended it: its own, or that of another fault. */
  isHealed: boolean;
}

export interface NewSightings extends Sightings {
  class: FaultClass;
  /** The latest time at which any of the symptoms says that the fault began. */
  beganAt: number;
}

/** What any class before them can bring about. */
const EFFECTS: readonly FaultClass[] = ['probe_failure', 'crash_loop', 'replica_mismatch'];

/** The item that these symptoms belong to, among the latest of each class at their place. None means a new fault. */
export function itemFor(
  seen: NewSightings,
  known: readonly KnownFault[],
  policy: Pick<RemedyPolicy, 'cooldown' | 'maxSignalAge'>,
): KnownFault | undefined {
  const same = known.find((fault) => fault.class === seen.class);
  if (same && stillCovers(same, seen, policy.cooldown)) return same;
  if (!EFFECTS.includes(seen.class)) return undefined;
  return known.find(
    (cause) =>
      FAULT_CLASSES.indexOf(cause.class) < FAULT_CLASSES.indexOf(seen.class) &&
      cause.closedAt === undefined &&
      seen.lastSignalAt - cause.lastSignalAt <= policy.maxSignalAge &&
      (cause.lastTrustedAt !== undefined || seen.lastTrustedAt === undefined),
  );
}

/**
 * A closed item still takes the lines that were on their way. For one cooldown it also takes an alert that has not yet
 * noticed the recovery, and anything at all if it ended unrecovered, so that the next line does not ask again.
 */
function stillCovers({ isHealed, closedAt }: KnownFault, seen: NewSightings, cooldown: number): boolean {
  if (closedAt === undefined || seen.lastSignalAt < closedAt) return true;
  return seen.lastSignalAt < closedAt + cooldown && (!isHealed || seen.beganAt < closedAt);
}

/** Once the workload is named for certain, a line that anyone may have written no longer keeps its fault alive. */
export function lastSeenAt({ lastSignalAt, lastTrustedAt }: Sightings): number {
  return lastTrustedAt ?? lastSignalAt;
}
