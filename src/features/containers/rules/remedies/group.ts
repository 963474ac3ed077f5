import { FAULT_CLASSES, type Symptom } from '../detection/symptom.js';
import type { ContainerFault } from './job.js';
import { type Fleet, locateWorkload, placeOf } from './locate.js';
import type { NewSightings } from './sightings.js';
import { DEFAULT_POLICY, type RemedyPolicy } from './workload.js';

export interface GroupedFault {
  fault: ContainerFault;
  evidence: string;
  seen: NewSightings;
  policy: RemedyPolicy;
}

/** Anyone who can write a log can make up names. Past this many in one body, they share an item for each class. */
const MOST_UNLISTED_PLACES = 100;

export interface Grouped {
  groups: GroupedFault[];
  /** Symptoms that are too old to count. */
  stale: number;
}

/** One group for each class at each place, causes first. A group is described by its first trusted symptom. */
export function groupSymptoms(
  symptoms: readonly Symptom[],
  fleet: Fleet,
  sentFor: string | undefined,
  now: number,
): Grouped {
  const grouper = symptomGrouper(fleet, sentFor, now);
  for (const symptom of symptoms) grouper.add(symptom);
  return grouper.result();
}

/** `groupSymptoms` for symptoms that come one at a time. It keeps only the groups. */
export function symptomGrouper(
  fleet: Fleet,
  sentFor: string | undefined,
  now: number,
): { add(symptom: Symptom): void; result(): Grouped } {
  const groups = new Map<string, GroupedFault>();
  const unlisted = new Set<string>();
  let stale = 0;
  const add = (symptom: Symptom): void => {
    const { rule, subject, namedIn, evidence, occurredAt = now } = symptom;
    const location = locateWorkload(symptom, fleet, sentFor);
    const policy = location.workload?.policy ?? DEFAULT_POLICY;
    if (now - occurredAt > policy.maxSignalAge) {
      stale++;
      return;
    }
    let place = placeOf(subject, location);
    if (!location.workload && unlisted.size < MOST_UNLISTED_PLACES) unlisted.add(place);
    if (!location.workload && !unlisted.has(place)) place = 'unlisted others';

    const key = `${symptom.class} ${place}`;
    const group = groups.get(key);
    const isTrusted = location.workload !== undefined && location.isTrusted;
    const seen = withSymptom(group?.seen, symptom, occurredAt, isTrusted);
    const isDescribed = group && (group.seen.lastTrustedAt !== undefined || !isTrusted);
    const workload = location.workload?.name;
    const fault = { class: symptom.class, rule, subject, namedIn, sentFor, workload, place, occurredAt };
    groups.set(key, isDescribed ? { ...group, seen } : { fault, evidence, seen, policy });
  };
  const rank = ({ fault }: GroupedFault): number => FAULT_CLASSES.indexOf(fault.class);
  return { add, result: () => ({ groups: [...groups.values()].sort((a, b) => rank(a) - rank(b)), stale }) };
}

function withSymptom(seen: NewSightings | undefined, symptom: Symptom, at: number, isTrusted: boolean): NewSightings {
  const { signals = 0, lastSignalAt = 0, lastTrustedAt, beganAt = 0 } = seen ?? {};
  return {
    class: symptom.class,
    signals: signals + 1,
    lastSignalAt: Math.max(lastSignalAt, at),
    lastTrustedAt: isTrusted ? Math.max(lastTrustedAt ?? 0, at) : lastTrustedAt,
    beganAt: Math.max(beganAt, symptom.firingSince ?? at),
  };
}
