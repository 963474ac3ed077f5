import { expect, test } from 'vitest';
import { readMutes } from '../../../../src/features/alerts/alerting/mutes.js';
import { routeAlert } from '../../../../src/features/alerts/rules/routing.js';
import { useReprise } from '../../../support/reprise.js';

const reprise = useReprise({ workers: 0 });

test("a route takes its source's alerts in any spelling", () => {
  const to = (source: string) =>
    routeAlert({ occasion: 'first', severity: 'high', source }, [{ to: ['ops'], source: ['payroll'] }], ['ops']);
  expect([to('PayRoll'), to('blog')]).toEqual([['ops'], []]);
});

test('a mute holds, and is ended, in any spelling', async () => {
  await reprise.ok('POST', '/v1/alerts/mute', { source: 'Payroll' });
  expect((await readMutes(reprise.deps))('PAYROLL')).toBe(true);
  await reprise.ok('POST', '/v1/alerts/unmute', { source: 'payroll' });
  expect((await readMutes(reprise.deps))('Payroll')).toBe(false);
});
