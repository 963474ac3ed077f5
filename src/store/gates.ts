import sql from 'sql-template-tag';
import { type Gate, newGate } from '../domain/pace/gate.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

export async function readGate(db: Db, name: string): Promise<Gate> {
  const row = await db.row<{ state: string }>(preparedSql`select state::text from gates where name = ${name}`);
  return row ? JSON.parse(row.state) : newGate();
}

export async function allGates(db: Db): Promise<{ name: string; state: Gate }[]> {
  const rows = await db.rows<{ name: string; state: string }>(sql`select name, state::text from gates`);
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
