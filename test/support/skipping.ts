import { TestWorkflowEnvironment } from '@temporalio/testing';
import { afterAll } from 'vitest';
import type { Activities } from '../../src/activities/index.js';
import { findTestServer } from '../../src/embedded/temporal-binary.js';
import { ATTRIBUTES } from '../../src/workflows/attributes.js';
import { type Options, useReprise } from './reprise.js';

/** The service on Temporal's time-skipping server. The ledger's clock follows the server's. */
export function useSkippingReprise(options: Options = {}) {
  let environment: TestWorkflowEnvironment;
  let aheadMs = 0;
  const catchUp = async () => {
    aheadMs = Math.max(aheadMs, (await environment.currentTimeMs()) - Date.now());
  };
  const adapt = (activities: Activities) =>
    Object.fromEntries(
      Object.entries(activities).map(([name, run]) => [name, (...args) => catchUp().then(() => run(...args))]),
    ) as Activities;

  // Hooks that end run in reverse, so the server outlasts the worker.
  afterAll(() => environment.teardown());
  const reprise = useReprise(async () => {
    const path = await findTestServer(() => {});
    environment = await TestWorkflowEnvironment.createTimeSkipping({
      server: { executable: { type: 'existing-path', path } },
    });
    const searchAttributes = Object.fromEntries(Object.values(ATTRIBUTES).map(({ name }) => [name, 2]));
    await environment.connection.operatorService.addSearchAttributes({ namespace: 'default', searchAttributes });
    return {
      ...options,
      temporal: { connection: environment.nativeConnection, now: () => Date.now() + aheadMs, adapt },
    };
  });
  return Object.assign(reprise, {
    skip: (duration: Parameters<TestWorkflowEnvironment['sleep']>[0]) => environment.sleep(duration).then(catchUp),
  });
}
