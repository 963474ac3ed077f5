import { breakerState } from '../../domain/pace/breaker.js';
import { breakerOf, type Limits, limitsOfTenant, room, underPause } from '../../domain/pace/gate.js';
import { splitTenant } from '../../domain/tenant.js';
import type { Deps } from '../../recovery/deps.js';
import { limitsOfLane } from '../../recovery/lanes.js';
import { readGates } from '../../store/gates.js';
import { countRunnableOfTenants, type Line, occupiedLines } from '../../store/lanes.js';

/** Items due this soon count as runnable. Those overdue for this long have stalled, and count no more. */
export const SOON_MS = 250;
export const STALLED_MS = 20_000;

/** How many items of one target's tenants may be runnable at once. Half of that is kept for tenants that have none. */
const TENANTS_ROOM = 64;
const TENANTS_A_ROUND = 32;

/** A lane's turn in one round of the dispatcher. */
export interface Turn {
  lane: string;
  lines: Line[];
  /** The most items that may be let go, whatever room the lane has. */
  most: number;
}

/**
 * The lanes that anything waits in, and those in `withBatches`. A target may have thousands of tenants, so their lanes
 * are looked at all at once, and only a few that have room get a turn. Gives nothing where no item waits.
 */
export async function nextTurns(deps: Deps, withBatches: readonly string[] = []): Promise<Turn[] | undefined> {
  const lanes = new Map<string, Line[]>(withBatches.map((lane) => [lane, []]));
  for (const { lane, line } of await occupiedLines(deps.db)) lanes.set(lane, [...(lanes.get(lane) ?? []), line]);
  if (lanes.size === 0) return undefined;
  const turns: Turn[] = [];
  const byTarget = new Map<string, Turn[]>();
  for (const [lane, lines] of lanes) {
    const { name, tenant } = splitTenant(lane);
    if (tenant !== undefined && !byTarget.has(name)) byTarget.set(name, []);
    (tenant === undefined ? turns : byTarget.get(name))?.push({ lane, lines, most: Infinity });
  }
  if (byTarget.size === 0) return turns;
  const runnable = await countRunnableOfTenants(deps.db, deps.now() - STALLED_MS, deps.now() + SOON_MS);
  for (const [name, waiting] of byTarget) {
    const limits = limitsOfLane(deps.config, name);
    const chosen = limits ? await withRoom(deps, limits, waiting, runnable) : waiting;
    turns.push(...share(name, chosen, runnable, Math.max(TENANTS_ROOM, 2 * (limits?.concurrency ?? 0))));
  }
  return turns;
}

/** Those that can call come first, and then those with the fewest items under way. Chance decides among equals. */
async function withRoom(deps: Deps, shared: Limits, waiting: Turn[], runnable: Map<string, number>): Promise<Turn[]> {
  const { target } = shared;
  const now = deps.now();
  const limitsOf = ({ lane }: Turn): Limits => limitsOfTenant(shared, splitTenant(lane).tenant);
  const gateNamed = await readGates(deps.db, [shared.gate, ...waiting.map((turn) => limitsOf(turn).gate)]);
  const hasFallback = deps.config.targets.get(target)?.fallback !== undefined;
  const ranked = waiting.flatMap((turn) => {
    const limits = limitsOf(turn);
    const gate = underPause(gateNamed(limits.gate), gateNamed(shared.gate), target, now);
    const running = runnable.get(turn.lane) ?? 0;
    const { toCall, toStart } = room(gate, limits, running, now);
    const canCall = toCall > 0 || (toStart > 0 && hasFallback && breakerState(breakerOf(gate, target), now) === 'open');
    // Among many tenants, a few parked items of each are enough to show what the rest wait for.
    const mayPark =
      turn.lines.includes('start') && (waiting.length <= TENANTS_A_ROUND || !turn.lines.includes('target'));
    if (!canCall && !(toStart > 0 && (mayPark || turn.lines.includes('ready')))) return [];
    return { turn, rank: (canCall ? 0 : 1e6) + running + deps.random() };
  });
  return ranked.sort((one, other) => one.rank - other.rank).map(({ turn }) => turn);
}

function share(target: string, ranked: Turn[], runnable: Map<string, number>, total: number): Turn[] {
  const running = [...runnable].reduce(
    (sum, [lane, count]) => sum + (splitTenant(lane).name === target ? count : 0),
    0,
  );
  const turns = ranked.slice(0, Math.max(0, Math.min(TENANTS_A_ROUND, total - running)));
  const spare = Math.max(0, total / 2 - running);
  return turns
    .map((turn, place) => {
      const part = Math.floor(spare / turns.length) + (place < spare % turns.length ? 1 : 0);
      return { ...turn, most: Math.max(part, runnable.has(turn.lane) ? 0 : 1) };
    })
    .filter(({ most }) => most > 0);
}
