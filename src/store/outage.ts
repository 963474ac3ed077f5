import pg from 'pg';

export type Outage = 'disk_full' | 'read_only' | 'busy' | 'unreachable';

/** By SQLSTATE or its class. The first match counts. */
const STATES: [RegExp, Outage][] = [
  [/^53100$/, 'disk_full'],
  [/^25006$/, 'read_only'],
  [/^(40|53|55P03|57014)/, 'busy'],
  [/^(08|25P0[34]|57|58)/, 'unreachable'],
];

export const OUTAGES: Record<Outage, string> = {
  disk_full: "Postgres's disk is full",
  read_only: 'Postgres is read-only',
  busy: 'Postgres is overloaded',
  unreachable: 'Postgres cannot be reached',
};

const withoutConnection = new WeakSet<object>();

/** The driver's own errors have no code, so those that come with a lost or refused connection are remembered. */
export function noteNoConnection(error: unknown): void {
  if (error instanceof Error) withoutConnection.add(error);
}

/** What is wrong with Postgres. Nothing where the fault is in the query or the code. */
export function outageOf(error: unknown): Outage | undefined {
  const state = error instanceof pg.DatabaseError ? (error.code ?? '') : '';
  const stated = STATES.find(([pattern]) => pattern.test(state))?.[1];
  return stated ?? (withoutConnection.has(error as object) ? 'unreachable' : undefined);
}
