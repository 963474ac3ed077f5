import type { Target } from '../config/target.js';
import { maskText } from '../domain/mask/mask.js';
import { type Breaker, type BreakerState, breakerState } from '../domain/pace/breaker.js';
import { breakerOf, type Gate, intervalMs, type Limits, leasesOf, tenantsGate } from '../domain/pace/gate.js';
import { shownTenant, withTenant } from '../domain/tenant.js';
import { allGates, changeGate, gateOf, tenantGates } from '../store/gates.js';
import { knownTargets, lockKnownTargets } from '../store/known-targets.js';
import { secretsFor } from './calls/access.js';
import { readToken, supplyToken } from './calls/credentials.js';
import { adoptConfig, formsOf } from './config-changes/adopt.js';
import { type Deps, Refusal } from './deps.js';
import { limitsOfLane } from './lanes.js';
import { setSecret } from './secrets/manage.js';
import { refreshSecretOf } from './secrets/resolve.js';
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
  /** Null for a target with neither oauth2 nor a secret. */
  credential: 'ok' | 'unavailable' | 'refused' | 'missing' | null;
  /** Set in the view of one tenant's part of the target. */
  tenant?: string;
  /** How many of its tenants are throttled or paused, or have an open breaker. */
  tenantsHeld?: number;
}

const MOST_LISTED = 200;

/** A feature's target is listed once it has been called or paused. */
export async function viewTargets(deps: Deps, tenant?: string): Promise<TargetView[]> {
  const { db, config } = deps;
  const used = (await allGates(db)).flatMap(({ state }) => Object.keys(state.breakers));
  const names = new Set([
    ...config.targets.keys(),
    ...config.lanes.keys(),
    ...used.filter((name) => config.target(name)).sort(),
  ]);
  return Promise.all([...names].map((name) => viewTarget(deps, name, tenant)));
}

/** The tenants of a target that are throttled or paused, or have an open breaker. */
export async function viewHeldTenants(deps: Deps, name: string): Promise<TargetView[]> {
  const views: TargetView[] = [];
  for (const tenant of (await heldTenants(deps, name)).slice(0, MOST_LISTED))
    views.push(await viewTarget(deps, name, tenant));
  return views;
}

async function heldTenants({ db, config, now }: Deps, name: string): Promise<string[]> {
  const limits = limitsOfLane(config, name);
  if (!limits) throw unknownTarget(name);
  const gates = limits.perTenant ? await tenantGates(db, limits.gate, now()) : [];
  return gates
    .filter(
      ({ state }) =>
        state.pausedUntil > now() || ['open', 'paused'].includes(breakerState(breakerOf(state, name), now())),
    )
    .map(({ tenant }) => tenant);
}

async function viewTarget(deps: Deps, name: string, tenant?: string): Promise<TargetView> {
  const { db, config } = deps;
  const now = deps.now();
  const target = targetNamed(deps, name);
  const limits = limitsOfLane(config, withTenant(name, tenant)) as Limits;
  await adoptConfig(deps);
  const gate = await gateOf(db, limits, now);
  const breaker = breakerOf(gate, name);
  const state = breakerState(breaker, now);
  const paused = state === 'paused' ? breaker.paused : undefined;
  const interval = intervalMs(gate, limits, now);
  const owner = limits.targetGate === undefined ? undefined : tenant;
  const tenantsHeld = tenant === undefined ? (await heldTenants(deps, name)).length : 0;
  return {
    name,
    idempotency: target.idempotency,
    breaker: state,
    openedAt: iso(breaker.openedAt),
    paused: paused ? { ...paused, at: iso(paused.at), until: iso(paused.until) } : null,
    callsPerSecond: interval > 0 ? Number((1000 / interval).toPrecision(3)) : null,
    throttledUntil: gate.pausedUntil > now ? iso(gate.pausedUntil) : null,
    calling: leasesOf(gate, name, now).length,
    credential: await credentialOf(deps, config.target(name), owner),
    ...(owner !== undefined && { tenant: shownTenant(owner) }),
    ...(tenantsHeld > 0 && { tenantsHeld }),
  };
}

async function credentialOf(
  deps: Deps,
  target: Target | undefined,
  tenant?: string,
): Promise<TargetView['credential']> {
  if (!target) return null;
  const found = await secretsFor(deps, target, tenant);
  // A target that only tenants use needs no shared secret.
  if ('lacks' in found)
    return !tenant && deps.vault.all().some(({ name, value }) => name === found.lacks && value) ? null : 'missing';
  if (!found.grant) return Object.keys(found.secrets).length > 0 ? 'ok' : null;
  const token = await readToken(deps.db, found.grant, deps.now());
  if (token.kind !== 'refused') return 'ok';
  return token.refusal.retryAt === undefined ? 'refused' : 'unavailable';
}

