import { withTenant } from '../tenant.js';
import { afterResult, type Breaker, type BreakerSettings, breakerAllows, breakerState } from './breaker.js';
import type { Batching } from './cohorts.js';
import { afterAccepted, afterThrottled, type Learning, learnedIntervalMs } from './learning.js';
import { countCall, padded, type Rate, type Windows, windowsFreeAt } from './windows.js';

/** One quota's pace, with the breakers of the targets that share it. Stored as one row, and changed under its lock. */
export interface Gate {
  nextSlotAt: number;
  pausedUntil: number;
  windows: Windows;
  learning: Learning;
  leases: Lease[];
  breakers: Record<string, Breaker>;
}

/** One caller's slot. It expires, so a worker that dies holds nothing for long. */
interface Lease {
  holder: string;
  target: string;
  at: number;
  until: number;
  called?: boolean;
  probe?: boolean;
}

export interface Limits {
  gate: string;
  target: string;
  rates: readonly Rate[];
  /** For all the targets of the gate together. */
  concurrency: number;
  timeoutMs: number;
  breaker: BreakerSettings;
  /** Set where one call takes many items. */
  batch?: Batching;
  /** Each tenant has these limits to itself. */
  perTenant?: boolean;
  /** Set in one tenant's limits: the target's own gate, where a person's pause holds all its tenants. */
  targetGate?: string;
}

export type Admission =
  | { kind: 'go'; probe: boolean }
  | { kind: 'wait'; ms: number }
  | { kind: 'closed'; why: 'paused' | 'breaker' | 'pace' };

export type CallOutcome =
  | { kind: 'answered'; exhaustedForMs: number | null; accepted?: boolean }
  | { kind: 'throttled'; retryAfterMs: number | null }
  /** `failingSince` is set where the same item has met a fault before that its payload may cause. */
  | { kind: 'down'; retryAfterMs: number | null; failingSince?: number };

/** A slot nearer than this is waited for in place, since a Temporal timer takes a second at least. */
const HORIZON_MS = 2000;
/** Workflows are let in a little before their slot, so that it is still within the horizon when they ask. */
const LEAD_MS = 1200;
const LEASE_GRACE_MS = 5000;
/** Longer limits, such as a daily one, are only counted: spacing them out would leave the quota unused. */
const LONGEST_SPACED_MS = 60_000;
/** One garbled header must not shut a target for years. */
const LONGEST_PAUSE_MS = 24 * 3_600_000;

export function tenantsGate(gate: string, tenant: string): string {
  return `tenant:${withTenant(gate, tenant)}`;
}

export function limitsOfTenant(limits: Limits, tenant: string | undefined): Limits {
  if (tenant === undefined || !limits.perTenant || limits.targetGate) return limits;
  return { ...limits, gate: tenantsGate(limits.gate, tenant), targetGate: limits.gate };
}

/** A tenant's gate as it stands while its target is paused. It is for reading, and is not stored. */
export function underPause(gate: Gate, targetGate: Gate, target: string, now: number): Gate {
  const breaker = breakerOf(targetGate, target);
  if (breakerState(breaker, now) !== 'paused') return gate;
  return { ...gate, breakers: { ...gate.breakers, [target]: { ...breakerOf(gate, target), paused: breaker.paused } } };
}

export function newGate(): Gate {
  return { nextSlotAt: 0, pausedUntil: 0, windows: {}, learning: {}, leases: [], breakers: {} };
}

export function breakerOf(gate: Gate, target: string): Breaker {
  return (Object.hasOwn(gate.breakers, target) && gate.breakers[target]) || { failures: 0 };
}

export function intervalMs(gate: Gate, limits: Limits, now: number): number {
  const spaced = limits.rates.filter(({ per }) => per <= LONGEST_SPACED_MS);
  return Math.max(learnedIntervalMs(gate.learning, now), ...spaced.map(({ per, requests }) => padded(per) / requests));
}

export function leasesOf(gate: Gate, target: string, now: number): Lease[] {
  return gate.leases.filter((lease) => lease.target === target && lease.until > now);
}

function blockedUntil(gate: Gate, limits: Limits): number {
  return Math.max(gate.pausedUntil, windowsFreeAt(gate.windows, limits.rates));
}

