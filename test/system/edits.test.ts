import sql from 'sql-template-tag';
import { describe, expect, test } from 'vitest';
import { useCli } from '../support/cli.js';
import { DECLINED, FORBIDDEN, HUNG_UP, invalid } from '../support/errors.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise();
const cli = useCli(reprise);
const NO_PHONE = invalid('phone', 'is required');

async function waiting(error: object, payloads: object[], settings = {}) {
  const crm = reprise.target(settings);
  const ids = await reprise.postAll(payloads.map((payload) => crm.failure(error, payload)));
  const items = await Promise.all(ids.map((id) => reprise.settled(id)));
  return { crm, ids, items, incident: items[0].incidentId };
}

describe('an edited export', () => {
  test.for([
    ['jsonl', (text) => text.replace('"payload":{"ref":1', '"payload":{"phone":"555","ref":1')],
    ['csv', (text) => text.replace('{""ref"":1', '{""phone"":""555"",""ref"":1')],
    ['sheet', (text) => text.replace(',,1,', ",'555,1,")],
  ])('as %s sends the rows that were changed, once', async ([format, edit]) => {
    const { crm, ids, incident } = await waiting(NO_PHONE, [{ ref: 1, password: 'correct-horse' }, { ref: 2 }]);
    const file = edit((await cli(`export --incident ${incident} --format ${format}`)).stdout);
    expect((await cli('import - --dry-run', file)).stdout).toContain('/phone: (absent) -> "555"');
    expect((await cli('import -', file)).stdout).toContain('1 item will be retried as edited; 1 unchanged, 0 refused');
    expect((await reprise.until(ids[0], 'recovered')).decisions).toMatchObject([{ edited: true }]);
    expect((await cli('import -', file)).stdout).toContain('0 items will be retried');
    expect(crm.effects.map(({ body }) => body)).toEqual([{ ref: 1, phone: '555', password: 'correct-horse' }]);
  });

  test('refuses a row that is stale, fails the schema or is in doubt, and sends the rest', async () => {
    const schema = { type: 'object', properties: { phone: { type: 'string', minLength: 3 } } };
    const { crm, ids, items } = await waiting(NO_PHONE, [{ ref: 1 }, { ref: 2 }, { ref: 3 }], { schema });
    const doubtful = await reprise.settled(await crm.fail(HUNG_UP));
    await reprise.decide(ids[0], 'reject');
    const edits = [...items, doubtful].map(({ id, version }) => ({
      id,
      version,
      cells: { '/phone': id === ids[1] ? '5' : '555' },
    }));
    const { items: sent, refused } = await reprise.ok('POST', '/v1/edits', { edits });
    expect(sent).toMatchObject([{ id: ids[2], diff: [{ path: '/phone', after: '555' }] }]);
    expect(refused.map(({ reason }) => reason).join()).toMatch(/has changed since.*schema.*may have taken effect/);
    await reprise.until(ids[2], 'recovered');
    expect(crm.calls).toHaveLength(1);
  });

  test('that is sent twice at once makes one batch, which forgets its edits when it is stopped', async () => {
    const { crm, ids } = await waiting(NO_PHONE, [{ ref: 1 }]);
    await reprise.ok('POST', `/v1/targets/${crm.name}/pause`, {});
    const send = () => reprise.request('POST', '/v1/edits', { edits: [{ id: ids[0], cells: { '/phone': 'x' } }] });
    const replies = await Promise.all([send(), send()]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
    const batchId = replies.find(({ status }) => status === 200)?.body.batchId;
    expect((await cli('batches --running')).stdout).toContain(batchId);
    expect((await cli(`batch ${batchId}`)).stdout).toContain(`${crm.name} is paused`);
    await cli(`batch ${batchId} --cancel`);
    expect(await reprise.deps.db.rows(sql`select edit from batch_items where batch_id = ${batchId}`)).toEqual([{}]);
  });
});

describe('the CLI', () => {
  test('finds a customer by any value, and says which one matched', async () => {
    const prose = Array.from({ length: 8000 }, (_, n) => `word${n}`).join(' ');
    const { crm, ids } = await waiting(FORBIDDEN, [
      { prose, email: 'kim@example.com' },
      { email: 'dana@example.com', order: 'A-17' },
      { email: 'dana@other.org', cc: 'sales@example.com', order: 'A-18', quantity: 17 },
    ]);
    const keyed = await crm.fail(FORBIDDEN, {}, { entityKey: 'customer-9921' });
    await reprise.decide(ids[2], 'retry', { payload: { email: 'edited@example.net' } });
    for (const q of ['edited@example.net', 'customer-9921', 'kim@example.com', 'word7999', 'A-17'])
      await reprise.untilCount(`q=${q}`, 1);
    const { stdout } = await cli('list DANA@example.com');
    expect(stdout.match(/f_\w+/g)).toEqual([ids[1]]);
    expect(stdout).toContain('email: dana@example.com');
    expect((await cli('list --search customer-9921')).stdout).toContain(keyed);
    expect((await reprise.ok('GET', '/v1/incidents?q=kim@example.com')).total).toBe(1);
    expect((await cli(`list --source ${crm.name.toUpperCase()}`)).stderr).toContain(
      `For --source there is: ${crm.name}`,
    );
  });

  test("shows the error's body, and works out steps from an edit", async () => {
    const { crm, ids, incident } = await waiting(NO_PHONE, [{ desk: '555 0101' }, { desk: '555 0102' }]);
    expect((await cli(`show ${ids[0]}`)).stdout).toMatch(/The error's body.*"field": "phone"/s);
    const edited = '{"desk": "555 0101", "phone": "555 0101"}';
    const apply = `repairs apply ${incident} - --like ${ids[0]}`;
    expect((await cli(`${apply} --preview`, edited)).stdout).toContain('/phone: (absent) -> "555 0102"');
    await cli(apply, edited);
    await reprise.untilCount(`source=${crm.name}&status=recovered`, 2);
  });

  test('says what an undo leaves, and what a dismissal would', async () => {
    const saga = orderSaga(reprise, { compensate: 'approve', noUndo: 'reserve' });
    const { proposal, incidentId } = await reprise.settled(await saga.failAt('ship', DECLINED));
    expect(proposal?.reason).toContain('To undo: charge. With no undo, and so left as done: reserve.');
    expect((await cli(`dismiss ${incidentId} --dry-run`)).stdout).toContain('stay in effect: charge, reserve');
  });
});
