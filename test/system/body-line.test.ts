import { expect, onTestFinished, test, vi } from 'vitest';
import type { Route } from '../../src/clients/http/route.js';
import { ROUTES } from '../../src/clients/http/routes/index.js';
import { FORBIDDEN } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise();
const MIB = 2 ** 20;
const post = (source: string, bytes: number) =>
  reprise.request('POST', '/v1/failures', JSON.stringify({ source, error: FORBIDDEN }).padEnd(bytes));

test('a body that finds its line full gets 503, while other sizes are served and the room comes back', async () => {
  let release = (): void => {};
  const held = new Promise<void>((resolve) => {
    release = resolve;
  });
  const signals = ROUTES.find(({ method, path }) => method === 'POST' && path === '/v1/signals') as Route;
  const handle = vi.spyOn(signals, 'handle').mockImplementation(async () => {
    await held;
    throw Object.assign(new Error('unreadable'), { statusCode: 400 });
  });
  onTestFinished(() => {
    release();
    handle.mockRestore();
  });

  const flood = Array.from({ length: 65 }, () => reprise.request('POST', '/v1/signals', ' '.repeat(MIB)));
  const refused = await Promise.race(flood);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '5']);
  expect((await post('put-off', MIB)).status).toBe(503);
  expect((await post('small', 100)).status).toBe(202);
  expect((await post('batch', 2 * MIB)).status).not.toBe(503);

  release();
  expect((await Promise.all(flood)).filter(({ status }) => status === 400)).toHaveLength(64);
  expect((await reprise.ok('GET', '/v1/failures?source=put-off')).total).toBe(0);
  expect((await post('put-off', MIB)).status).toBe(202);
});
