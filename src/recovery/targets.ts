import type { Target } from '../config/target.js';
import { maskText } from '../domain/mask/mask.js';
import { type Breaker, type BreakerState, breakerState } from '../domain/pace/breaker.js';
import { breakerOf, type Gate, intervalMs, type Limits, leasesOf } from '../domain/pace/gate.js';
import { allGates, changeGate, readGate } from '../store/gates.js';
import { knownTargets, lockKnownTargets } from '../store/known-targets.js';
import { readToken, supplyToken } from './calls/credentials.js';
import { adoptConfig, formsOf } from './config-changes/adopt.js';
import { type Deps, Refusal } from './deps.js';
import { limitsOfLane } from './lanes.js';
import { iso } from './views/shown.js';

export interface TargetView {
  name: string;
  idempotency: Target['idempotency'];
  breaker: BreakerState;
  openedAt: string | null;
  paused: { by: string; at: string; until: string | null; note?: string } | null;
  /** Null where no limit is configured or learned. */
  callsPerSecond: number | null;
  /** Until when the target has asked for no calls. */
  throttledUntil: string | null;
  calling: number;
  /** Null for a target without oauth2. */
  credential: 'ok' | 'unavailable' | 'refused' | null;
}

/** A feature's target is listed once it has been called or paused. */
export async function viewTargets(deps: Deps): Promise<TargetView[]> {
  const { db, config } = deps;
  const used = (await allGates(db)).flatMap(({ state }) => Object.keys(state.breakers));
  const names = new Set([
    ...config.targets.keys(),
    ...config.lanes.keys(),
    ...used.filter((name) => config.target(name)).sort(),
  ]);
  return Promise.all([...names].map((name) => viewTarget(deps, name)));
}

async function viewTarget(deps: Deps, name: string): Promise<TargetView> {
  const { db, config } = deps;
  const now = deps.now();
  const target = targetNamed(deps, name);
  const limits = limitsOfLane(config, name) as Limits;
  await adoptConfig(deps);
  const gate = await readGate(db, limits.gate);
  const breaker = breakerOf(gate, name);
  const state = breakerState(breaker, now);
  const paused = state === 'paused' ? breaker.paused : undefined;
  const interval = intervalMs(gate, limits, now);
  const token = target.oauth2 && (await readToken(db, target.oauth2, now));
  const trouble = token?.kind === 'refused' && (token.refusal.retryAt === undefined ? 'refused' : 'unavailable');
  return {
    name,
    idempotency: target.idempotency,
    breaker: state,
    openedAt: iso(breaker.openedAt),
    paused: paused ? { ...paused, at: iso(paused.at), until: iso(paused.until) } : null,
    callsPerSecond: interval > 0 ? Number((1000 / interval).toPrecision(3)) : null,
    throttledUntil: gate.pausedUntil > now ? iso(gate.pausedUntil) : null,
    calling: leasesOf(gate, name, now).length,
    credential: token ? trouble || 'ok' : null,
  };
}

export function pauseTarget(deps: Deps, name: string, pause: Omit<Pause, 'at'>): Promise<TargetView> {
  const note = pause.note && maskText(pause.note, deps.config.secrets);
  return changeBreaker(deps, name, (breaker) => {
    const at = deps.now();
    const earlier = breakerState(breaker, at) === 'paused' ? breaker.paused : undefined;
    return { ...breaker, paused: joinPauses(earlier, { ...pause, note, at }) };
  });
}

type Pause = NonNullable<Breaker['paused']>;

const LONGEST_NOTE = 2000;

/** A second pause keeps the first one's name and warning. Only the same caller can bring its end forward. */
function joinPauses(first: Pause | undefined, second: Pause): Pause {
  if (!first) return second;
  const isOwn = first.by === second.by;
  const added = isOwn ? second.note : `Also paused by ${second.by}${second.note ? `: ${second.note}` : ''}`;
  const notes = added && !first.note?.includes(added) ? [first.note, added] : [first.note];
  const until = isOwn ? second.until : first.until && second.until && Math.max(first.until, second.until);
  return { ...first, until, note: notes.filter(Boolean).join('; ').slice(0, LONGEST_NOTE).toWellFormed() || undefined };
}

/** Ends a pause, a cooldown or a wait that the target asked for, and releases calls gradually. */
export function resumeTarget(deps: Deps, name: string): Promise<TargetView> {
  return changeBreaker(deps, name, (breaker, gate) => {
    const now = deps.now();
    const wasShut = breaker.paused !== undefined || gate.pausedUntil > now;
    gate.pausedUntil = Math.min(gate.pausedUntil, now);
    const openUntil = breaker.openUntil && Math.min(breaker.openUntil, now);
    return { ...breaker, paused: undefined, openUntil, ramp: wasShut ? 1 : breaker.ramp };
  });
}

/** A worker with another config may know the target under another name or quota, so it is changed there too. */
async function changeBreaker(
  deps: Deps,
  name: string,
  change: (breaker: Breaker, gate: Gate) => Breaker,
): Promise<TargetView> {
  const limits = limitsOfLane(deps.config, name);
  if (!limits) throw unknownTarget(name);
  await adoptConfig(deps);
  await deps.db.transaction(async (db) => {
    await lockKnownTargets(db);
    const forms = formsOf(deps.config, name, await knownTargets(db));
    for (const form of forms.length > 0 ? forms : [{ name, gate: limits.gate }]) {
      await changeGate(db, form.gate, (gate) => {
        gate.breakers[form.name] = change(breakerOf(gate, form.name), gate);
      });
    }
  });
  return viewTarget(deps, name);
}

export async function setToken(deps: Deps, name: string, refreshToken: string | undefined): Promise<TargetView> {
  const { oauth2 } = targetNamed(deps, name);
  if (!oauth2) throw new Refusal(409, `${name} has no oauth2 section in the config.`);
  if (refreshToken && !oauth2.refreshToken) {
    throw new Refusal(
      409,
      `${name} uses client credentials, and has no refresh token. Correct its clientSecret in the config.`,
    );
  }
  const token = await supplyToken(deps, oauth2, refreshToken);
  if (token.kind === 'refused' && token.refusal.retryAt === undefined) {
    throw new Refusal(409, `The token endpoint refuses this one too: ${token.refusal.error.message}`, 'refreshToken');
  }
  return viewTarget(deps, name);
}

function targetNamed({ config }: Deps, name: string): Pick<Target, 'idempotency' | 'oauth2'> {
  const target = config.target(name) ?? config.lanes.get(name);
  if (!target) throw unknownTarget(name);
  return target;
}

function unknownTarget(name: string): Refusal {
  return new Refusal(404, `There is no target named "${name.slice(0, 100)}" in the config.`);
}
