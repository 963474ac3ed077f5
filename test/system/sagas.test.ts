import { describe, expect, test } from 'vitest';
import { latch } from '../support/effects-api.js';
import { DECLINED, FORBIDDEN, HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { orderSaga, STEPS } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

const reprise = useReprise();
const PASSING_FAULTS = [UNAVAILABLE, { status: 500, performs: true }, { connection: 'reset' as const }];

describe.concurrent('a saga', () => {
  test('goes forward through faults at every step, with earlier results and a key for each', async () => {
    const order = orderSaga(reprise);
    for (const step of STEPS) order[step].do.first(...PASSING_FAULTS);
    expect((await reprise.settled(await order.failAt('reserve', UNAVAILABLE))).status).toBe('recovered');
    expect(order.effects()).toEqual(['do reserve', 'do charge', 'do ship']);
    expect(order.ship.do.effects[0].path).toBe(`?charge=${order.charge.do.effects[0].id}`);
    expect(new Set(STEPS.flatMap((step) => order[step].do.calls.map(({ key }) => key))).size).toBe(3);
  });

  test.each([
    ['charge', ['do reserve', 'undo reserve']],
    ['ship', ['do reserve', 'do charge', 'undo charge', 'undo reserve']],
  ] as const)('that is refused at %s is undone in reverse, through faults at every undo', async (step, effects) => {
    const order = orderSaga(reprise);
    order[step].do.always(DECLINED);
    for (const each of STEPS) order[each].undo.first(...PASSING_FAULTS);
    const id = await order.failAt('reserve', UNAVAILABLE);
    expect((await reprise.settled(id)).status).toBe('compensated');
    expect(order.effects()).toEqual(effects);
    expect(order.reserve.undo.effects[0].path).toBe(`/${order.reserve.do.effects[0].id}`);
    expect(order.reserve.undo.effects[0].key).not.toBe(order.reserve.do.effects[0].key);
    expect((await reprise.request('POST', `/v1/failures/${id}/decision`, { decision: 'retry' })).status).toBe(409);
  });

  test('waits for approval to undo, and reports a step that has no undo', async () => {
    const order = orderSaga(reprise, { compensate: 'approve', noUndo: 'reserve' });
    const id = await order.failAt('ship', DECLINED);
    expect((await reprise.settled(id)).proposal?.kind).toBe('compensate');
    expect(order.effects()).toEqual([]);
    await reprise.decide(id, 'approve');
    expect(await reprise.until(id, 'compensated')).toMatchObject({
      details: expect.stringContaining('With no undo: reserve'),
    });
    expect(order.charge.undo.effects.map(({ path }) => path)).toEqual(['/sent_charge']);
  });

  test.each(STEPS)('puts an unknown outcome at %s to a person, and undoes it too if it happened', async (step) => {
    const order = orderSaga(reprise, { target: {} });
    order[step].do.first({ status: 500, performs: true });
    const id = await order.failAt('reserve', UNAVAILABLE);
    expect(await reprise.settled(id)).toMatchObject({ marked: true, proposal: { kind: 'retry' } });
    const done = STEPS.slice(0, STEPS.indexOf(step) + 1);
    expect(order.effects()).toEqual(done.map((each) => `do ${each}`));
    expect(
      (await reprise.request('POST', `/v1/failures/${id}/decision`, { decision: 'retry', undo: true })).status,
    ).toBe(409);
    await reprise.decide(id, 'retry', { undo: true, happened: true, result: { id: 'found' } });
    await reprise.until(id, 'compensated');
    expect(order.effects().slice(done.length)).toEqual(done.toReversed().map((each) => `undo ${each}`));
  });

  test('is not undone while its spent attempts may have taken effect', async () => {
    const order = orderSaga(reprise);
    order.ship.do.always({ status: 500, performs: true });
    expect((await reprise.settled(await order.failAt('ship', UNAVAILABLE))).proposal?.reason).toContain(
      'nothing is undone',
    );
    expect(order.effects()).toEqual(['do ship']);
  });

  test("takes a doubtful step's result from the verify request", async () => {
    const order = orderSaga(reprise, { target: { verify: {} } });
    order.charge.do.first({ connection: 'reset', performs: true });
    expect((await reprise.settled(await order.failAt('charge', HUNG_UP))).status).toBe('recovered');
    expect(order.effects()).toEqual(['do charge', 'do ship']);
    expect(order.ship.do.effects[0].path).toBe(`?charge=${order.charge.do.effects[0].id}`);
  });

  test.each([
    ['charge', ['charge', 'reserve']],
    ['reserve', ['reserve']],
  ] as const)(
    'whose undo of %s fails for good is a critical dead letter that resumes from there',
    async (step, notUndone) => {
      const order = orderSaga(reprise);
      order[step].undo.always(FORBIDDEN);
      const id = await order.failAt('ship', DECLINED);
      expect(await reprise.settled(id)).toMatchObject({
        status: 'dead_lettered',
        severity: 'critical',
        escalated: true,
        saga: { notUndone },
      });
      order[step].undo.always(undefined);
      await reprise.decide(id, 'retry');
      await reprise.until(id, 'compensated');
      expect(order.effects()).toEqual(['undo charge', 'undo reserve']);
      expect(order.ship.do.calls).toEqual([]);
    },
  );

  test('asks before repeating an undo that may have happened', async () => {
    const order = orderSaga(reprise, { target: {} });
    order.charge.undo.first({ connection: 'reset', performs: true });
    const id = await order.failAt('ship', DECLINED);
    expect((await reprise.settled(id)).proposal?.kind).toBe('retry');
    await reprise.decide(id, 'retry', { happened: true });
    await reprise.until(id, 'compensated');
    expect(order.effects()).toEqual(['undo charge', 'undo reserve']);
  });

  test('goes on undoing when its workflow is cancelled', async () => {
    const refund = latch();
    const order = orderSaga(reprise);
    order.charge.undo.always(() => refund.opened);
    const id = await order.failAt('ship', DECLINED);
    await until(() => order.charge.undo.calls.length);
    await reprise.temporal.workflow.getHandle(id).cancel();
    refund.open();
    expect((await reprise.settled(id)).status).toBe('compensated');
    expect(order.effects()).toEqual(['undo charge', 'undo reserve']);
  });

  test('asks before it goes past a step that the sender left out, and its ending names that step', async () => {
    const order = orderSaga(reprise);
    const failure = order.failure('ship', UNAVAILABLE);
    failure.saga.completed.shift();
    const id = await reprise.post(failure);
    expect((await reprise.settled(id)).proposal?.reason).toContain('whether these ran: reserve');
    await reprise.decide(id, 'approve');
    expect((await reprise.until(id, 'recovered')).details).toContain('whether these ran: reserve');
  });

  test('with a mistyped target is put to a person, not undone', async () => {
    const order = orderSaga(reprise);
    const id = await reprise.post({ ...order.failure('ship', UNAVAILABLE), target: 'typo' });
    expect((await reprise.settled(id)).proposal?.kind).toBe('escalate');
    await reprise.decide(id, 'retry');
    await reprise.until(id, 'recovered');
    expect(order.effects()).toEqual(['do ship']);
  });

  test('takes a missing result later, and never mistakes that for a finished undo', async () => {
    const order = orderSaga(reprise);
    const id = await order.failAt('charge', HUNG_UP);
    const finding = { decision: 'retry', happened: true, undo: true };
    await reprise.settled(id);
    await reprise.decide(id, 'retry', finding);
    await reprise.until(id, 'dead_lettered');
    expect((await reprise.request('POST', `/v1/failures/${id}/decision`, finding)).status).toBe(409);
    await reprise.decide(id, 'retry', { result: { id: 'found' } });
    await reprise.until(id, 'compensated');
    expect(order.charge.undo.effects.map(({ path }) => path)).toEqual(['/found']);
  });

  test('is undone on a bulk approval while the target that failed is paused', async () => {
    const order = orderSaga(reprise, { compensate: 'approve' });
    const { id, incidentId } = await reprise.settled(await order.failAt('ship', DECLINED));
    await reprise.ok('POST', `/v1/targets/${order.ship.do.name}/pause`);
    await reprise.decide(String(incidentId), 'approve');
    await reprise.until(id, 'compensated');
    expect(order.effects()).toEqual(['undo charge', 'undo reserve']);
  });

  test('that does not fit the config is not run', async () => {
    const order = orderSaga(reprise);
    const failure = order.failure('ship', UNAVAILABLE);
    failure.saga.completed.push({ step: 'gift-wrap' as never, result: { id: 'w' } });
    expect((await reprise.settled(await reprise.post(failure))).proposal).toMatchObject({ kind: 'escalate' });
    expect(order.effects()).toEqual([]);
  });
});
