import { NativeConnection } from '@temporalio/worker';
import { afterAll, expect, inject, test } from 'vitest';
import { reviewHealth } from '../../../../src/features/alerts/alerting/health.js';
import { reviewIncidents } from '../../../../src/features/alerts/alerting/incidents.js';
import { loadParts } from '../../../../src/features/index.js';
import { exclusively } from '../../../../src/store/exclusive.js';
import { addModelCall } from '../../../../src/store/model-calls.js';
import { syncSchedules } from '../../../../src/workers/schedules.js';
import { registerAttributes } from '../../../../src/workers/search-attributes.js';
import { startAlertHooks } from '../../../support/alert-hooks.js';
import { FORBIDDEN, UNAVAILABLE } from '../../../support/errors.js';
import { useReprise } from '../../../support/reprise.js';
import { until } from '../../../support/until.js';

// These tests share one clock, which they move, so they run one after another.
let aheadMs = 0;
const hooks = await startAlertHooks();
const connection = await NativeConnection.connect({ address: inject('servers').temporalAddress });
await registerAttributes(connection, 'default');
afterAll(() => connection.close());

const ALERTS = { channels: { ops: hooks.channel('ops') }, backlog: 3 };
const reprise = useReprise({
  config: { alerts: ALERTS },
  temporal: { connection, now: () => Date.now() + aheadMs, adapt: (activities) => activities },
});
afterAll(() => hooks.close());

/** Moves the clock, with a whole look at the ledger on either side. Returns the titles of the alerts that it brought. */
async function pass(minutes: number) {
  const { deps } = reprise;
  const look = async () => {
    await until(() => exclusively(deps.db, 'alerts', () => reviewIncidents(deps).then(() => true)));
    await until(() => exclusively(deps.db, 'health', () => reviewHealth(deps).then(() => true)));
    return (await reprise.ok('GET', '/v1/alerts?limit=1000')).items;
  };
  const before = new Set((await look()).map(({ id }) => id));
  aheadMs += minutes * 60_000;
  return (await look()).filter(({ id }) => !before.has(id)).map(({ title }) => title);
}

async function failAll(source: ReturnType<typeof reprise.target>, error: object, count: number) {
  const ids = await reprise.postAll(Array.from({ length: count }, () => source.failure(error)));
  return Promise.all(ids.map((id) => reprise.settled(id)));
}

async function dismissAll(source: string) {
  await reprise.ok('POST', '/v1/batches', { decision: 'dismiss', filter: { source } });
  await reprise.untilCount(`source=${source}&status=awaiting_approval`, 0);
}

async function trigger(name: string) {
  await syncSchedules(
    reprise.deps.config,
    { client: reprise.temporal, taskQueue: reprise.taskQueue },
    await loadParts('worker'),
  );
  const schedule = reprise.temporal.schedule.getHandle(`${reprise.taskQueue}:${name}`);
  await schedule.trigger('ALLOW_ALL');
  return schedule;
}

test('later items fold into a summary every ten minutes, and an approval left for an hour pages once', async () => {
  const crm = reprise.target();
  await failAll(crm, FORBIDDEN, 1);
  await pass(0);
  await failAll(crm, FORBIDDEN, 2);
  expect(await pass(9)).toEqual([]);
  expect(await pass(1)).toEqual([`Update: ${crm.name}: Forbidden`]);
  expect(await hooks.nth(2, crm.name)).toMatchObject({
    text: expect.stringContaining('New since the last message: 2 items'),
    facts: { 'Need a person': '3 items' },
  });
  expect(await pass(45)).toEqual([]);
  expect(await pass(5)).toEqual([`Still waiting: ${crm.name}: Forbidden`]);
  expect(await hooks.nth(3, crm.name)).toMatchObject({ severity: 'critical' });
  expect(await pass(60)).toEqual([]);
  await dismissAll(crm.name);
  expect(await hooks.nth(4, crm.name)).toMatchObject({ type: 'alert.resolved' });
});

test('a surge pages once it has lasted five minutes, and a burst does not', async () => {
  const [burst, surge] = [1, 2].map(() => reprise.target({}, { alerts: { page: { surge: { items: 2, per: '4m' } } } }));
  await Promise.all([failAll(burst, FORBIDDEN, 3), failAll(surge, FORBIDDEN, 2)]);
  expect(await pass(3)).toEqual([]);
  await failAll(surge, FORBIDDEN, 2);
  expect(await pass(2)).toEqual([`Surge: ${surge.name}: Forbidden`]);
  await Promise.all([dismissAll(burst.name), dismissAll(surge.name)]);
});

test('a burst that takes long to work through is no surge', async () => {
  const crm = reprise.target({}, { alerts: { page: { surge: { items: 1, per: '4m' } } } }).always(FORBIDDEN);
  const [, slow] = await failAll(crm, FORBIDDEN, 2);
  await pass(3);
  await reprise.decide(slow.id, 'retry');
  await reprise.until(slow.id, ({ status, attempts }) => status === 'awaiting_approval' && attempts.length === 1);
  expect(await pass(2)).toEqual([]);
  await dismissAll(crm.name);
});

test('a mute ends at its time', async () => {
  const crm = reprise.target();
  await reprise.ok('POST', '/v1/alerts/mute', { all: true, for: '30m' });
  await failAll(crm, FORBIDDEN, 1);
  expect(await pass(29)).toEqual([]);
  expect(await pass(1)).toEqual([`${crm.name}: Forbidden`]);
  await dismissAll(crm.name);
});