/** Without a tenant, it holds all the target's tenants too. */
export function pauseTarget(deps: Deps, name: string, pause: Omit<Pause, 'at'>, tenant?: string): Promise<TargetView> {
  const note = pause.note && maskText(pause.note, deps.config.secrets);
  return changeBreaker(deps, name, tenant, (breaker) => {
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
export function resumeTarget(deps: Deps, name: string, tenant?: string): Promise<TargetView> {
  const resume = (breaker: Breaker, gate: Gate): Breaker => {
    const now = deps.now();
    const wasShut = breaker.paused !== undefined || gate.pausedUntil > now;
    gate.pausedUntil = Math.min(gate.pausedUntil, now);
    const openUntil = breaker.openUntil && Math.min(breaker.openUntil, now);
    return { ...breaker, paused: undefined, openUntil, ramp: wasShut ? 1 : breaker.ramp };
  };
  // A tenant that a person has paused by name stays paused.
  return changeBreaker(deps, name, tenant, resume, (breaker, gate) => ({
    ...resume(breaker, gate),
    paused: breaker.paused,
  }));
}

type Change = (breaker: Breaker, gate: Gate) => Breaker;

/** A worker with another config may know the target under another name or quota, so it is changed there too. */
async function changeBreaker(
  deps: Deps,
  name: string,
  tenant: string | undefined,
  change: Change,
  changeOfHeldTenants?: Change,
): Promise<TargetView> {
  const limits = limitsOfLane(deps.config, name);
  if (!limits) throw unknownTarget(name);
  if (tenant !== undefined && !limits.perTenant) throw sharedByTenants(name);
  const held = tenant === undefined && changeOfHeldTenants ? await heldTenants(deps, name) : [];
  await adoptConfig(deps);
  await deps.db.transaction(async (db) => {
    await lockKnownTargets(db);
    const forms = formsOf(deps.config, name, await knownTargets(db));
    for (const form of forms.length > 0 ? forms : [{ name, gate: limits.gate }]) {
      const apply = (how: Change, whose?: string): Promise<void> =>
        changeGate(db, whose === undefined ? form.gate : tenantsGate(form.gate, whose), (gate) => {
          gate.breakers[form.name] = how(breakerOf(gate, form.name), gate);
        });
      await apply(change, tenant);
      for (const each of held) await apply(changeOfHeldTenants as Change, each);
    }
  });
  return viewTarget(deps, name, tenant);
}

export async function setToken(
  deps: Deps,
  name: string,
  { refreshToken, tenant, by }: { refreshToken?: string; tenant?: string; by: string },
): Promise<TargetView> {
  targetNamed(deps, name);
  const target = deps.config.target(name);
  if (!target?.oauth2) throw new Refusal(409, `${name} has no oauth2 section in the config.`);
  if (tenant !== undefined && !target.perTenant) throw sharedByTenants(name);
  if (refreshToken && !target.oauth2.refreshToken) {
    const message = `${name} uses client credentials, and has no refresh token. Correct its clientSecret, in the config or with reprise secret set.`;
    throw new Refusal(409, message);
  }
  const secret = refreshSecretOf(target, tenant);
  if (refreshToken && secret) await setSecret(deps, { name: secret, tenant, by }, refreshToken);
  const found = await secretsFor(deps, target, tenant);
  if ('lacks' in found || !found.grant) return viewTarget(deps, name, tenant);
  // A stored token that is set again may have been rotated since, and to send it twice would revoke its successor.
  const token = await supplyToken(deps, found.grant, secret ? undefined : refreshToken);
  if (token.kind === 'refused' && token.refusal.retryAt === undefined) {
    throw new Refusal(409, `The token endpoint refuses this one too: ${token.refusal.error.message}`, 'refreshToken');
  }
  return viewTarget(deps, name, tenant);
}

function sharedByTenants(name: string): Refusal {
  return new Refusal(
    409,
    `All tenants share the credential and the pace of ${name}, so leave the tenant out.`,
    'tenant',
  );
}

function targetNamed({ config }: Deps, name: string): Pick<Target, 'idempotency'> {
  const target = config.target(name) ?? config.lanes.get(name);
  if (!target) throw unknownTarget(name);
  return target;
}

function unknownTarget(name: string): Refusal {
  return new Refusal(404, `There is no target named "${name.slice(0, 100)}" in the config.`);
}
