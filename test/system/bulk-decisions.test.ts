import sql from 'sql-template-tag';
import { describe, expect, test } from 'vitest';
import { decideMany } from '../../src/recovery/decisions/batches.js';
import { withItem } from '../../src/recovery/item-transaction.js';
import { expireProposal } from '../../src/recovery/lifecycle/propose.js';
import { addTask } from '../../src/store/tasks.js';
import { FORBIDDEN, HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { Reprise, useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

const reprise = useReprise();
const AT_ONCE = { approval: { timeout: '0s' } };

async function waiting(target: ReturnType<typeof reprise.target>, count: number, error: unknown = FORBIDDEN) {
  const ids = await reprise.postAll(Array.from({ length: count }, () => target.failure(error)));
  return Promise.all(ids.map((id) => reprise.settled(id)));
}

/** A dry run, and the means to confirm it. */
async function counted(decision: string, filter: object) {
  const { selectionId, items } = await reprise.ok('POST', '/v1/batches', { decision, filter, dryRun: true });
  const confirm = (more = {}) => reprise.request('POST', '/v1/batches', { decision, filter, selectionId, ...more });
  return { selectionId, items, confirm };
}

/** Ends an item's wait as the clock would, with no decision. */
const passBackoff = (id: string) =>
  withItem(reprise.deps, id, async (txn) => {
    await addTask(txn.db, id, { kind: 'wake', turn: txn.item.turn }, txn.now);
    txn.setNext({ kind: 'deliver', notBefore: txn.now });
  });

const finished = (batchId: string) =>
  until(
    () => reprise.ok('GET', `/v1/batches/${batchId}`),
    ({ pending }) => pending === 0,
  );

describe.concurrent('a decision on many items', () => {
  test('leaves those that arrived after the count', async () => {
    const crm = reprise.target();
    await waiting(crm, 3);
    const { items, confirm } = await counted('dismiss', { source: crm.name });
    await waiting(crm, 5);
    const { body } = await confirm();
    expect([items, body.items, body.skipped]).toEqual([3, 3, 0]);
    expect(await finished(body.batchId)).toMatchObject({ items: 3, statuses: { dismissed: 3 } });
    await reprise.untilCount(`source=${crm.name}&status=awaiting_approval`, 5);
  });

  test('acts once when it is confirmed twice at once, and again after its calls were cut off', async () => {
    const bank = reprise.target({}, AT_ONCE).always({ connection: 'reset', performs: true });
    const dead = await waiting(bank, 2);
    const { confirm } = await counted('retry', { source: bank.name });
    const replies = await Promise.all([confirm(), confirm()]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
    for (const { id } of dead) await reprise.until(id, ({ status, marked }) => marked && status === 'dead_lettered');
    const { batchId } = replies.find(({ status }) => status === 200)?.body ?? {};
    expect((await confirm()).body).toMatchObject({ status: 409, detail: expect.stringContaining(batchId) });
    expect(bank.effects).toHaveLength(2);
  });

  test('skips and reports a dead letter that someone replayed after the count', async () => {
    const bank = reprise.target({}, AT_ONCE).first({ connection: 'reset', performs: true });
    const [replayed] = await waiting(bank, 2, HUNG_UP);
    const { confirm } = await counted('retry', { source: bank.name });
    await reprise.decide(replayed.id, 'retry');
    await reprise.until(replayed.id, ({ status, generation }) => generation === 2 && status === 'dead_lettered');
    const { body } = await confirm();
    expect(body).toMatchObject({ items: 1, marked: 1, skipped: 1 });
    expect(await finished(body.batchId)).toMatchObject({
      ...{ items: 2, applied: 1, skipped: 1 },
      skippedBecause: ['It had changed since it was counted.'],
    });
    await reprise.untilCount(`source=${bank.name}&status=recovered`, 1);
    expect(bank.effects).toHaveLength(2);
  });

  test("is refused where another operator's has taken all that it counted", async () => {
    const crm = reprise.target({}, AT_ONCE);
    await reprise.ok('POST', `/v1/targets/${crm.name}/pause`, {});
    await waiting(crm, 2);
    const [mine, theirs] = [
      await counted('dismiss', { source: crm.name }),
      await counted('retry', { source: crm.name }),
    ];
    expect((await theirs.confirm()).status).toBe(200);
    expect((await mine.confirm()).body).toMatchObject({ status: 409, field: 'selectionId' });
  });

  test('is not put off by a longer deadline or a request, but skips what happens while it waits its turn', async () => {
    const crm = reprise.target({}, { mode: 'approve' });
    const [extended, told] = await waiting(crm, 2, HUNG_UP);
    await reprise.ok('POST', `/v1/targets/${crm.name}/pause`, {});
    const { confirm } = await counted('approve', { source: crm.name });
    await reprise.ok('POST', `/v1/failures/${extended.id}/requests`, { action: 'dismiss', reason: 'Looks old' });
    const { body } = await confirm();
    const overdue = { ...reprise.deps, now: () => Date.parse(extended.proposal?.expiresAt ?? '') };
    await withItem(overdue, extended.id, expireProposal);
    expect((await reprise.get(extended.id)).version).toBeGreaterThan(extended.version);
    await withItem(reprise.deps, told.id, async (txn) => txn.note('verified', 'The call took effect.'));

    await reprise.ok('POST', `/v1/targets/${crm.name}/resume`, {});
    expect(await finished(body.batchId)).toMatchObject({ applied: 1, skipped: 1 });
    await reprise.until(extended.id, 'recovered');
    expect((await reprise.get(told.id)).decisions).toEqual([]);
  });

  test('dismisses a recovering item that has only failed again since the count, and not one now in doubt', async () => {
    const crm = reprise.target({ idempotency: 'key' }, { retry: { baseDelay: '500h', maxDelay: '500h' } });
    const [failed, doubtful] = [await crm.fail(UNAVAILABLE), await crm.fail(UNAVAILABLE)];
    await reprise.untilCount(`source=${crm.name}&status=recovering`, 2);
    const { confirm } = await counted('dismiss', { source: crm.name, status: 'queued,recovering' });
    crm.first(UNAVAILABLE, { connection: 'reset' });
    for (const id of [failed, doubtful]) {
      await passBackoff(id);
      await reprise.until(id, ({ attempts }) => attempts[0]?.finishedAt);
    }
    expect((await confirm()).body).toMatchObject({ items: 1, skipped: 1 });
    await reprise.until(failed, 'dismissed');
    expect(await reprise.get(doubtful)).toMatchObject({ status: 'recovering', marked: true });
  });

  test('dismisses items that no worker has started', async ({ onTestFinished }) => {
    const idle = await new Reprise('').start({ workers: 0 });
    onTestFinished(() => idle.stop());
    const crm = idle.target();
    await idle.ok('POST', `/v1/targets/${crm.name}/pause`, {});
    await idle.postAll(Array.from({ length: 40 }, () => crm.failure(UNAVAILABLE)));
    await idle.ok('POST', '/v1/batches', { decision: 'dismiss', filter: { status: 'queued' } });
    await idle.addWorker();
    await idle.untilCount('status=dismissed', 40);
    expect(crm.calls).toEqual([]);
  });

  test('that an older version stored is still applied', async () => {
    const crm = reprise.target();
    const [{ id }] = await waiting(crm, 1);
    await reprise.ok('POST', `/v1/targets/${crm.name}/pause`, {});
    const { batchId } = await reprise.ok('POST', '/v1/batches', { decision: 'retry', filter: { source: crm.name } });
    await reprise.deps.db.run(sql`update batch_items set stamp = null where batch_id = ${batchId}`);
    await reprise.ok('POST', `/v1/targets/${crm.name}/resume`, {});
    await reprise.until(id, 'recovered');
  });

  test('takes a count only for what it was made for, and for a day', async () => {
    const crm = reprise.target();
    const [{ id }] = await waiting(crm, 1);
    const filter = { source: crm.name };
    const { selectionId, confirm } = await counted('dismiss', filter);
    for (const other of [{ decision: 'retry' }, { filter: {} }, { selectionId: 'sel_unknown' }])
      expect((await confirm(other)).body).toMatchObject({ status: 409, field: 'selectionId' });
    const tomorrow = { ...reprise.deps, now: () => Date.now() + 25 * 3_600_000 };
    const request = { decision: 'dismiss', by: 'test', via: 'api' } as const;
    await expect(decideMany(tomorrow, filter, request, false, { selectionId })).rejects.toThrow('has expired');
    expect((await reprise.get(id)).decisions).toEqual([]);
    expect((await confirm()).status).toBe(200);
  });

  test('applies repair steps only to the items that were previewed', async () => {
    const crm = reprise.target();
    const [{ id, incidentId }] = await waiting(crm, 1);
    const [path, steps] = [`/v1/incidents/${incidentId}/repair`, [{ op: 'set', path: '/owner', value: 1 }]];
    const { selectionId } = await reprise.ok('POST', path, { steps, preview: true });
    await waiting(crm, 1);
    const other = await reprise.request('POST', path, { steps: [{ ...steps[0], value: 2 }], selectionId });
    expect(other.status).toBe(409);
    expect(await reprise.ok('POST', path, { steps, selectionId })).toMatchObject({ items: 1 });
    expect(await reprise.until(id, 'recovered')).toMatchObject({ patchedPayload: { owner: 1 } });
  });

  test('stores its note with credentials masked', async () => {
    const [{ incidentId }] = await waiting(reprise.target(), 1);
    const { batchId } = await reprise.decide(incidentId as string, 'dismiss', {
      note: 'Used password=tulip-harbour-9',
    });
    const stored = await reprise.deps.db.row(sql`select request from batches where id = ${batchId}`);
    expect(stored).toMatchObject({ request: { note: 'Used password=[masked]' } });
  });
});

describe.concurrent('what binds a decision is never ignored', () => {
  test.for([
    ['failures/ID/decision', { version: '3' }, 'version'],
    ['failures/ID/decision', { version: 1.5 }, 'version'],
    ['failures/ID/decision', { version: -1 }, 'version'],
    ['failures/ID/decision', { version: null }, 'version'],
    ['failures/ID/decision', { dryRun: true }, 'dryRun'],
    ['failures/ID/decision', { selectionId: 'sel_1' }, 'selectionId'],
    ['incidents/INC/decision', { version: 1 }, 'version'],
    ['incidents/INC/decision', { selectionId: '' }, 'selectionId'],
    ['incidents/INC/decision', { selectionId: 'sel_1', dryRun: true }, 'selectionId'],
    ['incidents/INC/repair', { version: 1, steps: [{ op: 'set', path: '/a', value: 1 }] }, 'version'],
    ['batches', { version: 1, filter: { source: 'none' } }, 'version'],
  ] as const)('%s refuses %j', async ([route, more, field]) => {
    const [{ id, incidentId }] = await waiting(reprise.target(), 1);
    const path = `/v1/${route.replace('ID', id).replace('INC', String(incidentId))}`;
    expect((await reprise.request('POST', path, { decision: 'dismiss', ...more })).body).toMatchObject({
      status: 400,
      field,
    });
  });

  test("a list row's version replays a dead letter once", async () => {
    const bank = reprise.target({}, AT_ONCE).always({ connection: 'reset', performs: true });
    await waiting(bank, 1);
    const [{ id, version }] = (await reprise.ok('GET', `/v1/failures?source=${bank.name}`)).items;
    await reprise.decide(id, 'retry', { version });
    await reprise.until(id, ({ status, marked }) => marked && status === 'dead_lettered');
    await expect(reprise.decide(id, 'retry', { version })).rejects.toThrow('409');
    expect(bank.effects).toHaveLength(1);
  });

  test('a request is neither made nor approved on an older version', async () => {
    const [{ id, version }] = await waiting(reprise.target(), 1);
    const ask = (seen: number) =>
      reprise.request('POST', `/v1/failures/${id}/requests`, { action: 'retry', reason: 'Mended', version: seen });
    expect((await ask(version - 1)).status).toBe(409);
    const request = (await ask(version)).body;
    const approve = (seen: number) =>
      reprise.request('POST', `/v1/requests/${request.id}/decision`, { decision: 'approve', version: seen });
    expect((await approve(version - 1)).status).toBe(409);
    expect((await approve(request.version)).body.state).toBe('approved');
    await reprise.until(id, 'recovered');
  });
});
