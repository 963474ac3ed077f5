import { expect, test } from 'vitest';
import { TOKENS } from '../support/api-client.js';
import { FORBIDDEN } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise({ workers: 0 });
const MIB = 2 ** 20;

async function postLarge(source: string, sizes: number[]) {
  const ids: string[] = [];
  for (const [index, size] of sizes.entries()) {
    const payload = { index, password: 'a-secret-phrase', text: 'word '.repeat(size / 5) };
    ids.push(await reprise.post({ source, error: FORBIDDEN, payload }));
  }
  return ids;
}

function download(query: string) {
  return fetch(`${reprise.url}/v1/export?${query}`, { headers: { authorization: `Bearer ${TOKENS.viewer}` } });
}

test('a page of an export ends with the item that makes it large, and the next goes on from there', async () => {
  const ids = await postLarge('mixed', [10, 10, 1e6, 1e6, 10, 4e5, 4e5, 10]);
  const pages: string[][] = [];
  let cursor = '0';
  while (cursor) {
    const page = await reprise.ok('GET', `/v1/export/items?source=mixed&cursor=${cursor}`);
    pages.push(page.items.map(({ id }) => id));
    cursor = page.nextCursor;
  }
  expect(pages).toEqual([ids.slice(0, 3), ids.slice(3, 4), ids.slice(4, 7), ids.slice(7)]);
});

test('an export is read as its client takes it, and clients that take nothing hold up no other', async () => {
  const ids = await postLarge('big', Array(40).fill(1e6));
  const stalled = await Promise.all([1, 2, 3].map(() => download('source=big')));
  const whole = await (await download('source=big')).text();
  expect(whole).not.toContain('a-secret-phrase');
  const idsIn = (text: string) => text.match(/(?<=^\{"id":")\w+/gm);
  expect(idsIn(whole)).toEqual(ids);

  // Only an export that has not yet reached its end can hold this.
  const [late] = await postLarge('big', [10]);
  for (const reply of stalled) expect(idsIn(await reply.text())).toEqual([...ids, late]);
});

test('large requests that come together are all answered', async () => {
  const batch = (source: string) =>
    [1, 2, 3].map((index) => ({ source, error: FORBIDDEN, payload: { index, text: 'word '.repeat(MIB / 10) } }));
  const sources = ['a', 'b', 'c', 'd', 'e'];
  const refusals = sources.map(() => reprise.request('POST', '/v1/signals', '\n'.repeat(2 * MIB)));
  const accepted = await Promise.all(sources.map((source) => reprise.postAll(batch(source))));
  expect(new Set(accepted.flat()).size).toBe(15);
  for (const { status, body } of await Promise.all(refusals)) {
    expect([status, body.detail]).toEqual([400, expect.stringContaining('The body is empty')]);
  }
});
