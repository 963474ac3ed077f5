import { type Batching, chooseLeaders } from '../../domain/pace/cohorts.js';
import { type Gate, type Limits, leasesOf, room } from '../../domain/pace/gate.js';
import { awakeItems, headOfLine } from '../../store/cohorts.js';
import type { Db } from '../../store/database.js';
import type { Line } from '../../store/lanes.js';
import { SOON_MS, STALLED_MS } from './turns.js';

/** So many items are kept in line, or three calls' worth if that is more. The rest of a flood stays queued. */
const LEAST_STOCK = 100;
/** So many may be on their way to the line at once. */
const MOST_ARRIVING = 32;

export interface CohortRoom {
  /** The items to wake, each for one call. */
  leaders: string[];
  /** How many calls the target has room for. */
  calls: number;
  toStart: number;
}

/** At a batch endpoint the pace counts calls and not items. So items are let in ahead of it, to fill each call. */
export async function roomForCohorts(
  db: Db,
  { lane, lines }: { lane: string; lines: Line[] },
  { gate, limits, batch }: { gate: Gate; limits: Limits; batch: Batching },
  now: number,
): Promise<CohortRoom> {
  const stock = Math.max(LEAST_STOCK, 3 * batch.size);
  const line = lines.includes('target') ? await headOfLine(db, lane, 2 * stock) : [];
  const awake = await awakeItems(db, lane, now - STALLED_MS, now + SOON_MS);
  const leading = awake.flatMap(({ cohort }) => cohort ?? []);
  const underWay = leasesOf(gate, limits.target, now).filter(({ called }) => called).length;
  const { toCall: calls } = room(gate, limits, leading.length + underWay, now);

  const isFilling = line.length < stock && (lines.includes('start') || lines.includes('ready'));
  const leaders = chooseLeaders(line, leading, { ...batch, isFilling }, now).slice(0, calls);
  const arriving = awake.length - leading.length;
  return { leaders, calls, toStart: Math.max(0, Math.min(MOST_ARRIVING, stock - line.length) - arriving) };
}