/** Asks to call now. After a `wait` the holder asks again, and everything is checked anew. Changes the gate. */
export function admit(gate: Gate, limits: Limits, holder: string, now: number): Admission {
  const own = gate.leases.find((lease) => lease.holder === holder && lease.until > now && !lease.called);
  gate.leases = gate.leases.filter((lease) => lease.holder !== holder && lease.until > now);

  const breaker = breakerOf(gate, limits.target);
  const state = breakerState(breaker, now);
  const ahead = gate.leases.filter((lease) => !own || lease.called);
  const atTarget = ahead.filter(({ target }) => target === limits.target);
  if (ahead.length >= limits.concurrency || atTarget.length >= breakerAllows(breaker, limits.concurrency, now)) {
    return { kind: 'closed', why: state === 'closed' ? 'pace' : state === 'paused' ? 'paused' : 'breaker' };
  }

  const blocked = blockedUntil(gate, limits);
  // A slot that a pause has overtaken is lost. Keeping it would send all such calls at once when the pause ends.
  const keepsSlot = own !== undefined && own.at >= gate.pausedUntil;
  const at = Math.max(now, blocked, keepsSlot ? own.at : gate.nextSlotAt);
  if (at - now > HORIZON_MS) return { kind: 'closed', why: 'pace' };
  if (!keepsSlot) gate.nextSlotAt = at + intervalMs(gate, limits, now);

  const lease = { holder, target: limits.target, at };
  if (at > now) {
    gate.leases.push({ ...lease, until: at + LEASE_GRACE_MS });
    return { kind: 'wait', ms: Math.ceil(at - now) };
  }
  const probe = state === 'half_open';
  gate.leases.push({ ...lease, until: now + limits.timeoutMs + LEASE_GRACE_MS, called: true, probe });
  gate.windows = countCall(gate.windows, limits.rates, now);
  return { kind: 'go', probe };
}

/**
 * Returns the holder's slot, and learns from how its call went. Changes the gate. True where the fault is taken to be
 * the payload's: it keeps failing although the target has taken other calls meanwhile.
 */
export function release(gate: Gate, limits: Limits, holder: string, outcome: CallOutcome, now: number): boolean {
  const lease = gate.leases.find((each) => each.holder === holder);
  gate.leases = gate.leases.filter((each) => each !== lease);
  const { at: calledAt = now, probe = false } = lease ?? {};
  const breaker = breakerOf(gate, limits.target);
  const down = outcome.kind === 'down';
  const isPayloads = down && (breaker.acceptedAt ?? 0) > (outcome.failingSince ?? Infinity);
  if (!isPayloads) {
    const result = { down, probe, accepted: outcome.kind === 'answered' && outcome.accepted };
    gate.breakers[limits.target] = afterResult(breaker, result, limits, now);
  }

  if (outcome.kind === 'answered') {
    gate.learning = afterAccepted(gate.learning, calledAt);
    if (outcome.exhaustedForMs !== null) pause(gate, outcome.exhaustedForMs, now);
  } else if (outcome.kind === 'throttled') {
    const { learning, pauseMs } = afterThrottled(gate.learning, { calledAt, retryAfterMs: outcome.retryAfterMs }, now);
    gate.learning = learning;
    pause(gate, pauseMs, now);
  } else if (outcome.retryAfterMs !== null) {
    pause(gate, outcome.retryAfterMs, now);
  }
  return isPayloads;
}

/** A target has a new name or quota. It keeps its pause and breaker, and what it was told to wait. Changes `to`. */
export function carryOver(from: { gate: Gate; target: string }, to: { gate: Gate; target: string }): void {
  const { gate } = to;
  const calls = (buckets: Windows[number] = []): number => buckets.reduce((sum, [, count]) => sum + count, 0);
  gate.breakers[to.target] = breakerOf(from.gate, from.target);
  gate.pausedUntil = Math.max(gate.pausedUntil, from.gate.pausedUntil);
  if (!gate.learning.limit) gate.learning = from.gate.learning;
  for (const [per, buckets] of Object.entries(from.gate.windows))
    if (calls(buckets) > calls(gate.windows[Number(per)])) gate.windows[Number(per)] = buckets;
}

export function pause(gate: Gate, ms: number, now: number): void {
  gate.pausedUntil = Math.max(gate.pausedUntil, now + Math.min(ms, LONGEST_PAUSE_MS));
}

/**
 * How many more workflows should be let loose on a target, given how many are runnable already.
 * `toCall` is for those that only wait for a slot. `toStart` is for new ones, which while the target is shut
 * are let in anyway, to be diagnosed and parked.
 */
export function room(gate: Gate, limits: Limits, runnable: number, now: number): { toCall: number; toStart: number } {
  const allowed = breakerAllows(breakerOf(gate, limits.target), limits.concurrency, now);
  const firstSlot = Math.max(now, gate.nextSlotAt, blockedUntil(gate, limits));
  const leased = leasesOf(gate, limits.target, now).length;
  const interval = intervalMs(gate, limits, now);
  const lead = now + LEAD_MS - firstSlot;
  const slots = lead < 0 ? 0 : interval === 0 ? Infinity : Math.floor(lead / interval) + 1;
  const ofOthers = gate.leases.filter(({ until }) => until > now).length - leased;
  const free = Math.min(allowed, limits.concurrency - ofOthers);
  const toCall = Math.max(0, Math.min(free - Math.max(runnable, leased), slots - Math.max(0, runnable - leased)));
  const shut = allowed === 0 || firstSlot - now > 2 * HORIZON_MS;
  return { toCall, toStart: shut ? Math.max(0, limits.concurrency - runnable) : toCall };
}
