import { describe, expect, test } from 'vitest';
import { UNAVAILABLE } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise();

describe.concurrent('a 200', () => {
  test('that echoes a payload which reads like a refusal has one effect', async () => {
    const log = reprise.target().always(({ body }) => ({ body }));
    const item = await reprise.settled(await log.fail(UNAVAILABLE, { success: false, message: 'Too many requests' }));
    expect(item.status).toBe('recovered');
    expect(log.effects).toHaveLength(1);
  });

  test('that turns the call away in XML is tried again', async () => {
    const body = '<Reply><Ack>Failure</Ack><Message>Too many requests</Message></Reply>';
    const shop = reprise.target().first({ body, performs: false });
    expect((await reprise.settled(await shop.fail(UNAVAILABLE))).status).toBe('recovered');
    expect([shop.calls.length, shop.effects.length]).toEqual([2, 1]);
  });

  test('with an unfamiliar code is put to a person, with the line that would settle it', async () => {
    const erp = reprise.target({ idempotency: 'safe' }).always({ body: { code: 7310 } });
    const item = await reprise.settled(await erp.fail(UNAVAILABLE));
    expect(item).toMatchObject({ status: 'awaiting_approval', marked: true });
    expect(JSON.stringify(item.proposal)).toContain('success: { path: code, equals: 7310 }');
    expect(erp.calls).toHaveLength(1);
  });
});

test('a call that is still in progress under its key is asked for again, and not taken as done', async () => {
  const body = { errorCode: '704', message: 'request already processed or in progress' };
  const bank = reprise
    .target({ idempotency: 'key' })
    .first(
      { connection: 'reset' },
      { status: 422, headers: { 'transient-error': 'true' }, body },
      { body: { pspReference: 'p1', resultCode: 'Refused' }, performs: false },
    );
  const item = await reprise.settled(await bank.fail(UNAVAILABLE, 1, { idempotencyKey: 'pay-7' }));
  expect(item.status).toBe('awaiting_approval');
  expect(bank.calls.map(({ key }) => key)).toEqual(['pay-7', 'pay-7', 'pay-7']);
});
