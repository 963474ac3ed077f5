import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { reviewConfig } from '../../src/recovery/config-changes/review.js';
import { redrive } from '../../src/recovery/redrive.js';
import { DECLINED, HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { startStepped } from '../support/stepped.js';

const KEYED = { url: 'bank', idempotency: 'key' };
const verify = (at: string) => ({ url: `${at}/verify/{{payload.ref}}` });

describe('a marked item', () => {
  test.each([
    ['the URL moves', { url: 'other' }],
    ['the URL moves along with its verify request', { url: 'other', verify: verify('other') }],
    ['the account changes', { headers: { 'Stripe-Account': 'acct_2' } }],
    ["the key's header changes", { idempotencyHeader: 'X-Request-Id' }],
  ])('is not sent again unasked after %s', async (_, change) => {
    const { endpoint, fail, restart, later } = await startStepped({ targets: { bank: KEYED } });
    const [bank, other] = [endpoint('bank', true), endpoint('other', true)];
    const id = await fail('bank', HUNG_UP, { ref: 'a' }, { idempotencyKey: 'k' });
    await restart({ targets: { bank: { ...KEYED, ...change } } });
    expect(await later(id)).toMatchObject({ marked: true, proposal: { kind: 'retry' } });
    expect([bank.calls, other.calls]).toEqual([[], []]);
  });

  test('goes on under its key after a change that leaves the guarantee alone', async () => {
    const { endpoint, fail, restart, later } = await startStepped({
      targets: { bank: { ...KEYED, url: 'bank?api_key=old' } },
    });
    endpoint('bank', true);
    const id = await fail('bank', HUNG_UP, { ref: 'a' }, { idempotencyKey: 'k' });
    await restart({
      targets: {
        bank: {
          ...KEYED,
          url: 'bank?api_key=new',
          timeout: '5s',
          quota: 'all',
          headers: { Authorization: 'Bearer new' },
        },
      },
    });
    expect((await later(id)).status).toBe('recovered');
  });

  test('is not redriven once its target claims to honour keys', async () => {
    const hasty = { approval: { timeout: '0s' }, redrive: { every: '1h' } };
    const { service, endpoint, fail, restart, later } = await startStepped({
      ...hasty,
      targets: { bank: { url: 'bank' } },
    });
    endpoint('bank').first({ status: 504, performs: true });
    expect((await later(await fail('bank', UNAVAILABLE))).status).toBe('dead_lettered');
    await restart({ ...hasty, targets: { bank: KEYED } });
    expect(await redrive(service.workers[0])).toBe(0);
  });

  test("does not become n8n's when its target is renamed", async () => {
    const n8n = { url: 'http://127.0.0.1:9', apiKey: 'a-key-for-no-n8n' };
    const { service, endpoint, restart, run, later } = await startStepped({ n8n, targets: { bank: { url: 'bank' } } });
    const bank = endpoint('bank').first({ status: 504, performs: true });
    const report = readFileSync('test/fixtures/n8n/error-trigger/http-503.json', 'utf8');
    const { id } = await service.ok('POST', '/v1/failures?target=bank', report);
    await run();
    await restart({ n8n, targets: { payouts: { url: 'bank' } } });
    await service.decide(id, 'approve');
    expect(await later(id)).toMatchObject({ marked: true, details: expect.stringContaining('no usable target') });
    expect(bank.calls).toHaveLength(1);
  });
});

describe('a paused target', () => {
  test.each([
    ['is given a quota', 'crm', { quota: 'shared' }],
    ['is renamed', 'contacts', {}],
    ['moves', 'crm', { url: 'crm/v2' }],
  ])('stays paused when it %s, until it is resumed', async (_, name, change) => {
    const { service, endpoint, fail, restart, later } = await startStepped({ targets: { crm: { url: 'crm' } } });
    const crm = endpoint('crm');
    await service.ok('POST', '/v1/targets/crm/pause');
    await restart({ targets: { [name]: { url: 'crm', ...change } } });
    const id = await fail(name, UNAVAILABLE);
    expect([(await later(id)).status, crm.calls]).toEqual(['recovering', []]);
    await service.ok('POST', `/v1/targets/${name}/resume`);
    await restart({ targets: { [name]: { url: 'crm', ...change, timeout: '5s' } } });
    expect((await later(id)).status).toBe('recovered');
  });

  test('is paused for a worker that still has the old config', async () => {
    const { service, endpoint, fail, restart } = await startStepped({ targets: { crm: { url: 'crm' } } });
    const crm = endpoint('crm');
    await restart({ targets: { crm: { url: 'crm', quota: 'shared' } } }, [service.workers[0]]);
    await service.ok('POST', '/v1/targets/crm/pause');
    await fail('crm', UNAVAILABLE);
    service.pass(60_000);
    await service.settle(service.workers[1]);
    expect(crm.calls).toEqual([]);
  });
});

describe('in a rolling restart that adds a target', () => {
  test('a worker with the old config leaves its items to one with the new', async () => {
    const { service, endpoint, fail, restart, later } = await startStepped({ targets: {} });
    endpoint('crm');
    await restart({ targets: { crm: { url: 'crm' } } }, [service.workers[0]]);
    const id = await fail('crm', UNAVAILABLE);
    await service.settle(service.workers[1]);
    const item = await later(id);
    expect([item.status, item.events.some(({ kind }) => kind === 'proposed')]).toEqual(['recovered', false]);
  });

  test('a repaired item whose target goes and comes back is sent with its repair', async () => {
    const crm = { url: 'crm', schema: { properties: { seats: { type: 'integer' } } } };
    const { service, endpoint, fail, restart, run, later } = await startStepped({ targets: { crm } });
    const api = endpoint('crm');
    await service.ok('POST', '/v1/targets/crm/pause', { for: '30s' });
    const id = await fail('crm', invalid('seats', 'must be an integer'), { seats: '2' });
    await run(0);
    await restart({ targets: {} });
    expect((await later(id)).status).toBe('awaiting_approval');
    await restart({ targets: { crm } });
    expect([(await later(id)).status, api.effects[0].body]).toEqual(['recovered', { seats: 2 }]);
  });

  test('items that went to a person before it go on by themselves, unless they are in doubt', async () => {
    const { endpoint, fail, restart, later } = await startStepped({ targets: {} });
    const crm = endpoint('crm');
    const [plain, doubtful] = [await fail('crm', UNAVAILABLE), await fail('crm', HUNG_UP)];
    expect((await later(plain)).proposal?.kind).toBe('escalate');
    await restart({ targets: { crm: { url: 'crm' } } });
    expect([(await later(plain)).status, (await later(doubtful)).proposal?.kind]).toEqual(['recovered', 'retry']);
    expect(crm.calls).toHaveLength(1);
  });
});

describe('a renamed target', () => {
  const crm = { url: 'crm', supersede: true, entityKey: 'id' };
  const at = (day: number) => ({ occurredAt: `2029-12-0${day}T00:00:00Z` });

  test.each([
    ['at the same URL', 'crm'],
    ['at another URL', 'crm/v2'],
  ])('%s still has an item superseded that is retried there', async (_, url) => {
    const { service, endpoint, fail, restart, run, later } = await startStepped({ targets: { crm } });
    const api = endpoint('crm');
    const old = await fail('crm', DECLINED, { id: 7, n: 1 }, at(1));
    await restart({ targets: { contacts: { ...crm, url } } });
    await fail('contacts', UNAVAILABLE, { id: 7, n: 2 }, at(2));
    await run();
    await service.decide(old, 'retry', { target: 'contacts' });
    expect([(await later(old)).status, api.effects.map(({ body }) => body.n)]).toEqual(['dismissed', [2]]);
  });

  test('remembers what was delivered under its old name', async () => {
    const { endpoint, fail, restart, later } = await startStepped({ targets: { crm } });
    endpoint('crm');
    await later(await fail('crm', UNAVAILABLE, { id: 7 }, at(2)));
    await restart({ targets: { contacts: crm } });
    expect((await later(await fail('contacts', UNAVAILABLE, { id: 7 }, at(1)))).status).toBe('dismissed');
  });

  test.each([
    ['the saga', 'give-back', {}],
    ['a person', undefined, { target: 'give-back' }],
  ])('lets a failed undo be retried where %s says', async (_, undo, more) => {
    const sagas = (name?: string) => ({
      order: {
        compensate: 'auto',
        steps: [
          { name: 'charge', target: 'shop', undo: name },
          { name: 'ship', target: 'shop' },
        ],
      },
    });
    const shop = { url: 'shop' };
    const { service, endpoint, fail, restart, later } = await startStepped({
      targets: { shop, refund: { url: 'refund' } },
      sagas: sagas('refund'),
    });
    const refund = endpoint('refund');
    const id = await fail(
      undefined,
      DECLINED,
      { ref: 'a' },
      { saga: { name: 'order', completed: [{ step: 'charge' }] } },
    );
    await restart({ targets: { shop, 'give-back': { url: 'refund' } }, sagas: sagas(undo) });
    expect(await later(id)).toMatchObject({ status: 'dead_lettered', severity: 'critical' });
    await service.decide(id, 'retry', more);
    expect([(await later(id)).status, refund.effects.length]).toEqual(['compensated', 1]);
  });
});

test('a saga under way goes on after its steps are renamed', async () => {
  const shop = (first: string) => ({
    targets: { charge: { url: 'charge' }, ship: { url: `ship/{{results.${first}.id}}` } },
    sagas: {
      order: {
        steps: [
          { name: first, target: 'charge' },
          { name: 'ship', target: 'ship' },
        ],
      },
    },
  });
  const { endpoint, fail, restart, later } = await startStepped(shop('charge'));
  const [, ship] = [endpoint('charge'), endpoint('ship')];
  const id = await fail(undefined, UNAVAILABLE, { ref: 'a' }, { saga: { name: 'order', completed: [] } });
  await restart(shop('pay'));
  expect([(await later(id)).status, ship.effects[0].path]).toEqual(['recovered', '/charge_1']);
});

test('start-up names the open items and the pause that a change affects', async () => {
  const { service, fail, restart, run } = await startStepped({
    targets: { bank: { url: 'bank' }, crm: { url: 'crm' }, mail: { url: 'mail' }, same: { url: 'same' } },
  });
  const ids = [await fail('bank', HUNG_UP), await fail('crm', DECLINED), await fail('same', DECLINED)];
  await service.ok('POST', '/v1/targets/mail/pause');
  await run(0);
  await restart({ targets: { bank: KEYED, contacts: { url: 'crm' }, same: { url: 'same' } } });
  service.logs.length = 0;
  await reviewConfig(service.workers[0]);
  expect(service.logs.map((line) => JSON.parse(line).msg)).toEqual([
    expect.stringMatching(`bank has new idempotency settings.* 1 open item: ${ids[0]}`),
    expect.stringMatching(`crm is not in the config.*--target contacts.* ${ids[1]}`),
    expect.stringContaining('mail was paused'),
  ]);
});
