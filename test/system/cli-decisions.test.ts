import { describe, expect, test } from 'vitest';
import { useCli } from '../support/cli.js';
import { FORBIDDEN, HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise();
const cli = useCli(reprise);

const CUT_OFF = { connection: 'reset', performs: true } as const;
const inDoubtAfter = (id: string, calls: number) =>
  reprise.until(id, ({ status, attempts }) => status === 'awaiting_approval' && attempts.length === calls);

describe.concurrent('a decision from the CLI', () => {
  test('is bound to the version that show printed', async () => {
    const crm = reprise.target().always(FORBIDDEN);
    const { id } = await reprise.settled(await crm.fail(FORBIDDEN));
    const [, version] = /^Version +(\d+)$/m.exec((await cli(`show ${id}`)).stdout) ?? [];
    expect((await cli(`reject ${id} --if-version ${version}`)).code).toBe(0);
    expect(await cli(`retry ${id} --if-version ${version}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('has changed'),
    });
    expect(crm.calls).toEqual([]);
  });

  test.for(['retry', 'approve', 'retry --not-happened'])(
    '"%s" sends a marked item, and run again does not repeat a call that was cut off',
    async (command) => {
      const bank = reprise.target().first(CUT_OFF);
      const { id } = await reprise.settled(await bank.fail(HUNG_UP));
      expect((await cli(`${command} ${id}`)).code).toBe(0);
      const { version } = await inDoubtAfter(id, 1);
      const again = await cli(`${command} ${id}`);
      expect(again).toMatchObject({ code: 1, stderr: expect.stringContaining(`add --if-version ${version}`) });
      expect(bank.effects).toHaveLength(1);
      expect((await cli(`${command} ${id} --if-version ${version}`)).code).toBe(0);
      await reprise.until(id, 'recovered');
    },
  );

  test.for([
    ['--happened', HUNG_UP, 1],
    ['--not-happened', HUNG_UP, 2],
    ['--not-happened', FORBIDDEN, 2],
  ] as const)('takes %s about the call that a plain retry left in doubt', async ([finding, error, calls]) => {
    const bank = reprise.target().first({ connection: 'reset' });
    const { id } = await reprise.settled(await bank.fail(error));
    await reprise.decide(id, 'retry');
    await inDoubtAfter(id, 1);
    expect((await cli(`retry ${id} ${finding}`)).code).toBe(0);
    await reprise.until(id, 'recovered');
    expect(bank.calls).toHaveLength(calls);
  });

  test('run again does not call the next step of a saga done too', async () => {
    const saga = orderSaga(reprise, { compensate: 'approve' });
    saga.charge.do.always(FORBIDDEN);
    const { id } = await reprise.settled(await saga.failAt('reserve', FORBIDDEN));
    const command = () => cli(`retry ${id} --done-by-hand --result -`, '{"id":"by_hand"}');
    expect((await command()).code).toBe(0);
    await inDoubtAfter(id, 1);
    expect(await command()).toMatchObject({ code: 1, stderr: expect.stringContaining('reserve is done') });
    expect((await reprise.get(id)).saga?.steps.map(({ state }) => state)).toEqual(['done', 'pending', 'pending']);
  });

  test('run again does not approve the undo that followed a failed approval', async () => {
    const saga = orderSaga(reprise, { compensate: 'approve' });
    saga.ship.do.always(FORBIDDEN);
    reprise.configure({ sources: { careful: { mode: 'approve' } } });
    const { id } = await reprise.settled(
      await reprise.post({ ...saga.failure('ship', UNAVAILABLE), source: 'careful' }),
    );
    expect((await cli(`approve ${id}`)).code).toBe(0);
    await reprise.until(id, ({ proposal }) => proposal?.kind === 'compensate');
    expect(await cli(`approve ${id}`)).toMatchObject({ code: 1, stderr: expect.stringContaining('is to compensate') });
    expect((await reprise.get(id)).decisions).toHaveLength(1);
  });

  test("covers only a dry run's items, once", async () => {
    const crm = reprise.target();
    const { id, incidentId } = await reprise.settled(await crm.fail(FORBIDDEN));
    const [flag] = /--selection \w+/.exec((await cli(`dismiss ${incidentId} --dry-run`)).stdout) ?? [];
    const late = await reprise.settled(await crm.fail(FORBIDDEN));
    expect((await cli(`dismiss ${incidentId} ${flag}`)).stdout).toContain('This covers 1 item');
    await reprise.until(id, 'dismissed');
    expect(await cli(`dismiss ${incidentId} ${flag}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('confirmed already'),
    });
    expect((await reprise.get(late.id)).decisions).toEqual([]);
  });

  test('on an incident, run again, does not repeat calls that were cut off', async () => {
    const bank = reprise.target().first(CUT_OFF, CUT_OFF);
    const id = await bank.fail(UNAVAILABLE);
    const { incidentId } = await inDoubtAfter(id, 1);
    expect((await cli(`retry ${incidentId}`)).code).toBe(0);
    await inDoubtAfter(id, 2);
    const again = await cli(`retry ${incidentId}`);
    expect([again.code, bank.calls.length]).toEqual([1, 2]);
    expect((await cli(`retry ${incidentId} ${/--selection \w+/.exec(again.stderr)}`)).code).toBe(0);
    await reprise.until(id, 'recovered');
  });

  test.for([
    ['retry f_1 --if-version soon', undefined, 2, 'whole number'],
    ['retry inc_1 --if-version 1', undefined, 2, '--selection'],
    ['retry f_1 --selection sel_1', undefined, 2, "incident's id"],
    ['retry f_1 --payload -', 'null', 1, 'only null'],
  ] as const)('refuses "%s"', async ([line, input, code, cause]) => {
    expect(await cli(line, input)).toMatchObject({ code, stderr: expect.stringContaining(cause) });
  });
});
