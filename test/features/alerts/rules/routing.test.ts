import { expect, test } from 'vitest';
import { alertSettingsFor } from '../../../../src/features/alerts/config.js';
import { routeAlert, type Subject } from '../../../../src/features/alerts/rules/routing.js';
import { parseConfig } from '../../../../src/features/config.js';

const hook = { type: 'webhook', url: 'https://example.com/hook' };
const channels = { team: hook, pager: hook, billing: hook };
const read = (config: object) => parseConfig(JSON.stringify(config), 'reprise.yaml', {});

const config = read({
  alerts: {
    channels,
    summaryEvery: '20m',
    routes: [
      { to: 'team', severity: 'medium' },
      { to: 'pager', kind: ['page', 'health'], severity: 'high' },
      { to: ['billing', 'team'], source: 'invoices' },
    ],
  },
  sources: { own: { alerts: { routes: { to: 'billing' }, page: { waiting: false } } } },
});

test.for<[Subject, string[]]>([
  [{ occasion: 'first', severity: 'low', source: 'crm' }, []],
  [{ occasion: 'first', severity: 'critical', source: 'crm' }, ['team']],
  [{ occasion: 'summary', severity: 'medium', source: 'invoices' }, ['team', 'billing']],
  [{ occasion: 'escalation', severity: 'medium', source: 'crm' }, ['team']],
  [{ occasion: 'surge', severity: 'critical', source: 'crm' }, ['team', 'pager']],
  [{ occasion: 'health', severity: 'high' }, ['team', 'pager']],
  [{ occasion: 'waiting', severity: 'critical', source: 'own' }, ['billing']],
])('%j goes to %j', ([subject, expected]) => {
  const { routes } = alertSettingsFor(config, subject.source);
  expect(routeAlert(subject, routes, Object.keys(channels))).toEqual(expected);
});

test('with no routes every channel gets every alert', () => {
  const { routes } = alertSettingsFor(read({ alerts: { channels } }), 'crm');
  expect(routeAlert({ occasion: 'first', severity: 'low' }, routes, ['a', 'b'])).toEqual(['a', 'b']);
});

test('a source keeps the settings that it does not override', () => {
  expect(alertSettingsFor(config, 'own')).toMatchObject({
    summaryEveryMs: 20 * 60_000,
    page: { waiting: false, surge: { items: 20 } },
  });
});

const targets = { ping: { url: 'https://example.com/ping' } };
const pagerDuty = { pd: { type: 'pagerduty', routingKey: 'a'.repeat(32) } };

test.for([
  [{ alerts: { channels, routes: [{ to: 'taem' }] } }, 'alerts.routes.0.to: there is no channel named "taem"'],
  [{ sources: { crm: { alerts: { routes: { to: 'x' } } } } }, 'sources.crm.alerts.routes.0.to: there is no channel'],
  [{ alerts: { page: { waiting: 30 } } }, 'must be a duration such as 30m, or false'],
  [{ alerts: { publicUrl: 'https://me:pw@example.com' } }, 'must not hold a user name'],
  [{ alerts: { digest: { at: '25:00' } } }, 'must be a time of day'],
  [{ alerts: { digest: { timezone: 'Mars/Olympus' } } }, 'must be a time zone'],
  [{ alerts: { channels: pagerDuty, digest: { to: 'pd' } } }, 'a digest would be a page'],
  [{ alerts: { canary: { target: 'ping' } } }, 'there is no target named "ping"'],
  [{ mode: 'approve', targets, alerts: { canary: { target: 'ping' } } }, 'set sources.reprise-canary.mode to auto'],
] as const)('refuses %j', ([given, message]) => {
  expect(() => read(given)).toThrow(message);
});
