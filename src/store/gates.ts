import sql, { empty, type Sql } from 'sql-template-tag';
import { breakerState } from '../domain/pace/breaker.js';
import { breakerOf, type Gate, type Limits, newGate, tenantsGate, underPause } from '../domain/pace/gate.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

export async function readGate(db: Db, name: string): Promise<Gate> {
  const row = await db.row<{ state: string }>(preparedSql`select state::text from gates where name = ${name}`);
  return row ? JSON.parse(row.state) : newGate();
}

/** The gate that these limits are kept at. A tenant's is shut while its target is paused. */
export async function gateOf(db: Db, { gate, targetGate, target }: Limits, now: number): Promise<Gate> {
  const own = await readGate(db, gate);
  return targetGate ? underPause(own, await readGate(db, targetGate), target, now) : own;
}

/** For one tenant's limits: whether a person has paused the whole target. */
export async function isTargetPaused(db: Db, { targetGate, target }: Limits, now: number): Promise<boolean> {
  return targetGate !== undefined && breakerState(breakerOf(await readGate(db, targetGate), target), now) === 'paused';
}

/** All but the tenants', of which there may be thousands. */
export function allGates(db: Db): Promise<NamedGate[]> {
  return gatesWhere(db, sql`name not like 'tenant:%'`);
}

export async function readGates(db: Db, names: readonly string[]): Promise<(name: string) => Gate> {
  const found = new Map((await gatesWhere(db, sql`name = any(${names})`)).map(({ name, state }) => [name, state]));
  return (name) => found.get(name) ?? newGate();
}

/** The tenants' gates under one gate. With `shutAt`, only those that may be throttled, broken or paused at that time. */
export async function tenantGates(db: Db, gate: string, shutAt?: number): Promise<{ tenant: string; state: Gate }[]> {
  const prefix = tenantsGate(gate, '');
  const isShut = sql`and (state::text ~ '"(openUntil|paused)":'
    or substring(state::text from '"pausedUntil":([0-9.]+)')::numeric > ${shutAt})`;
  const gates = await gatesWhere(db, sql`starts_with(name, ${prefix}) ${shutAt === undefined ? empty : isShut}`);
  return gates.map(({ name, state }) => ({ tenant: name.slice(prefix.length), state }));
}

interface NamedGate {
  name: string;
  state: Gate;
}

async function gatesWhere(db: Db, condition: Sql): Promise<NamedGate[]> {
  const rows = await db.rows<{ name: string; state: string }>(
    sql`select name, state::text from gates where ${condition} order by name`,
  );
  return rows.map(({ name, state }) => ({ name, state: JSON.parse(state) }));
}

/** Changes a gate under its lock, which lasts until the caller's transaction ends. */
export async function changeGate<T>(db: Db, name: string, change: (gate: Gate) => T): Promise<T> {
  const row = await db.row<{ state: string }>(
    preparedSql`select state::text from gates where name = ${name} for update`,
  );
  if (!row) {
    await db.run(sql`insert into gates values (${name}, ${JSON.stringify(newGate())}) on conflict do nothing`);
    return changeGate(db, name, change);
  }
  const gate: Gate = JSON.parse(row.state);
  const result = change(gate);
  const state = JSON.stringify(gate);
  if (state !== row.state) await db.write(preparedSql`update gates set state = ${state} where name = ${name}`);
  return result;
}
