import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { until } from '../support/until.js';
import type { Cluster, Process } from './cluster.js';
import type { World } from './world.js';

/**
 * The moments that matter last microseconds, so a lock stops a worker there until it has been frozen. One is caught as
 * it commits the intent to call, and one as it gets its target's row.
 */
const TRAPS = {
  payout: `
    create or replace function trap() returns trigger language plpgsql as $$
    begin perform pg_advisory_xact_lock_shared(13); return null; end $$;
    do $$ begin
      create constraint trigger trap after insert on attempts deferrable initially deferred
        for each row when (new.target = 'payout') execute function trap();
    exception when duplicate_object then end $$;
    commit; begin; select pg_advisory_xact_lock(13)`,
  invoice: `begin; select from gates where name = 'quota:invoice' for update`,
};
const CAUGHT = `
  select pg_stat_clear_snapshot();
  select application_name from pg_stat_activity
  where pg_backend_pid() = any(pg_blocking_pids(pid)) and application_name like 'worker%'`;
/** Far longer than Temporal takes to hand a silent worker's tasks to another. */
const PATIENCE_MS = 55_000;

/** Freezes a worker in the middle of a call, until the other has got that item through. Returns what went wrong. */
export async function freezeWorker(cluster: Cluster, world: World, target: keyof typeof TRAPS): Promise<string[]> {
  const { api } = cluster;
  // This makes the target's row.
  for (const change of ['pause', 'resume'])
    await cluster.insist(() => api.ok('POST', `/v1/targets/${target}/${change}`));
  const item = world.addItem(`${target}-${world.items.length}`, target);
  const client = new pg.Client(cluster.postgres.url);
  await client.connect();
  let worker: Process;
  try {
    await client.query(TRAPS[target]);
    item.ids = [await cluster.insist(() => api.post(item.failure))];
    worker = await until(
      async () => ((await client.query(CAUGHT)) as unknown as pg.QueryResult[])[1].rows[0]?.application_name,
    );
    cluster.signal(worker, 'SIGSTOP');
  } finally {
    await client.end();
  }
  const frozenAt = Date.now();
  const isThrough = await until(() => world.effectsOf(target, item.ref).length, Boolean, PATIENCE_MS).catch(
    () => false,
  );
  cluster.signal(worker, 'SIGCONT');
  console.log(`${item.ref} waited ${Math.round((Date.now() - frozenAt) / 1000)} s for the frozen worker`);
  return isThrough ? [] : [`${item.ref} (${item.ids[0]}) stood still while ${worker} was frozen`];
}

/** For longer than Postgres leaves its transactions open. */
export async function freezeServe(cluster: Cluster): Promise<void> {
  cluster.signal('serve', 'SIGSTOP');
  await sleep(7000);
  cluster.signal('serve', 'SIGCONT');
}
