import type { Draft } from './incident-message.js';

/** Something that is wrong with Reprise itself at this moment. */
export interface HealthIssue extends Draft {
  key: string;
  /** Where it is not `alerts.lasting`, as when the ledger already shows that it has lasted. */
  mustLastMs?: number;
  /** Where given, it alerts only if this has risen over the time that it has lasted. */
  level?: number;
}

export interface SeenHealthIssue {
  key: string;
  since: number;
  level?: number;
  /** Set once people have been told. */
  toldTitle?: string;
}

export function healthIssueStep(
  issue: HealthIssue,
  seen: SeenHealthIssue,
  lastingMs: number,
  now: number,
): 'wait' | 'tell' | 'watch_again' {
  if (seen.toldTitle !== undefined || now - seen.since < (issue.mustLastMs ?? lastingMs)) return 'wait';
  return issue.level === undefined || issue.level > (seen.level ?? 0) ? 'tell' : 'watch_again';
}

export interface Healing {
  healed: number;
  settled: number;
}

/** Fewer items than this say nothing about a rate. */
export const LEAST_SAMPLE = 20;

export function healingHasFallen(recent: Healing, usual: Healing, drop: number): boolean {
  if (recent.settled < LEAST_SAMPLE || usual.settled < LEAST_SAMPLE) return false;
  return usual.healed / usual.settled - recent.healed / recent.settled >= drop;
}

const CHANNEL_PREFIX = 'health:channel:';

export function brokenChannelKey(channel: string): string {
  return CHANNEL_PREFIX + channel;
}

/** The channel that a matter is about, if it is about one. */
export function brokenChannelOf(matter: string): string | undefined {
  return matter.startsWith(CHANNEL_PREFIX) ? matter.slice(CHANNEL_PREFIX.length) : undefined;
}
