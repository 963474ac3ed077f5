import { expect, test } from 'vitest';
import type { Pause, Run } from '../model/service.js';
import { UNAVAILABLE } from '../support/errors.js';
import { startStepped } from '../support/stepped.js';

/** An item whose worker has frozen around its first call, and has since been given up on. */
async function frozenAt(pause: Pause, settings: object = {}) {
  const stepped = await startStepped({ targets: { bank: { url: 'bank', ...settings } } });
  const { service, run, endpoint, fail } = stepped;
  const bank = endpoint('bank');
  const id = await fail('bank', UNAVAILABLE);
  await run(0);
  service.pass(10_000);
  const thaw = await service.freeze(service.runs.get(id) as Run, pause);
  await run(120);
  const alerts = async () => (await service.ok('GET', '/v1/alerts')).items;
  return { ...stepped, bank, id, thaw, alerts };
}

test('a worker that thaws past its deadline sends nothing', async () => {
  const { service, bank, id, thaw } = await frozenAt('before the call', {
    verify: { url: 'bank/verify/{{payload.ref}}' },
  });
  expect((await service.get(id)).status).toBe('recovered');
  await thaw();
  expect(bank.calls).toHaveLength(1);
  expect((await service.get(id)).attempts.map(({ outcome }) => outcome)).toEqual(['not_performed', 'succeeded']);
});

test('a late success settles the doubt, and is told', async () => {
  const { service, bank, id, thaw, later, alerts } = await frozenAt('after the call');
  expect(await service.get(id)).toMatchObject({ status: 'awaiting_approval', marked: true });
  await thaw();
  expect(await later(id)).toMatchObject({ status: 'recovered', marked: false });
  expect(await alerts()).toMatchObject([{ title: 'A call to bank succeeded late' }]);
  expect([bank.effects.length, service.runs.size]).toEqual([1, 0]);
});

test('a late success after an approved repeat raises a critical alert, and stays on the record', async () => {
  const { service, id, thaw, run, alerts } = await frozenAt('after the call');
  await service.decide(id, 'approve');
  await run();
  await thaw();
  expect((await service.get(id)).details).toContain('an effect too many');
  expect(await alerts()).toMatchObject([{ severity: 'critical' }]);
});

test('an item whose call is under way can be neither dismissed nor hurried', async () => {
  const { service, run, endpoint, fail } = await startStepped({ targets: { bank: { url: 'bank' } } });
  endpoint('bank');
  const id = await fail('bank', UNAVAILABLE);
  await run(0);
  service.pass(10_000);
  await service.freeze(service.runs.get(id) as Run, 'after the call');
  for (const decision of ['dismiss', 'retry']) await expect(service.decide(id, decision)).rejects.toThrow('under way');
});
