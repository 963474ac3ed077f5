import type { Config } from '../../config/schema.js';
import { limitsFor } from '../../config/settings.js';
import { handlerAddress } from '../../config/target.js';
import { carryOver, type Gate, tenantsGate } from '../../domain/pace/gate.js';
import type { Db } from '../../store/database.js';
import { allGates, changeGate, readGate, tenantGates } from '../../store/gates.js';
import { type KnownTarget, knownTargets, lockKnownTargets, saveKnownTargets } from '../../store/known-targets.js';
import type { Deps } from '../deps.js';

/** What a process has learned on taking up its config. */
export interface Adoption {
  /** By Postgres's clock. Of two configs, the one adopted later counts as the newer. */
  at: number;
  known: KnownTarget[];
}

const adoptions = new WeakMap<Config, Promise<Adoption>>();

/**
 * Records the config's targets, once, and gives each the pause, breaker and pace that it had under another name or
 * quota. It takes a connection of its own, so the first call must come from outside any transaction.
 */
export function adoptConfig({ db, config }: Deps): Promise<Adoption> {
  let adoption = adoptions.get(config);
  if (!adoption) {
    adoption = db.transaction((tx) => adopt(tx, config));
    adoptions.set(config, adoption);
    adoption.catch(() => adoptions.delete(config));
  }
  return adoption;
}

async function adopt(db: Db, config: Config): Promise<Adoption> {
  const at = await lockKnownTargets(db);
  const stored = await knownTargets(db);
  const known = stored.length > 0 ? stored : await targetsInGates(db);
  const current = [...config.targets].map(([name, target]): KnownTarget => {
    return { name, gate: limitsFor(config, name, target).gate, address: target.route.address, adoptedAt: at };
  });
  for (const { name, gate } of current) {
    // Only a handler that leaves as this one comes is taken to have been renamed.
    const isLongGone = (each: KnownTarget): boolean => each.name !== name && each.adoptedAt !== known[0]?.adoptedAt;
    const forms = formsOf(config, name, known).filter(
      (each) => !(config.targets.get(name)?.handler && isLongGone(each)),
    );
    const [latest] = forms;
    const isUnmoved = forms.some(
      (each) => each.name === name && each.gate === gate && each.adoptedAt === latest?.adoptedAt,
    );
    if (!latest || isUnmoved) continue;
    const carry = (from: Gate, into: string): Promise<void> =>
      changeGate(db, into, (to) => carryOver({ gate: from, target: latest.name }, { gate: to, target: name }));
    await carry(await readGate(db, latest.gate), gate);
    for (const { tenant, state } of await tenantGates(db, latest.gate)) await carry(state, tenantsGate(gate, tenant));
  }
  if (stored.length === 0) await saveKnownTargets(db, known);
  await saveKnownTargets(db, current);
  return { at, known };
}

/** An older release kept no list of targets, but each one that it called or paused has a breaker. */
async function targetsInGates(db: Db): Promise<KnownTarget[]> {
  const gates = (await allGates(db)).filter(({ name }) => name.startsWith('quota:'));
  return gates.flatMap(({ name: gate, state }) =>
    Object.keys(state.breakers).map((name) => ({ name, gate, adoptedAt: 0 })),
  );
}

/**
 * The same target in other configs: by its name, or by its address under a name that this config lacks. A handler has no
 * address but its name, so it may be any handler that has left.
 */
export function formsOf({ targets }: Config, name: string, known: readonly KnownTarget[]): KnownTarget[] {
  const target = targets.get(name);
  const mayBeIt = (each: KnownTarget): boolean =>
    target?.handler ? each.address === handlerAddress(each.name) : each.address === target?.route.address;
  return known.filter((each) => each.name === name || (each.address && mayBeIt(each) && !targets.has(each.name)));
}
