import { expect, test } from 'vitest';
import { UNAVAILABLE } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

const MAX = 3;
const reprise = useReprise({ config: { maxBacklog: MAX } });
const post = (body: unknown) => reprise.request('POST', '/v1/failures', body);

async function pausedTarget() {
  const target = reprise.target();
  await reprise.ok('POST', `/v1/targets/${target.name}/pause`, {});
  return target;
}

test('a flood parked behind a paused target refuses its own source, and no other', async () => {
  const [flood, quiet] = [await pausedTarget(), reprise.target()];
  const accepted = [1, 2, 3].map((key) => flood.failure(UNAVAILABLE, key, { idempotencyKey: key }));
  const ids = await reprise.postAll(accepted);
  for (const id of ids) await reprise.until(id, 'recovering');

  const refused = await post([flood.failure(UNAVAILABLE), flood.failure(UNAVAILABLE)]);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '5']);
  expect((await post({ ...flood.failure(UNAVAILABLE), source: flood.name.toUpperCase() })).status).toBe(503);
  const mixed = await post([flood.failure(UNAVAILABLE), quiet.failure(UNAVAILABLE), accepted[0]]);
  expect(mixed.body.results).toMatchObject([
    { error: { status: 503 } },
    { duplicate: false },
    { id: ids[0], duplicate: true },
  ]);
  expect((await reprise.ok('GET', `/v1/failures?target=${flood.name}`)).total).toBe(MAX);

  await reprise.ok('POST', `/v1/targets/${flood.name}/resume`, {});
  await until(
    () => post(flood.failure(UNAVAILABLE)),
    ({ status }) => status === 202,
  );
});

test('a source whose items get through is never refused', async () => {
  const steady = reprise.target();
  for (let sent = 0; sent < 3 * MAX; sent++) await reprise.until(await steady.fail(UNAVAILABLE), 'recovered');
  expect(steady.effects).toHaveLength(3 * MAX);
});

test('made-up sources share one limit, which leaves the configured ones alone', async () => {
  const [paused, quiet] = [await pausedTarget(), reprise.target()];
  const statuses: number[] = [];
  for (let sent = 0; sent < 11 * MAX; sent++)
    statuses.push(
      (await post({ ...paused.failure(UNAVAILABLE), source: `made-up-${sent}`, target: paused.name })).status,
    );
  expect(statuses).toEqual([...Array(10 * MAX).fill(202), ...Array(MAX).fill(503)]);
  await reprise.until(await quiet.fail(UNAVAILABLE), 'recovered');
});
