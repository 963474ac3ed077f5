import { expect, test } from 'vitest';
import { withItem } from '../../src/recovery/item-transaction.js';
import { FORBIDDEN } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise();
const large = (ref: string) => ({ ref, text: 'word '.repeat(160_000) });

test('large items are worked on one at a time, and small ones meanwhile', async () => {
  const crm = reprise.target();
  const ids = await reprise.postAll([large('a'), large('b'), { ref: 'c' }].map((each) => crm.failure(FORBIDDEN, each)));
  for (const id of ids) await reprise.settled(id);
  const order: string[] = [];
  const note = (id: string, name: string) => withItem(reprise.deps, id, async () => void order.push(name));
  let second: Promise<unknown> | undefined;
  await withItem(reprise.deps, ids[0], async () => {
    second = note(ids[1], 'second large');
    for (const _ of [1, 2, 3]) await note(ids[2], 'small');
    order.push('first large');
  });
  await second;
  expect(order).toEqual(['small', 'small', 'small', 'first large', 'second large']);
});

test('only the latest of many large attempts show their payloads, and the others say so', async () => {
  const crm = reprise.target();
  crm.always(FORBIDDEN);
  const id = await crm.fail(FORBIDDEN, large('first'));
  await reprise.settled(id);
  for (const [index, ref] of ['x', 'y', 'z'].entries()) {
    await reprise.decide(id, 'retry', { payload: large(ref) });
    await reprise.until(id, ({ status, attempts }) => attempts.length > index && status === 'awaiting_approval');
  }
  const { attempts, diff } = await reprise.get(id);
  expect(attempts).toMatchObject([{ payloadOmitted: true }, { payload: { ref: 'y' } }, { payload: { ref: 'z' } }]);
  expect(diff).toEqual([{ path: '/ref', before: 'first', after: 'z' }]);
});

test('an edit that changes more than anyone could read is shown as one difference', async () => {
  const id = await reprise.target().fail(FORBIDDEN, Array(30_000).fill(1));
  await reprise.settled(id);
  const { diff } = await reprise.decide(id, 'retry', { payload: Array(30_000).fill(2) });
  expect(diff).toEqual([{ path: '', before: Array(30_000).fill(1), after: Array(30_000).fill(2) }]);
});
