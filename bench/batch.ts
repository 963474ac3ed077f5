import { loadavg } from 'node:os';
import { startEffectsApi } from '../test/support/effects-api.js';
import { until } from '../test/support/until.js';
import { PATIENCE_MS, sampleFailure } from './support/flood.js';
import { cpuByProgram } from './support/memory.js';
import { postBacklog } from './support/post.js';
import { against, rounded, type Size } from './support/report.js';
import { withReprise } from './support/service.js';

const PER_SECOND = 2;
const SIZE = 10;

/** A backlog against a batch endpoint that allows two calls in any second. Time runs from when the backlog is posted. */
export async function run({ items = 1000 }: Size): Promise<void> {
  const effects = await startEffectsApi();
  const target = effects.endpoint('bulk');
  target.always(({ at }) => {
    const isOver = at - (target.calls.at(-1 - PER_SECOND)?.at ?? 0) < 1000;
    return isOver ? { status: 429, headers: { 'retry-after': '1' } } : undefined;
  });
  const bulk = {
    url: target.url,
    rateLimit: { requests: PER_SECOND, per: '1s' },
    batch: { size: SIZE, items: 'records', results: 'results' },
  };
  const { seconds, cpu } = await withReprise({ targets: { bulk } }, async ({ api, pid }) => {
    const cpuSoFar = (): number => Object.values(cpuByProgram(pid)).reduce((sum, each) => sum + each, 0);
    const cpuBefore = cpuSoFar();
    const startedAt = Date.now();
    await postBacklog(
      api,
      Array.from({ length: items }, () => sampleFailure('bulk')),
    );
    await until(
      () => target.effects.length,
      (count) => count >= items,
      PATIENCE_MS,
    );
    await api.untilCount('status=recovered', items);
    return { seconds: ((target.effects.at(-1)?.at ?? 0) - startedAt) / 1000, cpu: cpuSoFar() - cpuBefore };
  });
  await effects.close();
  const ideal = items / SIZE / PER_SECOND;
  console.table({
    'in batches': { seconds: rounded(seconds), calls: target.calls.length, effects: target.effects.length },
    'ideal, in batches': { seconds: ideal, calls: Math.ceil(items / SIZE), effects: items },
    'ideal, one by one': { seconds: items / PER_SECOND, calls: items, effects: items },
  });
  console.log(
    `CPU: ${rounded((1000 * cpu) / items)} ms an item. Load average over the last minute: ${rounded(loadavg()[0] ?? 0)}`,
  );
  against('time over the ideal', seconds / ideal, { most: 1.2 });
}
