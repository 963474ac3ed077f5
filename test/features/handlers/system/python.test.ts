import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, onTestFinished, test } from 'vitest';
import { TOKENS } from '../../../support/api-client.js';
import { sendJson, startLoopback } from '../../../support/loopback-server.js';
import { lacksPython, PYTHON } from '../../../support/python.js';
import { useReprise } from '../../../support/reprise.js';

const handler = { handler: true };
const steps = [
  { name: 'charge', target: 'charge', undo: 'refund' },
  { name: 'ship', target: 'ship' },
];
const service = useReprise({
  config: {
    targets: {
      keyed: { ...handler, idempotency: 'key' },
      ...{ awaited: handler, charge: handler, refund: handler, ship: handler },
    },
    sagas: { order: { compensate: 'auto', steps } },
  },
});

test.skipIf(lacksPython)('the Python client passes its tests against the service', async () => {
  const api = await startLoopback(({ path }, response) => {
    const status = Number(path.slice(1));
    const message = status === 402 ? 'Your card was declined.' : `Refused with ${status}`;
    if (status) sendJson(response, status, { message }, { 'retry-after': '1' });
  });
  onTestFinished(api.close);
  const down = await startLoopback(() => {});
  await down.close();
  const env = {
    ...{ REPRISE_URL: service.url, REPRISE_TOKEN: TOKENS.operator, API: api.url, DOWN: down.url },
    ...{ DB: inject('servers').postgresUrl, PYTHONPATH: resolve('python'), PYTHONDONTWRITEBYTECODE: '1' },
  };
  const { stderr } = await promisify(execFile)(PYTHON, ['-m', 'unittest', 'discover', 'test/python'], {
    env,
    timeout: 110_000,
  });
  expect(stderr).toMatch(/Ran [1-9]\d* tests.*\n\nOK\n$/);
});
