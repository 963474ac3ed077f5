import { describe, expect, test } from 'vitest';
import { useCli } from '../support/cli.js';
import { DECLINED, HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

const reprise = useReprise();
const cli = useCli(reprise);

const TOO_LONG = invalid('company', 'is too long (maximum is 7 characters)');
const CUT_OFF = { connection: 'reset', performs: true } as const;

const settled = async (target, error, payload?) => reprise.settled(await target.fail(error, payload));
const listed = async (target, list = 'items') =>
  (await reprise.ok('GET', '/v1/approvals'))[list].filter(({ source }) => source === target.name);

async function always(target, error, payload?, limits: unknown = true) {
  const { id } = await settled(target, error, payload);
  await reprise.decide(id, 'approve', { always: limits, actor: 'Dana' });
  await reprise.settled(id);
  return (await listed(target))[0];
}

describe.concurrent('a standing approval', () => {
  test('is given, shown on an item, listed and revoked from the CLI', async () => {
    const crm = reprise.target();
    const first = await settled(crm, TOO_LONG, { company: 'Example Ltd' });
    const [id] = /sa_\w+/.exec((await cli(`approve ${first.id} --always`)).stdout) ?? [];
    const later = await settled(crm, TOO_LONG, { company: 'Another one' });
    expect(later).toMatchObject({ status: 'recovered', decisions: [{ approvalId: id, acceptedRisk: false }] });
    expect(crm.effects.map(({ body }) => body.company)).toContain('Another');
    expect((await cli(`show ${later.id}`)).stdout).toContain(id);
    expect((await cli('approvals')).stdout).toContain(`${id}: active`);
    expect((await cli(`approvals revoke ${id}`)).code).toBe(0);
    expect((await settled(crm, TOO_LONG, { company: 'A third one' })).status).toBe('awaiting_approval');
    expect((await cli(`approve ${first.id} --for 1d`)).code).toBe(2);
  });

  test('is named by its fault, and covers no doubt about a payload, which every question tells of', async () => {
    const bank = reprise.target();
    const { incidentId } = await settled(bank, HUNG_UP);
    const { title } = await reprise.ok('GET', `/v1/incidents/${incidentId}`);
    expect((await cli(`approve ${incidentId} --always --dry-run`)).stdout).toContain(`${bank.name}: ${title}`);
    await always(bank, HUNG_UP);
    const payloadDoubt = 'The amount was guessed.';
    for (const error of [HUNG_UP, DECLINED]) {
      const item = await reprise.settled(await bank.fail(error, { amount: 5 }, { payloadDoubt }));
      expect(item).toMatchObject({ payloadDoubt, proposal: { reason: expect.stringContaining(payloadDoubt) } });
    }
  });

  test('accepts one repeat for each item, and no second', async () => {
    const bank = reprise.target();
    await always(bank, HUNG_UP);
    bank.always(CUT_OFF);
    const item = await settled(bank, HUNG_UP);
    expect(item).toMatchObject({ status: 'awaiting_approval', attempts: [{}], decisions: [{ acceptedRisk: true }] });
    expect(item.decisions[0]?.by).toBe('Dana (operator)');
  });

  test('for a harmless retry backs off to the last attempt, and covers no call in doubt', async () => {
    const crm = reprise.target({}, { mode: 'approve' });
    await always(crm, UNAVAILABLE);
    crm.always(UNAVAILABLE);
    const spent = await settled(crm, UNAVAILABLE);
    expect([spent.proposal?.kind, spent.attempts.length]).toEqual(['escalate', 4]);
    crm.always(undefined).first(CUT_OFF);
    expect(await settled(crm, UNAVAILABLE)).toMatchObject({
      status: 'awaiting_approval',
      marked: true,
      attempts: [{}],
    });
    expect((await listed(crm))[0].items).toBe(2);
  });

  test('covers no concern that its reason hid, and no other address', async () => {
    const bank = reprise.target();
    await always(bank, HUNG_UP);
    const bodiless = await reprise.post({ source: bank.name, error: HUNG_UP });
    expect((await reprise.settled(bodiless)).status).toBe('awaiting_approval');
    reprise.configure({ targets: { [bank.name]: { url: `${bank.url}/live` } } });
    expect((await settled(bank, HUNG_UP)).status).toBe('awaiting_approval');
    expect(bank.calls).toHaveLength(1);
  });

  test('keeps to its cap when items come at once, and expires', async () => {
    const bank = reprise.target();
    await always(bank, HUNG_UP, undefined, { maxItems: 3 });
    const ids = await reprise.postAll(Array.from({ length: 8 }, () => bank.failure(HUNG_UP)));
    await Promise.all(ids.map((id) => reprise.settled(id)));
    expect([bank.effects.length, (await listed(bank))[0].state]).toEqual([4, 'used_up']);

    await always(bank, HUNG_UP, undefined, { for: '1ms' });
    expect((await settled(bank, HUNG_UP)).status).toBe('awaiting_approval');
    expect((await listed(bank)).map(({ state }) => state)).toEqual(['expired', 'replaced']);
  });

  test.for(['revoked', 'shadow'])('sends nothing that still waits for its call once it is %s', async (change) => {
    const crm = reprise.target();
    const approval = await always(crm, TOO_LONG, { company: 'Example Ltd' });
    await reprise.ok('POST', `/v1/targets/${crm.name}/pause`, {});
    const id = await crm.fail(TOO_LONG, { company: 'Another one' });
    await reprise.until(id, ({ decisions }) => decisions.length === 1);
    if (change === 'revoked') await reprise.ok('DELETE', `/v1/approvals/${approval.id}`);
    else reprise.configure({ sources: { [crm.name]: { target: crm.name, mode: 'shadow' } } });
    await reprise.ok('POST', `/v1/targets/${crm.name}/resume`);
    expect(await reprise.settled(id)).toMatchObject({ proposal: { kind: 'patch' }, patchedPayload: null });
    expect(crm.calls).toHaveLength(1);
  });

  test('is refused in shadow mode, with another decision and with a misspelt limit', async () => {
    const crm = reprise.target({}, { mode: 'shadow' });
    const { id, incidentId } = await settled(crm, UNAVAILABLE);
    const send = async (path, body) => (await reprise.request('POST', `/v1/${path}/decision`, body)).status;
    expect(await send(`failures/${id}`, { decision: 'approve', always: true })).toBe(409);
    expect(await send(`incidents/${incidentId}`, { decision: 'approve', always: true })).toBe(409);
    expect(await send(`failures/${id}`, { decision: 'retry', always: true })).toBe(400);
    expect(await send(`failures/${id}`, { decision: 'approve', always: { max: 3 } })).toBe(400);
    expect((await reprise.get(id)).decisions).toEqual([]);
  });

  test('is given for an incident, after a dry run that gives none', async () => {
    const bank = reprise.target();
    const { incidentId } = await settled(bank, HUNG_UP);
    await settled(bank, HUNG_UP);
    expect((await cli(`approve ${incidentId} --always --dry-run`)).stdout).toContain('may be repeated');
    expect(await listed(bank)).toEqual([]);
    expect((await cli(`approve ${incidentId} --always --max-items 5`)).stdout).toContain('Standing approval sa_');
    expect((await settled(bank, HUNG_UP)).status).toBe('recovered');
    expect(await listed(bank)).toMatchObject([{ maxItems: 5, items: 1, incidentId }]);
  });

  test('undoes a saga that failed at the same step', async () => {
    const order = orderSaga(reprise, { compensate: 'approve' });
    const { id } = await reprise.settled(await order.failAt('ship', DECLINED));
    await reprise.decide(id, 'approve', { always: true });
    expect((await reprise.settled(await order.failAt('ship', DECLINED))).status).toBe('compensated');
  });

  test('is suggested after three approvals in a row', async () => {
    const bank = reprise.target();
    const answer = async (...decisions) => {
      for (const decision of decisions) await reprise.decide((await settled(bank, HUNG_UP)).id, decision);
      return listed(bank, 'suggestions');
    };
    expect(await answer('approve', 'approve', 'reject', 'approve', 'retry')).toEqual([]);
    const [{ id, approvals }] = await answer('approve');
    expect(approvals).toBe(3);
    expect((await cli(`approvals accept ${id} --for 7d`)).stdout).toContain('active');
    expect((await cli(`approvals accept ${id}`)).code).toBe(1);
    expect((await settled(bank, HUNG_UP)).status).toBe('recovered');
  });

  test("lowers the week's share of items that needed a person", async () => {
    const bank = reprise.target();
    await always(bank, HUNG_UP);
    await settled(bank, HUNG_UP);
    const { weeks, sources } = await until(
      () => reprise.ok('GET', '/v1/stats'),
      ({ sources }) => sources.some(({ source }) => source === bank.name),
    );
    expect(sources.find(({ source }) => source === bank.name).outcomes).toMatchObject({ healed: 1, escalated: 1 });
    expect(weeks.map(({ at }) => new Date(at).getUTCDay())).toEqual(Array(8).fill(1));
    expect(weeks[0]).toMatchObject({ items: 0, share: null });
    const { share, neededPerson, items } = weeks.findLast(({ items }) => items > 0);
    expect(share).toBeCloseTo(neededPerson / items);
  });
});
