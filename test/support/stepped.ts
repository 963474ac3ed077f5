import { inject, onTestFinished } from 'vitest';
import { SteppedService } from '../model/service.js';
import { newDatabase } from './database.js';
import { startEffectsApi } from './effects-api.js';

type Settings = Record<string, unknown> & { targets: Record<string, Record<string, unknown>> };

/**
 * A service of one test's own, which moves only when told to. A target's `url`, and that of its `verify`, start with
 * the name of an endpoint of the effects API.
 */
export async function startStepped(settings: Settings) {
  const api = await startEffectsApi();
  const service = new SteppedService('');
  onTestFinished(async () => void (await Promise.all([service.stop(), api.close()])));
  const retry = { maxAttempts: 3, baseDelay: '10s', maxDelay: '10s' };
  const located = (given: Settings) => ({
    retry,
    ...given,
    targets: JSON.parse(JSON.stringify(given.targets), (key, value) => (key === 'url' ? `${api.url}/${value}` : value)),
  });
  await service.start(await newDatabase(inject('servers').postgresUrl), located(settings), {});

  /** Lets time pass in steps of ten seconds, and does all that comes due. */
  async function run(seconds = 60) {
    await service.settle();
    for (let passed = 0; passed < seconds; passed += 10) {
      service.pass(10_000);
      await service.settle();
    }
  }
  return {
    service,
    run,
    endpoint: api.endpoint,
    restart: (changed: Settings, workers = service.workers) => service.restart(located(changed), workers),
    fail: (target: string | undefined, error: unknown, payload: unknown = { ref: 'a' }, more: object = {}) =>
      service.post({ source: 'app', target, error, payload, ...more }),
    /** The item, once a minute has passed. */
    async later(id: string) {
      await run();
      return service.get(id);
    },
  };
}
