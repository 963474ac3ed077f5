import { NativeConnection } from '@temporalio/worker';
import { afterAll, expect, inject, test } from 'vitest';
import { isOverLimit } from '../../../../src/features/alerts/rules/storm.js';
import { registerAttributes } from '../../../../src/workers/search-attributes.js';
import { startAlertHooks } from '../../../support/alert-hooks.js';
import { startFakePagerDuty } from '../../../support/fake-pagerduty.js';
import { useReprise } from '../../../support/reprise.js';
import { until } from '../../../support/until.js';

// These tests follow one storm on one clock, which they move, so they run one after another.
let aheadMs = 0;
const [hooks, pagerDuty] = await Promise.all([startAlertHooks(), startFakePagerDuty()]);
const connection = await NativeConnection.connect({ address: inject('servers').temporalAddress });
await registerAttributes(connection, 'default');
afterAll(() => connection.close());

const reprise = useReprise({
  config: {
    alerts: {
      storm: { alerts: 2, per: '10m' },
      summaryEvery: '2h',
      channels: {
        ops: hooks.channel('ops'),
        billing: hooks.channel('billing'),
        pager: { type: 'pagerduty', url: pagerDuty.eventsUrl, routingKey: pagerDuty.routingKey },
      },
      routes: [{ to: 'ops' }, { to: 'billing', source: 'billing' }, { to: 'pager', kind: 'page' }],
    },
  },
  temporal: { connection, now: () => Date.now() + aheadMs, adapt: (activities) => activities },
});
afterAll(() => Promise.all([hooks.close(), pagerDuty.close()]));

// Postgres's JSON operators refuse a text with a NUL in it.
const OBJECTS = 'invoices orders contacts deals tickets no\0tes files teams users quotes leads tasks'.split(' ');
const denied = (source: string, object: string) => ({
  source,
  error: { status: 403, message: `Forbidden to write ${object}` },
  payload: {},
});

/** Once so many alerts of the occasion are in the ledger. */
async function raised(occasion: string, count: number) {
  const read = async () =>
    (await reprise.ok('GET', '/v1/alerts?limit=1000')).items.filter((alert) => alert.occasion === occasion);
  return until(read, (alerts) => alerts.length === count);
}

const titles = (text: string, hook?: string) => hooks.about(text, hook).map(({ title }) => title);

test('distinct incidents over the limit are told in one summary, and each stays on record', async () => {
  await reprise.postAll(OBJECTS.slice(0, 10).map((object) => denied('crm', object)));
  const alerts = await raised('first', 10);
  expect(alerts.filter(({ deliveries }) => deliveries[0].state === 'folded')).toHaveLength(8);
  expect(await hooks.nth(1, 'Storm:')).toMatchObject({
    severity: 'high',
    text: expect.stringMatching(/crm: \d incidents?.*crm: Forbidden to write/s),
    link: expect.stringMatching(/#\/incidents$/),
  });
  expect(titles('crm:')).toHaveLength(2);
});

test('a critical incident, and one of another source, get messages of their own during the storm', async () => {
  await reprise.post({ source: 'crm', error: 'ENOSPC: no space left on device', payload: {} });
  await reprise.post(denied('billing', 'invoices'));
  expect(await hooks.nth(1, 'no space left')).toMatchObject({ severity: 'critical' });
  await hooks.nth(1, 'billing:');
  await hooks.nth(1, 'billing:', 'billing');
  expect(titles('Storm:', 'billing')).toEqual([]);
});

test('what is folded after the summary is told when the storm has passed', async () => {
  await reprise.postAll(OBJECTS.slice(10).map((object) => denied('crm', object)));
  await raised('first', 14);
  expect(titles('Storm:')).toHaveLength(1);
  aheadMs += 11 * 60_000;
  expect(await hooks.nth(2, 'Storm:')).toMatchObject({
    title: 'Storm: 10 more incidents came to need a person',
    dedupeKey: hooks.about('Storm:')[0].dedupeKey,
    facts: { 'Still open': '10 incidents' },
  });
});

test('the pages for their wait are folded too', async () => {
  aheadMs += 60 * 60_000;
  await raised('waiting', 14);
  const pages = await until(
    () => pagerDuty.pages,
    ({ length }) => length === 4,
  );
  expect(pages.at(-1)).toMatchObject({
    payload: { severity: 'critical', summary: 'Storm: 11 more incidents still waiting for a decision' },
  });
});

test('a storm is resolved once, when the last of its incidents is', async () => {
  await reprise.ok('POST', '/v1/batches', { decision: 'dismiss', filter: { status: ['awaiting_approval'] } });
  await until(() => pagerDuty.pages.every(({ open }) => !open));
  await raised('resolution', 14 + 3);
  await until(async () => (await reprise.ok('GET', '/v1/alerts')).channels.every(({ pending }) => pending === 0));
  const resolved = hooks.about('').filter(({ type }) => type === 'alert.resolved');
  // The three incidents that paged by themselves, and the two storms.
  expect(resolved.map(({ title }) => title.startsWith('Storm:')).sort()).toEqual([false, false, false, true, true]);
});

test('after a storm an incident is told by itself again', async () => {
  await reprise.post(denied('crm', 'calendars'));
  await hooks.nth(1, 'calendars');
});

test('many sources together get twice the share of one', () => {
  const limit = { alerts: 10, per: 60_000 };
  const sources = (count: number) => Array.from({ length: count }, (_, index) => ({ source: `s${index}`, alerts: 1 }));
  expect(isOverLimit(sources(19), 'new', limit)).toBe(false);
  expect(isOverLimit(sources(20), 'new', limit)).toBe(true);
  expect(isOverLimit([{ source: 'loud', alerts: 900 }], 'new', limit)).toBe(false);
});