test('an open breaker is reported after five minutes, and a backlog only if it grows', async () => {
  const crm = reprise.target({ breaker: { failures: 1, cooldown: '1h' } }).always(UNAVAILABLE);
  await crm.fail(UNAVAILABLE);
  await until(async () => (await reprise.ok('GET', '/v1/targets')).items.at(-1).breaker === 'open');
  await reprise.postAll([1, 2].map(() => crm.failure(UNAVAILABLE)));
  expect(await pass(4)).toEqual([]);
  expect(await pass(1)).toEqual([`The breaker of ${crm.name} is open`]);
  await crm.fail(UNAVAILABLE);
  expect(await pass(5)).toEqual(['The backlog is growing']);
  await hooks.nth(1, 'backlog');
  crm.always(undefined);
  await reprise.ok('POST', `/v1/targets/${crm.name}/resume`);
  await reprise.untilCount(`source=${crm.name}&status=recovered`, 4);
  await pass(0);
  for (const text of ['breaker', 'backlog']) expect((await hooks.nth(2, text)).type).toBe('alert.resolved');
});

test('Claude is reported once its calls have failed for five minutes, and never where there is no key', async () => {
  const { db, now, config } = reprise.deps;
  const usage = { durationMs: 1, inputTokens: 0, outputTokens: 0, costUsd: 0 };
  const call = (problem?: string) => addModelCall(db, { ...usage, at: now(), model: config.claude.model, problem });
  const setKey = (apiKey?: string) => {
    for (const deps of reprise.allDeps) deps.claude = apiKey ? { apiKey, baseUrl: hooks.url } : undefined;
  };
  await call('unavailable');
  setKey('a key');
  await pass(6);
  setKey();
  await call('unavailable');
  await pass(1);
  expect((await reprise.ok('GET', '/v1/alerts')).items[0].title).not.toContain('Claude');
  setKey('a key');
  await pass(0);
  expect((await hooks.nth(1, 'Claude is failing')).text).toContain('2 calls in a row');
  await call();
  await pass(0);
  expect((await hooks.nth(2, 'Claude is failing')).type).toBe('alert.resolved');
  setKey();
});

test('a fall of the healing rate is reported, and the digest sums the day up', async () => {
  reprise.configure({ alerts: { ...ALERTS, digest: { every: 'day', at: '07:30', timezone: 'Europe/Berlin' } } });
  await pass(25 * 60);
  const crm = reprise.target({}, { alerts: { page: { surge: false } } });
  await failAll(crm, UNAVAILABLE, 20);
  await pass(20);
  const [first, second] = await failAll(crm, FORBIDDEN, 20);
  expect(await pass(4)).toEqual([]);
  expect(await pass(1)).toEqual(['The self-healing rate has fallen']);

  for (const { id } of [first, second]) await reprise.decide(id, 'retry', { payload: { mended: id } });
  const schedule = await trigger('digest');
  const { text, facts } = await hooks.nth(1, 'Reprise: 40 failures in the day');
  expect(facts.Failures).toMatch(/^40 \(up from \d+\)$/);
  expect(facts['Severity high']).toMatch(/^20 /);
  expect(text).toContain(`Worst sources\n- ${crm.name}: 40 items, 20 needed a person`);
  expect(text).toContain(`Unresolved\n- ${crm.name}: Forbidden (18 waiting`);
  expect(text).toContain(`again and again\n- ${crm.name}: Forbidden (2 items, 2 edited)`);
  const [next] = (await schedule.describe()).info.nextActionTimes;
  expect(next.toLocaleTimeString('en-GB', { timeZone: 'Europe/Berlin' })).toBe('07:30:00');
  await dismissAll(crm.name);
  await pass(20);
});

test('the canary alerts when it is late, and when it is no longer sent', async () => {
  const ping = reprise.target().first(FORBIDDEN);
  reprise.configure({ alerts: { ...ALERTS, canary: { target: ping.name, every: '30d' } } });
  await trigger('canary');
  await reprise.untilCount('source=reprise-canary&status=awaiting_approval', 1);
  expect(await pass(1)).toEqual([]);
  expect(await pass(1)).toEqual(['The canary is late']);
  await hooks.nth(1, 'canary');
  await trigger('canary');
  await reprise.untilCount('source=reprise-canary&status=recovered', 1);
  expect(ping.effects.map(({ body }) => body)).toEqual([{ canary: true }]);
  await pass(0);
  expect((await hooks.nth(2, 'canary')).type).toBe('alert.resolved');
  reprise.configure({ alerts: { ...ALERTS, canary: { target: ping.name } } });
  expect(await pass(6)).toEqual([]);
  expect(await pass(7)).toEqual(['The canary is not being sent']);
});

test('broken channels are reported once each, to the others, and set off no loop', async () => {
  const channels = { ...ALERTS.channels, gone: hooks.channel('gone'), moved: hooks.channel('moved') };
  hooks.answer('gone', 410);
  hooks.answer('moved', 410);
  reprise.configure({ alerts: ALERTS });
  await pass(0);
  reprise.configure({ alerts: { channels, page: { waiting: false } } });
  const drained = () =>
    until(async () => (await reprise.ok('GET', '/v1/alerts')).channels.every(({ pending }) => pending === 0));
  await failAll(reprise.target(), FORBIDDEN, 1);
  await pass(0);
  await drained();
  expect((await pass(5)).sort()).toEqual(['The alert channel gone is failing', 'The alert channel moved is failing']);
  await drained();
  expect(await pass(30)).toEqual([]);
  expect(hooks.tries.filter(({ hook }) => hook === 'gone')).toHaveLength(2);

  hooks.answer('gone');
  const { results } = await reprise.ok('POST', '/v1/alerts/test');
  expect(results.map(({ channel, sent }) => `${channel} ${sent}`)).toEqual(['ops true', 'gone true', 'moved false']);
  await pass(0);
  expect((await hooks.nth(2, 'channel gone')).type).toBe('alert.resolved');
});
