import type { NativeConnection } from '@temporalio/worker';
import sql, { raw } from 'sql-template-tag';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { createActivities } from '../../src/activities/index.js';
import type { Ticket } from '../../src/domain/recovery/step.js';
import { withItem } from '../../src/recovery/item-transaction.js';
import { hold } from '../../src/recovery/lifecycle/hold.js';
import { inCircles } from '../../src/recovery/stalls.js';
import { describeRun } from '../../src/workers/dispatch/runs.js';
import { Watchdog } from '../../src/workers/dispatch/watchdog.js';
import { startWorker } from '../../src/workers/worker.js';
import { startAlertHooks } from '../support/alert-hooks.js';
import { latch } from '../support/effects-api.js';
import { HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

const hooks = await startAlertHooks();
const reprise = useReprise({ workers: 0, config: { alerts: { channels: { ops: hooks.channel('ops') } } } });
const temporal = () => ({ client: reprise.temporal, taskQueue: reprise.taskQueue });
const PATIENT = { retry: { baseDelay: '20h', maxDelay: '20h' } };
const MINUTE = 60_000;

/** By the item's id: how many more of its deliveries hang before they begin. */
const hangs = new Map<string, number>();
const hanging: string[] = [];
const released = latch();
let aheadMs = 0;

beforeAll(async () => {
  const { deps, taskQueue } = reprise;
  deps.now = () => Date.now() + aheadMs;
  const real = createActivities(deps);
  const deliver = async (ticket: Ticket) => {
    const left = hangs.get(ticket.id) ?? 0;
    if (left > 0) {
      hangs.set(ticket.id, left - 1);
      hanging.push(ticket.id);
      await released.opened;
    }
    return real.deliver(ticket);
  };
  const connection = reprise.temporal.connection as NativeConnection;
  const options = { connection, taskQueue, namespace: 'default', bundlePath: inject('servers').bundlePath };
  reprise.workers.push(await startWorker(deps, { ...options, activities: { ...real, deliver } }));
});
afterAll(() => {
  released.open();
  return hooks.close();
});

/** Moves the ledger's clock on, with everything up, under the eyes of a watchdog. */
async function pass(ms: number, watchdog = new Watchdog(reprise.deps, temporal())) {
  for (let passed = 0; passed <= ms; passed += 5000) {
    watchdog.sawAllUp();
    await watchdog.round();
    aheadMs += 5000;
  }
}

const notes = async (id: string, kind: string) => (await reprise.get(id)).events.filter((each) => each.kind === kind);
const hung = (id: string, times: number) => until(() => hanging.filter((each) => each === id).length === times);

/** An item that is parked behind its paused target. */
async function parked(crm: ReturnType<typeof reprise.target>, more = {}) {
  await reprise.ok('POST', `/v1/targets/${crm.name}/pause`);
  const id = await crm.fail(UNAVAILABLE, undefined, more);
  await reprise.until(id, ({ details }) => details.includes('resumed'));
  return id;
}

/** Puts a run in its place whose task fails for good, as after a rollback to a release that cannot replay it. */
async function breakRun(workflowId: string) {
  const options = { workflowId, taskQueue: reprise.taskQueue, memo: { generation: 1 } };
  const { firstExecutionRunId } = await reprise.temporal.workflow.start('ofAnotherRelease', {
    ...options,
    workflowIdConflictPolicy: 'TERMINATE_EXISTING',
  });
  // One that is left would go on failing, and logging that, through the other tests.
  const run = reprise.temporal.workflow.getHandle(workflowId, firstExecutionRunId);
  onTestFinished(async () => void (await run.terminate().catch(() => {})));
}

describe('a workflow whose task fails for good', () => {
  test('is found by the worker itself', async () => {
    const bank = reprise.target();
    const id = (await reprise.settled(await bank.fail(HUNG_UP))).id;
    await breakRun(id);
    await reprise.decide(id, 'approve');
    await reprise.until(id, 'recovered');
    expect(bank.calls).toHaveLength(1);
  });

  test('is replaced, whether it was to call, to take a decision, to expire or to make way for a replay', async () => {
    const [crm, bank, brief] = [
      reprise.target(),
      reprise.target(),
      reprise.target({}, { approval: { timeout: '1m' } }),
    ];
    const calling = await parked(crm);
    const [decided, replayed, expiring] = [
      await bank.fail(HUNG_UP),
      await bank.fail(HUNG_UP),
      await brief.fail(HUNG_UP),
    ];
    const ids = [calling, decided, replayed, expiring];
    for (const id of ids.slice(1)) await reprise.until(id, 'awaiting_approval');
    for (const id of ids) await breakRun(id);
    await reprise.decide(replayed, 'reject');
    await reprise.decide(replayed, 'retry');
    await reprise.until(replayed, 'recovered');
    for (const id of [calling, decided, expiring])
      await until(async () => (await describeRun(temporal(), id))?.isFailing);

    await reprise.ok('POST', `/v1/targets/${crm.name}/resume`);
    await reprise.decide(decided, 'approve');
    const late = sql`select from failures where id = ${calling} and waits_for is null`;
    await until(() => reprise.deps.db.run(late));
    const watchdog = new Watchdog(reprise.deps, temporal());
    await until(
      () => pass(0, watchdog).then(() => notes(expiring, 'restarted')),
      ({ length }) => length,
    );
    for (const id of [calling, decided]) await reprise.until(id, 'recovered');
    expect(await reprise.until(expiring, 'dead_lettered')).toMatchObject({
      escalated: true,
      details: expect.stringContaining('Nobody decided'),
    });
    expect([crm.calls.length, bank.calls.length, brief.calls.length]).toEqual([1, 2, 0]);
    expect((await hooks.nth(1, 'were restarted')).text).toContain('keeps failing');
  });
});

describe('a step that hangs', () => {
  async function hangingItem(times: number) {
    const crm = reprise.target();
    const id = await parked(crm);
    hangs.set(id, times);
    await reprise.ok('POST', `/v1/targets/${crm.name}/resume`);
    await hung(id, 1);
    return { crm, id };
  }

  test('is taken over by a new run', async () => {
    const { crm, id } = await hangingItem(1);
    await pass(MINUTE);
    await reprise.until(id, 'recovered');
    expect([crm.calls.length, (await notes(id, 'restarted')).length]).toEqual([1, 1]);
  });

  test('goes to a person, with an alert, where a restart does not help, and their retry takes effect', async () => {
    const { crm, id } = await hangingItem(2);
    await pass(MINUTE);
    await hung(id, 2);
    await pass(MINUTE);
    expect((await reprise.until(id, 'awaiting_approval')).proposal?.kind).toBe('escalate');
    expect((await hooks.nth(1, 'Stalled items need a person')).text).toContain(id);
    await reprise.decide(id, 'retry');
    await reprise.until(id, 'recovered');
    expect(crm.calls).toHaveLength(1);
  });

  test("is not late by Reprise's own downtime", async () => {
    const { id } = await hangingItem(1);
    const watchdog = new Watchdog(reprise.deps, temporal());
    await pass(0, watchdog);
    aheadMs += 60 * MINUTE;
    await watchdog.round();
    await pass(40_000, watchdog);
    expect(await notes(id, 'restarted')).toEqual([]);
    await pass(20_000, watchdog);
    await reprise.until(id, 'recovered');
  });

  test('in the middle of its call is never called again', async () => {
    const answer = latch();
    const bank = reprise.target({ timeout: '10m' }).always(() => answer.opened);
    const id = await bank.fail(UNAVAILABLE);
    await until(() => bank.calls.length);
    await pass(10 * MINUTE);
    expect(await notes(id, 'restarted')).toEqual([]);
    await pass(MINUTE + 5000);
    expect(await reprise.until(id, 'awaiting_approval')).toMatchObject({ marked: true });
    answer.open();
    expect(bank.calls).toHaveLength(1);
  });
});

test('a backoff, a pause, a slow pace, an open breaker and an open proposal are no stall', async () => {
  const slow = reprise.target({ rateLimit: { requests: 1, per: '20h' } });
  const down = reprise.target({ breaker: { failures: 1, cooldown: '5h' } }).always(UNAVAILABLE);
  const ids = [await reprise.target({}, PATIENT).fail(UNAVAILABLE), await parked(reprise.target())];
  await reprise.until(await slow.fail(UNAVAILABLE), 'recovered');
  for (const target of [slow, down]) {
    ids.push(await target.fail(UNAVAILABLE));
    await reprise.until(ids.at(-1) as string, ({ details }) => details.startsWith('waiting'));
  }
  ids.push((await reprise.settled(await reprise.target().fail(HUNG_UP))).id);
  await pass(20 * MINUTE);
  expect(await reprise.deps.db.rows(sql`select cause from stalls where failure_id = any(${ids})`)).toEqual([]);
});

describe('a circle of holds', () => {
  test('is told from the chains that lead into it', () => {
    const items = ['ab', 'bc', 'cb', 'da', 'ef', 'gg'].map(([id, waitsOn]) => ({ id, waitsOn }));
    expect(inCircles(items).map(({ id }) => id)).toEqual(['b', 'c', 'g']);
  });

  test('is lifted', async () => {
    const crm = reprise.target();
    const ids = [await parked(crm), await parked(crm)];
    for (const [id, on] of [ids, ids.toReversed()])
      await withItem(reprise.deps, id, async (txn) => hold(txn, { for: 'entity', on, reason: 'waiting' }));
    await reprise.ok('POST', `/v1/targets/${crm.name}/resume`);
    await pass(45_000);
    for (const id of ids) await reprise.until(id, 'recovered');
    expect(crm.calls).toHaveLength(2);
  });
});

describe('a fault in the dispatcher', () => {
  /** Makes Postgres run `body` on each new task of this source. */
  async function onTasksOf(source: string, when: string, body: string) {
    await reprise.deps.db.run(
      raw(`create function ${source}() returns trigger language plpgsql as $$ begin ${body}; return new; end $$`),
    );
    await reprise.deps.db.run(
      raw(`create trigger ${source} before insert on tasks for each row
      when (new.task->>'source' = '${source}' and ${when}) execute function ${source}()`),
    );
    return () => reprise.deps.db.run(raw(`drop trigger ${source} on tasks`));
  }

  test('that stops one line holds up no other, and the line is moved on', async () => {
    const [broken, healthy] = [reprise.target(), reprise.target()];
    const mend = await onTasksOf(broken.name, "new.task->>'replaces' is null", "raise 'a bug'");
    const id = await broken.fail(UNAVAILABLE);
    await reprise.until(await healthy.fail(UNAVAILABLE), 'recovered');
    await pass(MINUTE);
    await reprise.until(id, 'recovered');
    expect((await notes(id, 'restarted'))[0].text).toContain('line does not move');
    await mend();
  });

  test('that leaves a hold in place after its cause has gone does not keep the item waiting', async () => {
    const { db } = reprise.deps;
    const crm = reprise.target();
    const id = await parked(crm);
    await db.run(raw(`create function skip() returns trigger language plpgsql as $$ begin return null; end $$`));
    await db.run(
      raw(`create trigger never_lifted before update on failures for each row
      when (old.id = '${id}' and new.waits_for = 'ready') execute function skip()`),
    );
    await withItem(reprise.deps, id, async (txn) => hold(txn, { for: 'analysis', on: 'inc_gone', reason: 'waiting' }));
    await reprise.ok('POST', `/v1/targets/${crm.name}/resume`);
    await pass(MINUTE);
    await reprise.until(id, 'recovered');
    expect((await notes(id, 'restarted'))[0].text).toContain('hold is not lifted');
  });

  test('that makes every start of a workflow fail puts the item before a person', async () => {
    const crm = reprise.target();
    const mend = await onTasksOf(crm.name, 'true', 'new.task = (new.task::jsonb || \'{"source": 5}\')::json');
    const id = await crm.fail(UNAVAILABLE);
    const watchdog = new Watchdog(reprise.deps, temporal());
    await until(
      () => pass(0, watchdog).then(() => reprise.get(id)),
      ({ status }) => status === 'awaiting_approval',
    );
    expect((await notes(id, 'stalled'))[0].text).toContain('could not be started');
    await mend();
    await reprise.decide(id, 'retry');
    await until(
      () => pass(0, watchdog).then(() => reprise.get(id)),
      ({ status }) => status === 'recovered',
    );
    expect(crm.calls).toHaveLength(1);
  });
});

test('a callback whose workflow is lost is still sent, under the same id', async () => {
  reprise.configure({
    callbacks: { origins: reprise.api.url, secret: `whsec_${Buffer.alloc(32, 7).toString('base64')}` },
  });
  const sender = reprise.api.endpoint('sender').first({ status: 429, headers: { 'retry-after': '300' } });
  const id = await reprise.target().fail(UNAVAILABLE, 1, { callbackUrl: sender.url });
  await reprise.until(id, ({ callbacks }) => callbacks[0]?.tries === 1);
  const callbackId = sender.calls[0].headers['webhook-id'];
  await reprise.temporal.workflow.getHandle(`${id}-${callbackId}`).terminate();
  await pass(4 * MINUTE);
  expect(sender.calls).toHaveLength(1);
  const watchdog = new Watchdog(reprise.deps, temporal());
  await until(
    () => pass(0, watchdog).then(() => reprise.get(id)),
    ({ callbacks }) => callbacks[0].state === 'delivered',
  );
  expect(sender.calls[1].headers['webhook-id']).toBe(callbackId);
});
